"""Apart from the room, so that `--help` can give it without loading the page."""

USUAL_SEATS = 100
