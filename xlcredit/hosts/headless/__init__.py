"""Recalculation with no spreadsheet program."""
