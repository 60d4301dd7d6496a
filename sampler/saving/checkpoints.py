"""A run in progress: the folder FILE.partial, with each chain's draws and checkpoint.

Draws reach the disk before the checkpoint that counts them, and a checkpoint replaces the one
before in a single step. So a kill at any moment leaves a state to go on from.

A lock keeps a second run out. Where the file system has none, a killed run cannot be told from a
running one, so the second run takes the folder over, and the first stops before it writes again.
"""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.files.locks import has_locks
from sampler.files.output import replacing, write_text
from sampler.files.text import located
from sampler.parallel.leg import Checkpoint
from sampler.parallel.workers import Ensemble
from sampler.saving.chain_state import DAMAGE, read_state, write_state
from sampler.saving.migrations import SAVED_RUNS, recorded_settings
from sampler.saving.saved_draws import Stretch, bytes_of, read_stretches, saved_draws
from sampler.settings.settings import Settings
from sampler.version import __version__

_CHECKPOINT_SECONDS = 2.0  # A kill loses about this much work, and the disk is not kept busy.


class Unfinished(NamedTuple):
    settings: dict[str, Any]
    began_in: int


class PartialRun:
    """The folder of the run that will become `out`. Use it in a `with` block, which locks it."""

    def __init__(self, out: Path) -> None:
        self.folder = out.with_name(out.name + ".partial")
        self.began_in = SAVED_RUNS.latest  # The version of the format at the run's first draw.
        self._manifest = self.folder / "run.json"
        self._lock = filelock.FileLock(self.folder / "lock")
        self._owner_file = self.folder / "owner"
        self._claim: str | None = None  # What this run put into that file, once it began to write.
        self._saved_at: dict[int, float] = {}
        self._stretches: dict[int, list[Stretch]] = {}  # The layout of each chain's draws.

    def __enter__(self) -> "PartialRun":
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is in the way of the run's checkpoints")
        self.folder.mkdir(exist_ok=True)
        (self.folder / "lock").touch()
        try:
            if has_locks(self.folder / "lock"):
                self._lock.acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"another run is writing to {self.folder}") from None
        return self

    def __exit__(self, *_: object) -> None:
        finished = not self._manifest.exists() and not self._is_taken_over()
        if finished:
            self._clear()
            self._owner_file.unlink(missing_ok=True)
        self._lock.release()
        if finished and {path.name for path in self.folder.iterdir()} <= {"lock"}:
            shutil.rmtree(self.folder, ignore_errors=True)

    def _take_over(self) -> None:
        if self._claim is None:
            claim = uuid.uuid4().hex
            write_text(self._owner_file, claim)
            self._claim = claim

    def _is_taken_over(self) -> bool:
        try:
            return self._claim is not None and self._owner_file.read_text() != self._claim
        except FileNotFoundError:  # The other run has finished.
            return True

    def _stop_if_taken_over(self) -> None:
        if self._is_taken_over():
            raise InputError(f"another run has taken over {self.folder}, so this one stops")

    def _clear(self) -> None:
        self._manifest.unlink(missing_ok=True)  # First: without it, the rest counts for nothing.
        for pattern in ("chain*.npz", "chain*.draws", ".*.draft"):
            for path in self.folder.glob(pattern):
                path.unlink()

    def unfinished(self) -> Unfinished | None:
        """The run in the folder, if there is one."""
        if not self._manifest.exists():
            return None
        with located(str(self._manifest)):
            try:
                manifest = json.loads(self._manifest.read_bytes())
                version = manifest["format_version"]
                settings = dict(manifest["settings"])
            except (ValueError, KeyError, TypeError):
                raise InputError("the file is damaged") from None
            version = SAVED_RUNS.version_of(version)
            began_in = SAVED_RUNS.version_of(manifest.get("began_in_format", version))
        return Unfinished(recorded_settings(SAVED_RUNS, settings, version), began_in)

    def begin(
        self,
        settings: Settings,
        record: dict[str, Any],
        chains: Iterable[tuple[Checkpoint, Iterator[Array]]] = (),
    ) -> None:
        """Start afresh, or from the checkpoints and the draws of a finished run."""
        self._take_over()
        self._clear()
        for index, (checkpoint, draws) in enumerate(chains):
            self._stretches[index] = [Stretch.beginning(0, settings)]
            self._append(index, draws, sync=True)
            self._save(index, checkpoint)
        self.describe(record)

    def describe(self, settings: dict[str, Any]) -> None:
        """Write the manifest, which makes the folder a run that can be resumed."""
        self._take_over()
        versions = {
            "format_version": SAVED_RUNS.latest,
            "began_in_format": self.began_in,
            "ergoscope_version": __version__,
        }
        write_text(self._manifest, json.dumps(versions | {"settings": settings}))

    def finish(self) -> None:
        self._stop_if_taken_over()
        self._manifest.unlink()

    def _path(self, index: int, suffix: str) -> Path:
        return self.folder / f"chain{index}.{suffix}"

    def restore(self, settings: Settings, fields: bool, stored: Mapping[str, Any]) -> Ensemble:
        """`stored` are the settings with which the checkpoints were written."""
        self._take_over()
        ensemble = Ensemble.fresh(settings)
        for index in range(settings.chains):
            ensemble.checkpoints[index] = self._restore_chain(index, settings, fields, stored)
        return ensemble

    def _restore_chain(
        self, index: int, settings: Settings, fields: bool, stored: Mapping[str, Any]
    ) -> Checkpoint | None:
        """A chain with damaged files starts again, and comes to the same draws."""
        state = self._path(index, "npz")
        draws = self._path(index, "draws")
        draws.touch()
        try:
            checkpoint, stretches = read_state(state, settings, stored)
            rows = saved_draws(settings, checkpoint.tally.iterations)
            size = bytes_of(stretches, rows, settings, fields)
            is_whole = draws.stat().st_size >= size
        except InputError:
            raise
        except DAMAGE:
            is_whole = False
        if not is_whole:
            state.unlink(missing_ok=True)  # Or it might count the new draws, in an old layout.
            os.truncate(draws, 0)
            self._stretches[index] = [Stretch.beginning(0, settings)]
            return None
        os.truncate(draws, size)  # Draws that no checkpoint counts are made again.
        last, new = stretches[-1], Stretch.beginning(rows, settings)
        if (last.names, last.version) != (new.names, new.version):
            stretches.append(new)
        self._stretches[index] = stretches
        self._save(index, checkpoint)  # With its names, before the manifest tells of new ones.
        return checkpoint

    def record(self, ensemble: Ensemble, index: int, draws: list[Array]) -> None:
        """Append a chain's new draws, and save its checkpoint if that is due."""
        checkpoint = ensemble.checkpoints[index]
        now = time.monotonic()
        is_time = now > self._saved_at.get(index, 0) + _CHECKPOINT_SECONDS
        is_due = is_time or not ensemble.remaining(index)
        self._append(index, draws, sync=is_due)
        if checkpoint and is_due:
            self._save(index, checkpoint)
            if checkpoint.tally.iterations:  # After the warm-up, the first draws are saved at once.
                self._saved_at[index] = now

    def _append(self, index: int, draws: Iterable[Array], sync: bool) -> None:
        self._stop_if_taken_over()
        with self._path(index, "draws").open("ab") as file:
            for rows in draws:
                file.write(rows.astype("<f8", copy=False).tobytes())
            if sync:
                file.flush()
                os.fsync(file.fileno())

    def _save(self, index: int, checkpoint: Checkpoint) -> None:
        with replacing(self._path(index, "npz")) as file:
            write_state(checkpoint, file, self._stretches[index])

    def read_draws(self, index: int, settings: Settings, fields: bool) -> Iterator[Array]:
        with self._path(index, "draws").open("rb") as file:
            for rows in read_stretches(file, self._stretches[index], settings, fields):
                self._stop_if_taken_over()  # The draws may then be cut short, or be the other's.
                yield rows
