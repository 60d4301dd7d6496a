"""Plots. The server builds them, and each browser shows a copy of its own."""
