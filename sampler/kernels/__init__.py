"""Numba plumbing and the small numerical routines that kernels share.

A model or an update needs only `jit.py` and `interface.py`. Three files use what Numba keeps
private, each for the reason that it gives: `pipeline.py` (how code is optimised), `internals.py`
(its runtime, disk cache and compiled functions) and `pointer.py` (its calling convention).
`rows.py`, `tile.py`, `slices.py` and `strips.py` generate vector code through its documented
low-level extension API. `tests/kernels/test_numba_internals.py` fails if any of this changes.
"""
