"""What a reply says of the page's state. It leaves out whatever the browser has already."""

from typing import Any

from app.page.connection.messages import Menus, Reply
from app.page.explore.frames import SideFrames, describe_scene
from app.page.jobs.keeping import Claim
from app.page.learn.glossary import glossary
from app.page.learn.lessons import describe_lessons
from app.page.mathml import math_font
from app.page.room import ROOM, qr_code
from app.page.settings.setup import Setup
from app.page.settings.shown import JUDGEMENTS
from app.page.sidebar.controls import LATTICE_MENU, describe_setup
from app.page.sidebar.presets import describe_presets
from app.plots.live import GROUPS, live_document
from app.plots.style import PALETTE
from sampler.frontend import MAX_FILE_BYTES, READY, LiveSampler
from sampler.tables.formatting import number

IDLE_MS = 1000  # Between two questions, while nothing moves.
_FLOWING_MS = 200  # The browser plays the draws in between. Faster numbers could not be read.
_LOOKS_IN_A_FRAME = 3  # While the first draws of new settings are about to come.


def menus() -> Menus:
    return {
        "presets": describe_presets(),
        "lattices": LATTICE_MENU,
        "max_file_bytes": MAX_FILE_BYTES,
        "invitation": (ROOM.address, qr_code(ROOM.address)) if ROOM.address else None,
        "judgements": list(JUDGEMENTS.items()),
        "palette": PALETTE,
    }


class Replies:
    """Remembers what one browser was sent. A part is new if it is another object than before."""

    def __init__(self) -> None:
        self._sent: dict[str, Any] = {}
        self._groups: list[str] | None = None  # Those of the last frame.
        self._sides = SideFrames(), SideFrames()
        self._hidden: list[str] = []

    def _is_new(self, key: str, value: Any = None) -> bool:
        """Without a value, a part is new only once."""
        is_new = key not in self._sent or self._sent[key] is not value
        self._sent[key] = value
        return is_new

    def repeat_setup(self) -> None:
        self._sent.pop("setup", None)

    def add_page(
        self, reply: Reply, setup: Setup, own_model: str | None, groups: list[str]
    ) -> None:
        # The font waits until the first frame has gone, unless there are no plots to wait for.
        if (self._groups or ("setup" in self._sent and not groups)) and self._is_new("font"):
            reply["math_font"] = math_font()
        if self._is_new("menus"):
            reply["menus"] = menus()
            reply["glossary"] = glossary()
        if self._is_new("setup", setup):
            reply["setup"] = describe_setup(setup, own_model)
            if reply["setup"]["hidden"] != self._hidden:  # All that is drawn depends on it.
                self._hidden = reply["setup"]["hidden"]
                self._sent.pop("scene", None)
        if setup.page["tab"] == "learn" and self._is_new("lessons"):
            reply["lessons"] = describe_lessons(ROOM.lessons)
        new_groups = [group for group in groups if group in GROUPS and self._is_new(group)]
        reply["documents"] = {group: live_document(group) for group in new_groups}

    def add_jobs(self, reply: Reply, claim: Claim, setup: Setup) -> None:
        workbench = claim.workbench
        if self._is_new("kept", claim.view):
            reply["kept"] = claim.view
        if self._is_new("uploads", workbench.uploads.view):
            reply["uploads"] = workbench.uploads.view
        running = workbench.running
        reply["progress"] = {running.kind: running.progress} if running else {}
        views = {kind: slot.view for kind, slot in workbench.slots.items()}
        reply["jobs"] = {kind: view for kind, view in views.items() if self._is_new(kind, view)}
        if self._is_new("bench", bench := workbench.describe(setup)):
            reply["bench"] = bench

    def add_frame(self, reply: Reply, sampler: LiveSampler, groups: list[str]) -> int:
        """Returns how many milliseconds the browser should wait before it asks again."""
        soon = ROOM.frame_ms // _LOOKS_IN_A_FRAME
        with sampler.look():
            chains = sampler.chains
            reply["status"] = {
                "phase": sampler.phase,
                "error": sampler.error,
                "empty": not chains,
                "minutes": round(sampler.warmup_seconds / 60),
                "seeking": sampler.is_seeking,
                "stopped": sampler.is_at_stop,
                "unfinished": sampler.is_unfinished,
                "flowing": sampler.is_flowing,
            }
            if sampler.scene and self._is_new("scene", sampler.scene):
                reply["scene"] = describe_scene(sampler.scene)
                self._sides = SideFrames(self._hidden), SideFrames(self._hidden)
            if not sampler.is_current:
                return soon
            if not chains:
                return IDLE_MS

            left, right = chains
            left_is_new = self._is_new("left", left.summary)
            right_is_new = self._is_new("right", right.summary)
            has_news = left_is_new or right_is_new
            if has_news or groups != self._groups or "scene" in reply:
                self._groups = groups
                reply["sides"] = [
                    self._sides[0].frame(left, right, groups),
                    self._sides[1].frame(right, left, groups),
                ]
                reply["iterations"] = number(min(left.tally.iterations, right.tally.iterations))
            if sampler.phase == READY and sampler.playing and not right.tally.iterations:
                return soon
            if sampler.is_flowing:
                return max(ROOM.frame_ms, _FLOWING_MS)
            return ROOM.frame_ms if sampler.is_moving or has_news else IDLE_MS
