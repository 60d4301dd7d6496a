"""The page's browser side, gathered from app/web."""

import re
from pathlib import Path

WEB = Path(__file__).parents[1] / "web"
_ONLY_RECORDED = "recorded/"


def markup(name: str = "page.html") -> str:
    """With the other files that it includes."""
    text = (WEB / name).read_text("utf-8")
    return re.sub(r"<!-- include (\S+) -->", lambda found: markup(found[1]), text)


def sources(recorded: bool = False) -> dict[str, str]:
    """The text of the modules, by their paths. Only a published site needs the replay."""
    paths = {path.relative_to(WEB).as_posix(): path for path in sorted(WEB.rglob("*.js"))}
    return {
        name: path.read_text("utf-8")
        for name, path in paths.items()
        if recorded or not name.startswith(_ONLY_RECORDED)
    }


def styles() -> list[str]:
    """Of two equal rules the later wins, so those for special screens come last."""
    names = "screens.css", "lesson.css", "presenting.css", "shown.css", "recording.css"
    last = [WEB / "frame" / name for name in names]
    others = sorted(set(WEB.rglob("*.css")) - set(last), key=lambda path: (path.name, path))
    return [path.read_text("utf-8") for path in others + last]
