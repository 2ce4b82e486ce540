"""Firm-value and barrier models."""
