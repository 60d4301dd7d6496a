"""The files that Ergoscope reads and writes."""
