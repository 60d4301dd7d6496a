"""The controls, the presets, and the link that holds their values."""
