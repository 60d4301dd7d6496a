"""The `ergoscope` command."""
