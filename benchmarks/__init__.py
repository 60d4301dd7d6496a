"""Measurements of speed and memory. Each module prints a Markdown table."""
