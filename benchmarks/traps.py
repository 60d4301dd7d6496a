"""Whether chains in a hidden trap are ever green, and whether the advice frees them.

`python -m benchmarks.traps [FAMILY ...] [SEED ...]`. Every exact value is hidden from the verdict.
"""

import itertools
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import sampler
from benchmarks.timing import print_heads, print_row
from benchmarks.trap_families import FAMILIES, Trap
from benchmarks.verdict import WRONG, blind_summary, largest_miss
from sampler.chain.summary import exact_means
from sampler.result import Result
from sampler.settings.resolution import resolve

LENGTHS = (1600, 6000, 20_000)  # Iterations of all chains together.
_MOST_GROWTH = 20  # A run with the cure is made up to so many times longer, if it asks for that.
_MOST_CURES = 3  # The advice may name another update after one has failed.


class Run(NamedTuple):
    given: dict[str, Any]
    summary: Result
    miss: float  # Of the worst mean, in standard errors.

    @property
    def is_green(self) -> bool:
        return bool(self.summary.verdict == "mixing")


class Outcome(NamedTuple):
    runs: int = 0
    wrong: int = 0
    wrong_and_green: int = 0
    cured_runs: int = 0  # Long runs that followed the advice,
    cured: int = 0  # and those of them that were mixing and right.
    no_update_helps: int = 0  # Long runs whose advice says so.
    failures: tuple[str, ...] = ()


_COUNTS = [key for key in Outcome._fields if key != "failures"]


def _run(trap: Trap, given: dict[str, Any]) -> Run:
    settings = resolve(given)
    summary = blind_summary(settings, ranks=False)
    return Run(given, summary, largest_miss(summary, trap.exact or exact_means(settings)))


def _advised(run: Run) -> dict[str, Any]:
    """The settings that its advice names, as a reader would take them."""
    advice = " ".join([run.summary.reason, *run.summary.advice])
    if "integrator halving" in advice:
        return {"integrator": "halving"}
    if run.summary.better_update:
        return {"update": run.summary.better_update}
    return {}


def _with_the_cure(trap: Trap, run: Run) -> Run | None:
    """None if no cure is advised."""
    cured = None
    for _ in range(_MOST_CURES):
        changes = _advised(run)
        if run.is_green or not changes:
            break
        cured = run = _run(trap, run.given | changes)
        needed = run.summary.needed_steps
        if needed and needed <= _MOST_GROWTH * run.given["steps"]:
            cured = run = _run(trap, run.given | {"steps": needed})
    return cured


def _described(trap: Trap, run: Run) -> str:
    given = {key: value for key, value in run.given.items() if key not in ("model", "action")}
    return f"{trap.name}, {given}: {run.miss:.1f} errors off. {run.summary.reason}"


def score(family: str, number: int, seeds: Sequence[int]) -> Outcome:
    trap = FAMILIES[family][number]
    given = trap.given | ({"model": sampler.Model(**trap.model)} if trap.model else {})
    runs, cured_runs, no_update_helps = [], [], 0
    choices = list(itertools.product(trap.variants, LENGTHS, (1, 4)))
    for seed, (index, (variant, draws, chains)) in itertools.product(seeds, enumerate(choices)):
        length = {"chains": chains, "steps": draws // chains, "warmup": 200}
        run = _run(trap, given | variant | length | {"seed": 1000 * seed + index})
        runs.append(run)
        if draws == max(LENGTHS):
            no_update_helps += "No update" in " ".join(run.summary.advice)
            if cured := _with_the_cure(trap, run):
                cured_runs.append(cured)
    wrong = [run for run in runs if run.miss > WRONG]
    green = [run for run in wrong if run.is_green]
    uncured = [run for run in cured_runs if not run.is_green or run.miss > WRONG]
    failures = [f"Green: {_described(trap, run)}" for run in green]
    failures += [f"Not cured: {_described(trap, run)}" for run in uncured]
    n_cured = len(cured_runs) - len(uncured)
    counts = len(runs), len(wrong), len(green), len(cured_runs), n_cured, no_update_helps
    return Outcome(*counts, tuple(failures))


def main() -> None:
    seeds = [int(word) for word in sys.argv[1:] if word.isdigit()] or [1]
    families = [word for word in sys.argv[1:] if not word.isdigit()] or list(FAMILIES)
    heads = ["Family", "Models", "Runs", "Wrong", "Wrong and `mixing`", "Cured by the advice"]
    print_heads([*heads, "Told that no update helps"])
    failures: list[str] = []
    with ProcessPoolExecutor() as pool:
        for family in families:
            size = len(FAMILIES[family])
            outcomes = list(pool.map(score, [family] * size, range(size), [seeds] * size))
            total = {key: sum(getattr(each, key) for each in outcomes) for key in _COUNTS}
            cured = f"{total['cured']} of {total['cured_runs']}"
            counts = total["runs"], total["wrong"], total["wrong_and_green"]
            print_row(family, size, *counts, cured, total["no_update_helps"])
            failures += [failure for each in outcomes for failure in each.failures]
    print("", *failures, sep="\n")


if __name__ == "__main__":
    main()
