"""Solvers and quadrature, with no knowledge of credit or of spreadsheets."""
