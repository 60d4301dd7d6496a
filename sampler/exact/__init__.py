"""Exact answers: quadrature, and the transfer matrix of small Hubbard models."""
