"""Contracts, priced on curves and models."""
