"""A run in progress: the folder FILE.partial, with each chain's draws and checkpoint.

Draws reach the disk before the checkpoint that counts them, and a checkpoint replaces the one
before in a single step. So a kill at any moment leaves a state to go on from. A checkpoint holds
the checksums of the draws that it counts, and a chain whose files are damaged is made again.

A lock keeps a second run out. Where the file system has none, a killed run cannot be told from a
running one, so the second run takes the folder over, and the first stops before it writes again.
"""

import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.files.locks import has_locks
from sampler.files.output import replacing, write_text
from sampler.notes import note
from sampler.parallel.leg import Checkpoint
from sampler.parallel.workers import Ensemble
from sampler.saving.chain_state import Damaged, checkpoint_in, write_state
from sampler.saving.checksums import Checksums
from sampler.saving.manifest import (
    MANIFEST,
    SPARE,
    Unfinished,
    chain_file,
    chain_files,
    holds_work,
    read_manifest,
    write_manifest,
)
from sampler.saving.migrations import SAVED_RUNS, upgraded_checkpoint
from sampler.saving.saved_chain import SavedChain, read_checkpoint, understanding, verified_draws
from sampler.saving.saved_draws import Layout, Stretch, field_length, saved_draws
from sampler.settings.settings import Settings

_CHECKPOINT_SECONDS = 2.0  # A kill loses about this much work, and the disk is not kept busy.


class PartialRun:
    """The folder of the run that will become `out`. Use it in a `with` block, which locks it."""

    def __init__(self, out: Path) -> None:
        self.folder = out.with_name(out.name + ".partial")
        self.began_in = SAVED_RUNS.latest  # The version of the format at the run's first draw.
        self.target_error: dict[str, Any] | None = None  # For the manifest.
        self._manifest = self.folder / MANIFEST
        self._spare = self.folder / SPARE
        self._lock = filelock.FileLock(self.folder / "lock")
        self._owner_file = self.folder / "owner"
        self._claim: str | None = None  # What this run put into that file, once it began to write.
        self._saved_at: dict[int, float] = {}
        self._stretches: dict[int, list[Stretch]] = {}  # The layout of each chain's draws.
        self._checksums: dict[int, Checksums] = {}
        self._mended: list[str] = []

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
        finished = not self._is_taken_over() and not holds_work(self.folder)
        if finished:
            self._remove_chains()
            self._spare.unlink(missing_ok=True)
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
            return self._claim is not None and self._owner_file.read_bytes() != self._claim.encode()
        except FileNotFoundError:  # The other run has finished.
            return True

    def _stop_if_taken_over(self) -> None:
        if self._is_taken_over():
            raise InputError(f"another run has taken over {self.folder}, so this one stops")

    def _give_up(self) -> None:
        self._spare.touch()
        self._manifest.unlink(missing_ok=True)

    def _remove_chains(self) -> None:
        for path in (*chain_files(self.folder), *self.folder.glob(".*.draft")):
            path.unlink()

    def unfinished(self) -> Unfinished | None:
        """The run in the folder, if there is one. Files that are not understood are refused."""
        run = read_manifest(self.folder)
        self._mended = run.mended if run else []
        return run

    def begin(
        self,
        settings: Settings,
        record: dict[str, Any],
        chains: Iterable[tuple[Checkpoint, Iterator[Array]]] = (),
    ) -> None:
        """Start afresh, or from the checkpoints and the draws of a finished run."""
        self._take_over()
        self._give_up()
        self._remove_chains()
        for index, (checkpoint, draws) in enumerate(chains):
            self._stretches[index] = [Stretch.beginning(0, settings)]
            self._checksums[index] = Checksums()
            self._append(index, draws, sync=True)
            self._save(index, checkpoint)
        self.describe(record)

    def describe(self, settings: dict[str, Any]) -> None:
        """Write the manifest, which makes the folder a run that can be resumed."""
        self._take_over()
        self._stop_if_taken_over()
        run = Unfinished(settings, self.began_in, self._mended, self.target_error)
        write_manifest(self.folder, run)
        self._spare.unlink(missing_ok=True)

    def finish(self) -> None:
        self._stop_if_taken_over()
        self._give_up()

    def _path(self, index: int, suffix: str) -> Path:
        return chain_file(self.folder, index, suffix)

    def restore(self, settings: Settings, fields: bool, stored: Mapping[str, Any]) -> Ensemble:
        """`stored` are the settings with which the checkpoints were written."""
        self._take_over()
        # All are read before any is changed, so that a refusal leaves the folder as it was.
        found = [self._read_chain(i, settings, fields, stored) for i in range(settings.chains)]
        ensemble = Ensemble.fresh(settings)
        for index, chain in enumerate(found):
            if chain:
                ensemble.checkpoints[index] = chain[0]
                self._go_on(index, settings, *chain)
            else:
                self._start(index, settings)
        for sentence in self._mended:
            note(sentence)
        return ensemble

    def _read_chain(
        self, index: int, settings: Settings, fields: bool, stored: Mapping[str, Any]
    ) -> tuple[Checkpoint, SavedChain] | None:
        """None if it must start: a chain with damaged files comes to the same draws again."""
        try:
            with understanding(self.folder, index):
                values = read_checkpoint(self.folder, index)
                if values is None:
                    return None
                values = upgraded_checkpoint(values, settings, stored)
                length = field_length(settings, fields)
                saved = verified_draws(self.folder, index, values, settings.thin, length)
                return checkpoint_in(values, settings), saved
        except Damaged as damage:
            self._mended.append(f"The file {damage}, so that chain was made again from its start.")
            return None

    def _start(self, index: int, settings: Settings) -> None:
        self._path(index, "npz").unlink(missing_ok=True)  # Or it might count the new draws.
        self._path(index, "draws").write_bytes(b"")
        self._stretches[index] = [Stretch.beginning(0, settings)]
        self._checksums[index] = Checksums()

    def _go_on(
        self, index: int, settings: Settings, checkpoint: Checkpoint, saved: SavedChain
    ) -> None:
        draws = self._path(index, "draws")
        draws.touch()
        os.truncate(draws, saved.layout.size)  # Draws that no checkpoint counts are made again.
        stretches = saved.layout.stretches
        last, new = stretches[-1], Stretch.beginning(saved.layout.rows, settings)
        if (last.names, last.version) != (new.names, new.version):
            stretches.append(new)
        self._stretches[index] = stretches
        self._checksums[index] = saved.checksums
        self._save(index, checkpoint)  # With its names, before the manifest tells of new ones.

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
                content = rows.astype("<f8", copy=False).tobytes()
                file.write(content)
                self._checksums[index].add(content)
            if sync:
                file.flush()
                os.fsync(file.fileno())

    def _save(self, index: int, checkpoint: Checkpoint) -> None:
        with replacing(self._path(index, "npz")) as file:
            write_state(checkpoint, file, self._stretches[index], self._checksums[index].blocks)

    def read_draws(self, index: int, settings: Settings, fields: bool) -> Iterator[Array]:
        """All of a chain that has finished, if they are still as they were written."""
        count = saved_draws(settings, settings.steps)
        layout = Layout(self._stretches[index], count, field_length(settings, fields))
        path = self._path(index, "draws")
        self._stop_if_taken_over()
        with path.open("rb") as file:
            if Checksums.of(file, layout.size) != self._checksums[index]:
                self._stop_if_taken_over()
                raise InputError(f"{path} was damaged during the run; resume, which mends that")
            for rows in layout.read(file, list(settings.observables)):
                self._stop_if_taken_over()  # The draws may then be the other's.
                yield rows
