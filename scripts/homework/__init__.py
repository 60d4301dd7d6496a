"""The solutions of the sheet in assets/homework: `python -m scripts.homework`."""
