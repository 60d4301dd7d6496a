"""The page with recordings in place of a server, as a folder of plain files."""
