"""The tables of a run."""

import math
import re
from collections.abc import Collection

from sampler.result import Result
from sampler.rounding import counted
from sampler.tables.energy_error import energy_table
from sampler.tables.formatting import (
    DASH,
    acceptance_in,
    compact,
    is_misleading,
    method_in,
    number,
    symbol_of,
    with_error,
    with_error_and_power,
)
from sampler.tables.table import Table
from sampler.verdict.rules import rule_named

MOST_ROWS = 30
_CORRELATOR_ROWS = 80  # About so many, for all levels together.
_NO_PROOF = "The checks can miss a trap, so passing them all does not prove that the chains mix."
_MIXING_KEY = (
    "2 τ_int draws are worth one independent sample, and ESS is the number of such samples. "
    "R̂ is near 1 if the chains agree."
)


def run_tables(result: Result) -> list[Table]:
    settings = result.settings
    rates = [
        [
            "Iterations",
            f"{settings.chains} × {settings.steps:,} in {result.sampling_seconds:.3g} s",
        ],
        [f"{method_in(result)} acceptance", acceptance_in(result, "hmc")],
        [f"{settings['update'].capitalize()} acceptance", acceptance_in(result, "radial")],
        ["Diverged trajectories", f"{result.divergences:,}"],
        *([["Unstable trajectories", f"{result.unstable:,}"]] if result.get("unstable") else []),
        ["Crossings", _crossings(result)],
        ["Probes", f"{result.probes.count:,}, and {counted(result.probes.scouts, 'scouts')}"],
    ]
    about = Table([], rates, tuple(result.get("notes", ())))
    return [about, energy_table(result), *judged_tables(result)]


def _crossings(result: Result) -> str:
    if result.crossings is None:
        return DASH
    rate = number(result.crossing_rate, 3)
    return f"{number(result.crossings)} ({rate} per iteration and component)"


def _has_word(text: str, word: str) -> bool:
    return re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text) is not None


def worst_observables(result: Result, names: Collection[str], most: int) -> list[str]:
    """Those that a failed check names or the probes find off, then those with the fewest samples.

    They keep their own order.
    """
    complaints = " ".join(check.sentence for check in result.checks if not check.passed)

    def rank(name: str) -> tuple[bool, bool, float, float]:
        entry = result.observables[name]
        symbol = symbol_of(result, name)
        # The plain search first: it is much faster, and there may be thousands of names.
        is_named = symbol in complaints and _has_word(complaints, symbol)
        is_sound = entry.mean is not None and name not in result.probes.off
        # False sorts before True, so the worst come first.
        return not is_named, is_sound, entry.ess_bulk or math.inf, -(entry.tau_int or 0)

    worst = set(sorted(names, key=rank)[:most])
    return [name for name in names if name in worst]


def judged_tables(result: Result) -> list[Table]:
    """What was measured, and the checks on it."""
    names = worst_observables(result, result.observables, MOST_ROWS)
    shown = {name: result.observables[name] for name in names}
    measured = [_means_table(result, shown), _mixing_table(result, shown)]
    if "correlators" in result:
        measured.append(_correlator_table(result))
    tables = [table.without_blank_columns() for table in measured]
    tables.append(_checks(result))
    if result.get("target_error"):
        tables.append(_target_table(result))
    return tables


def _target_table(result: Result) -> Table:
    rows = [
        [symbol_of(result, name), number(result.observables[name].error, 3), number(wanted)]
        for name, wanted in result.target_error.wanted.items()
    ]
    return Table(["Observable", "Error", "Target"], rows, (result.target_error.sentence,))


def _names_in_files(result: Result, names: Collection[str]) -> list[str]:
    symbols = {name: symbol_of(result, name) for name in names}
    pairs = [f"{symbol} is {name}" for name, symbol in symbols.items() if symbol != name]
    if not pairs:
        return []
    return [f"In files and settings, {', '.join(pairs)}."]


def _means_table(result: Result, shown: dict[str, Result]) -> Table:
    rows = [
        [
            symbol_of(result, name),
            with_error_and_power(entry.mean, entry.error),
            number(entry.exact, 5),
            with_error(entry.bias, entry.bias_error),
            "off" if name in result.probes.off else "",
        ]
        for name, entry in shown.items()
    ]
    notes = _names_in_files(result, shown)
    if continuum := result.get("exact_continuum"):
        values = [
            f"{symbol_of(result, name)} = {number(mean, 5)}" for name, mean in continuum.items()
        ]
        notes.append(f"The exact values belong to this N_t. At Δ = 0 they are {', '.join(values)}.")
    if len(shown) < len(result.observables):
        notes.append(
            f"These are the {len(shown)} worst of {len(result.observables):,} observables, by the "
            "checks and the bulk ESS. The result in Python or as JSON has them all."
        )
    if is_misleading(result.verdict):
        notes.append(
            f"The chains are {result.verdict}, so do not trust their errors or their τ_int."
        )
    return Table(["Observable", "Mean", "Exact", "Bias, by the probes", ""], rows, tuple(notes))


def _r_hat(value: float | None) -> str:
    return DASH if value is None else f"{value:.3f}"


def _mixing_table(result: Result, shown: dict[str, Result]) -> Table:
    speeds = {} if is_misleading(result.verdict) else result.get("samples_per_cpu_second", {})
    rows = [
        [
            symbol_of(result, name),
            with_error(entry.tau_int, entry.tau_int_error),
            _r_hat(entry.r_hat),
            _r_hat(entry.rank_r_hat),
            compact(entry.ess_bulk),
            compact(entry.ess_tail),
            compact(speeds.get(name)),
        ]
        for name, entry in shown.items()
    ]
    heads = ["Observable", "τ_int", "R̂", "Rank R̂", "Bulk ESS", "Tail ESS", "Samples/s"]
    return Table(heads, rows, (_MIXING_KEY,))


def limit_of(check: Result, digits: int = 4) -> str:
    """With the side on which the check passes, as in "≤ 4"."""
    rule, limit = rule_named(check.name), number(check.limit, digits)
    return f"{rule.side.sign} {limit}" if rule else limit


def _checks(result: Result) -> Table:
    rows = [
        [
            check.name,
            number(check.value),
            limit_of(check),
            "passed" if check.passed else "FAILED",
        ]
        for check in result.checks
    ]
    failed = [check.sentence for check in result.checks if not check.passed]
    notes = [sentence for sentence in failed if sentence not in result.reason]
    if result.verdict == "mixing":
        notes.append(_NO_PROOF)
    return Table(["Check", "Value", "Limit", ""], rows, tuple(notes))


def _correlator_table(result: Result) -> Table:
    n_t = result.settings.n_t
    stride = max(1, n_t * len(result.correlators) // _CORRELATOR_ROWS)
    rows = []
    for level in result.correlators:
        for tau in range(0, n_t, stride):
            rows.append(
                [
                    f"{level.energy:+.4f}" if tau == 0 else "",
                    str(tau),
                    with_error(level.mean[tau], level.error[tau]),
                    number(level.exact[tau], 5),
                    with_error(level.bias[tau], level.bias_error[tau]),
                ]
            )
    notes = ("The result in Python or as JSON has every τ.",) if stride > 1 else ()
    return Table(["Energy", "τ", "C(τ)", "Exact", "Bias, by the probes"], rows, notes)
