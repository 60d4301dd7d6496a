"""The folder of an unfinished run, up to its latest checkpoints. The run may still be going on."""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.chain.iteration import DIVERGENCES, FIRST_OBSERVABLE, HMC_ACCEPTED
from sampler.chain.summary import summarise
from sampler.chain.tally import Tally
from sampler.errors import InputError
from sampler.files.ensemble import Stored
from sampler.files.text import located
from sampler.notes import note
from sampler.result import Result, plain
from sampler.saving.chain_state import Damaged, checkpoint_in
from sampler.saving.manifest import MANIFEST, Unfinished, chain_file, read_manifest
from sampler.saving.migrations import as_it_began, upgraded_checkpoint, upgraded_without_model
from sampler.saving.saved_chain import read_checkpoint, understanding, verified_draws
from sampler.saving.saved_draws import Layout, field_length, rows_of
from sampler.settings.overriding import SIGNATURE, overridden
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings
from sampler.stored.ensembles import own
from sampler.stored.readers import Ignored, SeriesChain
from sampler.stored.readers.chain import check_size

_WITHOUT_MODEL = (
    "Your own model is not in these files, so the run's probes count only once it has finished. "
    "Until then the verdict can miss a trapped chain."
)


class _Chain(NamedTuple):
    file: IO[bytes]
    layout: Layout
    tally: Tally | None  # It cannot be read without the model.


def _settings_of(run: Unfinished) -> Settings | None:
    """None for a user's own model, which is in no file."""
    if not (run.settings.get("action") or own.is_built_in(run.settings)):
        return None
    stored = {name: value for name, value in run.settings.items() if name != "fields"}
    return as_it_began(resolve(overridden(stored, {})), run.began_in)


def _open_chain(
    folder: Path,
    index: int,
    stored: Mapping[str, Any],
    settings: Settings | None,
    files: contextlib.ExitStack,
) -> _Chain | None:
    """None if it has saved no draw yet."""
    values = read_checkpoint(folder, index)
    if values is None:
        return None
    if settings:
        values = upgraded_checkpoint(values, settings, stored)
        tally = checkpoint_in(values, settings).tally
        length = field_length(settings, stored["fields"])
    else:
        values, tally = upgraded_without_model(values), None
        length = stored[SIGNATURE]["dim"] if stored["fields"] else 0
    layout = verified_draws(folder, index, values, stored["thin"], length).layout
    if not layout.rows:
        return None
    return _Chain(files.enter_context(chain_file(folder, index, "draws").open("rb")), layout, tally)


def _open_chains(
    folder: Path, stored: Mapping[str, Any], settings: Settings | None, files: contextlib.ExitStack
) -> list[_Chain]:
    chains = []
    for index in range(stored["chains"]):
        try:
            with understanding(folder, index):
                chain = _open_chain(folder, index, stored, settings, files)
        except (Damaged, FileNotFoundError) as damage:
            if not (folder / MANIFEST).exists():
                raise InputError(f"{folder}: the run has just finished; check its file") from None
            raise InputError(f"{folder}: {damage}; resume the run, which mends that") from None
        if chain:
            chains.append(chain)
    if not chains:
        raise InputError(f"{folder}: the run has saved no draws yet")
    return chains


def _series(chain: _Chain, names: Sequence[str], program: str) -> SeriesChain:
    end = FIRST_OBSERVABLE + len(names)
    records = np.vstack([rows[:, :end].copy() for rows in chain.layout.read(chain.file, names)])
    divergences = int(np.count_nonzero(records[:, DIVERGENCES]))
    return SeriesChain(program, list(names), records[:, FIRST_OBSERVABLE:], divergences, [])


def _field_and_hits(chain: _Chain, index: int) -> tuple[Array, float]:
    row = chain.layout.row(chain.file, index)
    return row[-chain.layout.field_length :], row[HMC_ACCEPTED]


def read_unfinished(
    folder: Path, name: str, ignored: Ignored, files: contextlib.ExitStack
) -> tuple[list[Stored], list[SeriesChain], Result | None]:
    """Its fields or its series, and the run's own result so far."""
    run = read_manifest(folder)
    if run is None:
        raise InputError(f"{name} is a folder, and holds no unfinished run; name the files in it")
    stored = run.settings
    with located(name):
        settings = _settings_of(run)
    chains = _open_chains(folder, stored, settings, files)
    saved = sum(chain.layout.rows for chain in chains)
    planned = stored["chains"] * rows_of(stored["steps"], stored["thin"])
    whose = "at most" if run.target_error else "its"
    note(f"{name} is an unfinished run, which has saved {saved:,} of {whose} {planned:,} draws.")

    result = None
    if settings:
        tallies = [chain.tally for chain in chains if chain.tally]
        result = summarise(settings.but(chains=len(chains)), tallies)
        result["settings"] = plain(stored)
    else:
        note(_WITHOUT_MODEL)
    if settings and result and stored["fields"] and own.is_built_in(stored):
        shape = settings.target.n_slices, settings.target.n_sites
        ensembles = []
        for chain in chains:
            read = functools.partial(_field_and_hits, chain)
            ensembles.append(own.stored_chain(name, result, chain.layout.rows, shape, read))
        return ensembles, [], result

    measured = settings.observables if settings else chains[0].layout.stretches[-1].names
    names = [each for each in measured if not ignored.covers(each)]
    with located(name):
        if not names:
            raise InputError("no series is left to judge")
        check_size(draws=saved, columns=len(names))
    # Without the run's own checks, the series get those of any other sampler.
    program = "Ergoscope" if result else "Ergoscope (own model)"
    return [], [_series(chain, names, program) for chain in chains], result
