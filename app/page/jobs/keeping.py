"""Workbenches outlive their visits, so that a reload or a lost connection costs no work.

Each is kept under a random key, which the browser holds in its own storage and never in a link.
"""

import secrets
import time
import weakref
from dataclasses import dataclass, field
from typing import Any

from app.page.connection.job_messages import KeptView
from app.page.jobs.workbench import Workbench
from app.page.room import Guest
from app.page.settings.setup import Setup

KEPT_HOURS = 24  # After the tab has gone: a laptop may sleep for a night.
MAX_KEPT_BYTES = 512 * 2**20  # Of results in memory. Uploads have their own limit, on the disk.
MAX_KEPT = 500  # Workbenches, however small.
_PROMISE = (
    f"The server keeps your results and files for {KEPT_HOURS} hours after you leave, "
    "for this browser alone."
)
_RESTARTED = "The server was restarted, so your earlier jobs, results and files are gone."
_EXPIRED = (
    "Your earlier jobs, results and files have expired. The server keeps them for "
    f"{KEPT_HOURS} hours after you leave, or less if it runs out of room."
)


@dataclass
class _Kept:
    workbench: Workbench
    guests: weakref.WeakSet[Guest] = field(default_factory=weakref.WeakSet)
    seen: float = field(default_factory=time.time)  # This clock goes on while a machine sleeps.

    @property
    def is_attended(self) -> bool:
        return any(guest.is_connected() for guest in self.guests)


class Keeper:
    """Only the thread that serves the pages may call it."""

    def __init__(self) -> None:
        self.kept: dict[str, _Kept] = {}
        self._prefix = secrets.token_hex(4)  # A key without it is from before a restart.

    def keep(self, workbench: Workbench) -> str:
        key = self._prefix + secrets.token_urlsafe(24)
        self.kept[key] = _Kept(workbench)
        return key

    def why_gone(self, key: str) -> str:
        return _EXPIRED if key.startswith(self._prefix) else _RESTARTED

    def _drop(self, key: str) -> None:
        self.kept.pop(key).workbench.clear()

    def _unattended(self) -> list[str]:
        """Those that were left first come first."""
        keys = [key for key, kept in self.kept.items() if not kept.is_attended]
        return sorted(keys, key=lambda key: self.kept[key].seen)

    def tidy(self) -> None:
        """Drop what has expired, and then the oldest while there is too much."""
        now = time.time()
        for kept in self.kept.values():
            if kept.is_attended:
                kept.seen = now
        size = sum(kept.workbench.size for kept in self.kept.values())
        for key in self._unattended():
            kept = self.kept[key]
            has_expired = now - kept.seen > KEPT_HOURS * 3600
            takes_room = size > MAX_KEPT_BYTES and kept.workbench.size
            if has_expired or takes_room or len(self.kept) > MAX_KEPT:
                size -= kept.workbench.size
                self._drop(key)

    def free_disk(self, needed: int) -> None:
        """For a visitor who is here, the uploads of those who have left give way, if that helps."""
        sizes = {key: self.kept[key].workbench.uploads.size for key in self._unattended()}
        if needed > sum(sizes.values()):
            return
        for key, size in sizes.items():
            if size and needed > 0:
                needed -= size
                self._drop(key)


KEEPER = Keeper()


class Claim:
    """One visit's hold on its workbench. Only that of a browser which brings keys is kept."""

    def __init__(self, guest: Guest) -> None:
        self.workbench = Workbench()
        self.view: KeptView = {"key": "", "promise": "", "loss": ""}
        self._guest = weakref.ref(guest)

    def _tell(self, key: str, loss: str = "") -> None:
        self.view = {"key": key, "promise": _PROMISE, "loss": loss}

    def resume(self, keys: Any) -> bool:
        """By the tab's own key. A new tab takes the browser's latest, unless another tab has it."""
        if self.view["promise"] or not (isinstance(keys, list | tuple) and len(keys) == 2):
            return False
        own, latest = map(str, keys)
        key = own or latest
        KEEPER.tidy()
        kept = KEEPER.kept.get(key)
        if kept is None or (kept.is_attended and not own):
            self._tell("", KEEPER.why_gone(key) if key and kept is None else "")
            return False
        self.workbench = kept.workbench
        self._tell(key, kept.workbench.uploads.drop_unfinished())
        return True

    def renew(self, setup: Setup) -> None:
        """With each answer. A workbench gets its key as soon as it holds anything."""
        self.workbench.follow(setup)
        key = self.view["key"]
        if key and key not in KEEPER.kept:
            self._tell("", KEEPER.why_gone(key))
        if self.view["promise"] and not self.view["key"] and not self.workbench.is_empty:
            self._tell(KEEPER.keep(self.workbench))
        if (kept := KEEPER.kept.get(self.view["key"])) and (guest := self._guest()):
            kept.guests.add(guest)
            kept.seen = time.time()

    def announce(self, files: Any, add: bool) -> list[str]:
        with self.workbench.changing_uploads() as mine:
            return mine.announce(files, add, KEEPER.free_disk)

    def release(self) -> None:
        kept = KEEPER.kept.get(self.view["key"])
        if kept is None:
            self.workbench.clear()
        elif guest := self._guest():
            kept.guests.discard(guest)
        KEEPER.tidy()
