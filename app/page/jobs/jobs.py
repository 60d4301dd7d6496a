"""A job: a library call in a thread, with progress and cancel."""

import json
import logging
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from app.page.connection.job_messages import JobView, Progress
from app.page.jobs.complaints import (
    box_named_in,
    in_page_words,
)
from app.page.jobs.countdown import Countdown
from app.page.settings.setup import Setup
from sampler.frontend import (
    InputError,
    Result,
)

MAX_JOB_SECONDS = 900


class _Cancelled(Exception):
    pass


def _as_sentence(cause: str) -> str:
    """The cause may begin with the name of a file or a setting, which must keep its case."""
    return f"This did not work: {in_page_words(cause)}."


class Job:
    """`view` is replaced whole, so the page's thread can read it at any time."""

    def __init__(
        self, kind: str, setup: Setup, options: Mapping[str, Any], arguments: dict[str, Any]
    ) -> None:
        self.kind = kind
        self.setup = setup
        self.options = options  # What its form held.
        self.arguments = arguments
        self.varied = set(arguments.get("vary", ()))  # Settings that the page is free to change.
        self.result: Result | None = None  # Only that of a job which recommends settings.
        self.size = 0  # The bytes of its files and its view, once it has ended.
        self.files: dict[str, bytes] = {}
        self.progress: Progress = {"stage": "Starting", "fraction": 0.0}
        self._countdown = Countdown()
        self.view: JobView = {}
        self.running = True
        self._cancelled = False
        self._deadline = time.monotonic() + MAX_JOB_SECONDS
        threading.Thread(
            target=self._attempt, args=[arguments], name="ergoscope-job", daemon=True
        ).start()

    @property
    def has_succeeded(self) -> bool:
        return "answers" in self.view

    def forget_failure(self) -> None:
        if "error" in self.view:
            view = self.view.copy()
            del view["error"], view["box"]
            self.view = view

    def cancel(self) -> None:
        self._cancelled = True

    def _report(self, event: Result) -> None:
        if self._cancelled:
            raise _Cancelled
        if time.monotonic() > self._deadline:
            raise InputError(
                f"the page stops a job after {MAX_JOB_SECONDS // 60} minutes; "
                "ask for less, or run Ergoscope on your own machine"
            )
        stage = event.stage
        if left := self._countdown.time_left(stage, event.fraction, time.monotonic()):
            # A scaling study's fraction is that of the whole, whose later sizes are slower.
            stage += f": {'at least' if self.kind == 'scaling' else 'about'} {left} left"
        self.progress = {"stage": stage, "fraction": round(event.fraction, 3)}

    def _call(
        self, command: Callable[..., Result], out: Path | None, arguments: dict[str, Any]
    ) -> Result:
        try:
            return command(out=out, progress=self._report, **arguments)
        finally:  # A cancelled scan still has its finished points.
            if out and out.exists():
                self.files[out.name] = out.read_bytes()

    def _work(self, arguments: dict[str, Any]) -> None:
        raise NotImplementedError

    def _attempt(self, arguments: dict[str, Any]) -> None:
        try:
            self._work(arguments)
        except _Cancelled:
            self.view = {
                **self.view,
                "message": "The job was cancelled.",
                "files": list(self.files),
            }
        except Exception as error:
            if not isinstance(error, InputError):
                logging.getLogger(__name__).exception("A job failed")
            self.view = {
                **self.view,
                "error": _as_sentence(str(error)),
                "box": box_named_in(str(error), self.options),
                "files": list(self.files),
            }
        finally:
            self.size = sum(map(len, self.files.values())) + len(json.dumps(self.view, default=str))
            self.running = False

    def findings(self, row: int | None = None) -> dict[str, Any]:
        """The settings that the result recommends."""
        return {}
