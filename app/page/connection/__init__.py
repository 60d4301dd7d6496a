"""What browser and server say to each other, and how Panel carries it."""
