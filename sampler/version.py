"""The versions that every written file carries."""

__version__ = "0.1.0"

FORMAT_VERSION = 1
