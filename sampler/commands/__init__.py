"""The library's public functions. Each command of the command line calls its namesake here."""
