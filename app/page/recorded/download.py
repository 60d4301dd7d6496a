"""The open demonstration as a zipped site, made in the background for a visitor of the page."""

import tempfile
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from pathlib import Path

from app.page.connection.packing import zipped
from app.page.recorded.films import shoot
from app.page.recorded.folder import write_site
from app.page.recorded.programme import demonstration
from app.page.recorded.site import film_names, site_files
from app.page.settings.setup import Setup
from sampler.frontend import InputError, collected_notes

FOLDER = "ergoscope-demonstration"
_MOST_SECONDS = 20.0  # Of sampling. The command line goes further.
_RECORDER = ThreadPoolExecutor(1, "ergoscope-recording")  # Visitors take turns.


class Download:
    def __init__(self, setup: Setup) -> None:
        if sum(side.iteration_seconds for side in setup.sides) > _MOST_SECONDS:
            raise InputError("this model is too slow to record here; use ergoscope publish")
        self.fraction = 0.0
        self._is_cancelled = threading.Event()
        self.future = _RECORDER.submit(self._zipped, setup)

    def cancel(self) -> None:
        self._is_cancelled.set()
        self.future.cancel()

    def _report(self, fraction: float) -> None:
        if self._is_cancelled.is_set():
            raise CancelledError
        self.fraction = fraction

    def _zipped(self, setup: Setup) -> tuple[bytes, list[str]]:
        """With the notes on it."""
        with collected_notes() as notes:
            programme = demonstration(setup, {}, _MOST_SECONDS)
        names = film_names(programme)
        shots = {film: shoot(film, name, self._report) for film, name in names.items()}
        with tempfile.TemporaryDirectory(prefix="ergoscope-") as folder:
            write_site(Path(folder, FOLDER), site_files(programme, shots), overwrite=False)
            return zipped(Path(folder)), notes
