"""Numba plumbing and the small numerical routines that kernels share."""
