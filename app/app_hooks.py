"""What `panel serve app` runs once, before the first visitor."""

from app.server import prepare


def on_server_loaded(_: object) -> None:
    prepare()
