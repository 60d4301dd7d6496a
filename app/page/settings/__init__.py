"""What a visitor has set, and all that follows from it."""
