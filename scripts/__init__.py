"""Tools for developing Ergoscope, which the tests and benchmarks share. Not installed."""
