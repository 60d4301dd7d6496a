"""Chains that run in a background thread, for a display to look at whenever it likes."""
