"""Judge chains that are already stored, by this or another program."""

import contextlib
import numbers
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sampler.commands.common import with_notes
from sampler.errors import InputError, quote
from sampler.lattices.readers.among_chains import holds_parameters, shared_parameters
from sampler.parallel.progress import Progress, reporter
from sampler.result import Result, plain
from sampler.schema.table import CHECK_WARMUP, FIELDS
from sampler.settings.target_errors import TargetErrors, parse_target_errors
from sampler.verdict.target_errors import of_stored_chains

MOST_FILES = 256


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _is_one_array(items: Sequence[Any]) -> bool:
    """Whether a list holds numbers, or rows of one length, and not several files or arrays."""
    lengths = set()
    for item in items:
        if isinstance(item, numbers.Number | np.bool_):
            lengths.add(0)
        elif isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim == 1):
            lengths.add(len(item))
        else:
            return False
    return len(lengths) == 1


def _inputs(arguments: Sequence[Any]) -> list[Any]:
    inputs: list[Any] = []
    for each in arguments:
        if isinstance(each, list | tuple) and not _is_one_array(each):
            inputs.extend(each)
        else:
            inputs.append(each)
    if not 1 <= len(inputs) <= MOST_FILES:
        raise InputError(f"check takes 1 to {MOST_FILES} files or arrays, not {len(inputs)}")
    return inputs


def _with_lattice_apart(inputs: list[Any], lattice: Any) -> tuple[list[Any], Any]:
    """NSL's YAML file may stand among the chains. A lattice that was named goes before it."""
    chains: list[Any] = []
    parameters: list[Any] = []
    for each in inputs:
        (parameters if _is_path(each) and holds_parameters(each) else chains).append(each)
    if not chains:
        raise InputError("there is nothing to check yet; add an ensemble or a series")
    if parameters and lattice is None:
        lattice = shared_parameters(parameters)
    return chains, lattice


def _wanted_errors(given: TargetErrors | None, result: Result) -> dict[str, float]:
    # The entry of a curve gives only one of its points, whose `slice` it names.
    numbers = [name for name, entry in result.observables.items() if "slice" not in entry]
    unmeasured = [name for name in result.get("symbols", ()) if name not in result.observables]
    wanted = parse_target_errors(given, [*numbers, *unmeasured])
    for name in wanted:
        if name in unmeasured:
            raise InputError(f"{name} was not measured; add the flag for it, such as --physics")
    return wanted


@with_notes
def check(
    *files: Any,
    lattice: Any = None,
    warmup: int | None = None,
    correlators: bool | None = None,
    physics: bool | None = None,
    energy: float | None = None,
    window: str | None = None,
    wolff_s: float | None = None,
    seed: int | None = None,
    ignore: Sequence[str] | None = None,
    weights: str | None = None,
    sectors: str | None = None,
    by: str | Sequence[str] | None = None,
    target_error: TargetErrors | None = None,
    progress: Progress = None,
) -> Result:
    """Judge stored chains: NSL's or Isle's ensembles, Ergoscope's runs, or any sampler's series.

    Args:
        *files: Paths, or lists of them. Several files are several chains of one distribution.
            Series may be CSV or text, CmdStan's CSV, ArviZ's netCDF or NumPy's .npy. In place of a
            path, give draws that are in memory: an array, a dict of arrays, a pandas frame, or
            ArviZ's DataTree. The folder `FILE.partial` gives the draws of an unfinished run.
        lattice: The YAML file of an NSL run, whose ensemble does not store the hopping. It may
            also stand among the files.
        warmup: How many draws to leave out of each chain. Without it, an unfinished warm-up is
            looked for.
        correlators: Measure the correlators on the stored fields.
        physics: Measure the double occupancy, the energies and the spin order on them.
        energy: The energy level whose correlator is judged.
        window: The rule for where the sum for τ_int stops.
        wolff_s: The factor S of Wolff's rule.
        seed: The seed of the probes.
        ignore: Columns of series to leave out. Their names may hold wildcards.
        weights: The column of series that weights the means.
        sectors: The column of series that labels sectors once it is rounded, such as a topological
            charge. Its changes are the crossings, and chains with too few are never mixing.
        by: The column or columns that tell the several rows of one draw apart, such as a flow
            time. Each of their values gets its own series. Without it, they are guessed.
        target_error: The errors that are wanted, such as `{"energy": 1e-3}`.
        progress: A function that gets the `stage` and the `fraction` that is done.

    Returns:
        What `run` returns. In addition, `files` describes each chain, `warmup` is the most that
        was left out of one, and `notes` says how the files were read. τ_int counts stored draws.
        `target_error` tells whether the chains mix and have `reached` the wanted errors. Its
        `more_draws` are those that each chain still needs, or None if no length will do.

    Example:
        >>> import numpy as np
        >>> import sampler
        >>> first, second = np.random.default_rng(0).standard_normal((2, 5000))
        >>> sampler.check({"x": first}, {"x": second}).verdict
        'mixing'
        >>> sampler.check({"x": first}, {"x": second + 10}).verdict
        'trapped'
    """
    from sampler.stored.options import Options  # HDF5 is slow to import.
    from sampler.stored.readers import Ignored
    from sampler.stored.readers.hints import hints_among
    from sampler.stored.sources import open_source, source_in_memory
    from sampler.stored.verdicts import judge_sources

    inputs, lattice = _with_lattice_apart(_inputs(files), lattice)
    inputs, hints = hints_among(inputs, by)
    given = {
        "correlators": correlators,
        "physics": physics,
        "energy": energy,
        "window": window,
        "wolff_s": wolff_s,
        "seed": seed,
    }
    settings = {
        name: FIELDS[name].parse(value) for name, value in given.items() if value is not None
    }
    skipped = None if warmup is None else CHECK_WARMUP.parse(warmup)
    ignored = Ignored(() if ignore is None else ignore)
    for role, column in (("weights", weights), ("sectors", sectors)):
        if not isinstance(column, str | None):
            raise InputError(f"{role} must be the name of a column, not {quote(column)}")
    options = Options(skipped, settings, partial(reporter, progress), weights, sectors)
    with contextlib.ExitStack() as opened:
        sources = []
        for number, each in enumerate(inputs, 1):
            if _is_path(each):
                sources.append(open_source(each, lattice, ignored, hints, opened))
            else:
                sources.append(source_in_memory(each, f"input {number}", ignored, hints))
        paths = list(filter(_is_path, inputs))
        if len({Path(path).resolve() for path in paths}) < len(paths):
            raise InputError("a file is given twice, which would count its draws twice")
        if sources[0].fields and (ignored.patterns or weights is not None):
            raise InputError(
                f"ignore and weights name columns of series, and {sources[0].name} holds fields"
            )
        if sources[0].fields and sectors is not None:
            raise InputError(
                f"sectors names a column of series, and {sources[0].name} holds fields, whose "
                "sectors follow from their model"
            )
        for source in sources:
            if hints.by and not any(chain.keys for chain in source.series):
                raise InputError(f"by names a column of a plain table, and {source.name} is none")
        ignored.refuse_unused()
        result = judge_sources(sources, options)
    if ignored.patterns:
        result.notes.append(f"Left out as asked: {', '.join(ignored.patterns)}.")
    if lattice is not None and all(file.program != "NSL" for file in result.files):
        result.notes.append("The lattice was not used: only NSL's files need one.")
    if wanted := _wanted_errors(target_error, result):
        result["target_error"] = plain(of_stored_chains(result, wanted))
    return result
