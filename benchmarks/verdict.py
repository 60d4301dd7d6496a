"""How often the verdict is wrong, with every exact value hidden from it.

`python -m benchmarks.verdict [FAMILY ...] [SEED ...]`.
The limits of the checks were set on 0 and from 100 up.
"""

import itertools
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple
from unittest import mock

from app.page.explore.gallery import GALLERY
from benchmarks.timing import print_heads, print_row
from sampler.chain.summary import summarise
from sampler.parallel.leg import Keep, run_leg
from sampler.result import Result
from sampler.schema.table import PLAIN_HMC
from sampler.settings.resolution import resolve
from sampler.settings.settings import Settings

RING = {"sites": 6, "bonds": [[site, (site + 1) % 6] for site in range(6)]}
LADDER = {"sites": 6, "bonds": [[0, 1], [1, 2], [3, 4], [4, 5], [0, 3], [1, 4], [2, 5]]}
STAR = {"sites": 5, "bonds": [[0, site] for site in range(1, 5)]}
# Lattice, U, β, N_t, and ⟨phi_squared⟩ from an independent exact calculation.
LARGER = [
    (RING, 4, 2, 16, 25.082735),
    (RING, 4, 4, 32, 57.972789),
    (RING, 8, 2, 16, 85.227343),
    (RING, 2, 4, 32, 25.11567),
    (RING, 10, 6, 40, 328.346584),
    (RING, 1, 2, 16, 7.657982),
    (RING, 3, 16, 96, 158.972418),
    (LADDER, 4, 2, 16, 25.01746),
    (LADDER, 6, 3, 24, 86.371416),
    (STAR, 3, 3, 16, 27.040791),
    (STAR, 1, 2, 8, 5.568536),
]
LONG = 12_000
# Iterations of all chains together. Plain HMC gets more runs, since it gives the wrong ones.
PLAIN_LENGTHS, OTHER_LENGTHS = (800, 1600, 2400, 4000, LONG), (1600, LONG)
WRONG = 4  # Standard errors.
_NO_ERROR = 1e-300
VERDICTS = ("mixing", "too-short", "trapped", "stuck")


class System(NamedTuple):
    given: dict[str, Any]
    fine: int  # N_MD.
    coarse: int
    exact: dict[str, float] | None = None  # Unless the model knows it.
    updates: tuple[str, ...] = ("radial", "winding")
    cures: tuple[str, ...] = ("winding",)  # With these, LONG iterations hold 200 τ_int.


SYSTEMS = [
    System({"model": "toy"}, 12, 3, cures=("radial", "winding")),
    System({"model": "toy", "dim": 8}, 20, 4),
    System({"model": "two-site", "n_t": 1}, 60, 10, cures=("radial", "winding")),
    System({"model": "two-site", "n_t": 8}, 50, 8),
    System({"model": "four-site", "n_t": 1}, 60, 10),
    System({"model": "four-site", "n_t": 4}, 60, 10),
    *(
        System(
            {"lattice": lattice, "u": u, "beta": beta, "n_t": n_t},
            fine=20 + u * beta // 3,
            coarse=3 + u * beta // 5,
            exact={"phi_squared": exact},
        )
        for lattice, u, beta, n_t, exact in LARGER
    ),
]

# From well mixed to frozen, at V = 32β. Then small volumes, in which Q = ±1 has little weight.
_BETAS_AND_LENGTHS = [(2, 8), (3, 10), (4.5, 12), (6, 14), (8, 16), (12, 20), (8, 8), (8, 6)]
TOPOLOGY = [
    System({"model": model, "beta": beta, **size}, 3 * length // 2, length, updates=("winding",))
    for beta, length in _BETAS_AND_LENGTHS
    for model, size in (("rotor", {"n_t": length**2}), ("u1", {"length": length}))
]
FORMULAS = [
    System(
        {"action": exhibit.action},
        fine=exhibit.settings.get("n_md", 24),
        coarse=8,
        updates=("radial", "tempered", "sinh-radial"),
        cures=(exhibit.curing_settings["update"],) if exhibit.cure else (),
    )
    for exhibit in GALLERY.values()
]
FAMILIES = {"barriers": SYSTEMS, "topology": TOPOLOGY, "gallery": FORMULAS}


class Case(NamedTuple):
    system: System
    update: str
    n_md: int
    chains: int
    draws: int
    seed: int

    @property
    def is_well_mixed(self) -> bool:
        """By its design, whatever came of it."""
        return self.update in self.system.cures and self.draws == LONG

    @property
    def settings(self) -> Settings:
        update = {"update": self.update}
        length = {"chains": self.chains, "steps": self.draws // self.chains, "warmup": 200}
        return resolve(self.system.given | update | length | {"n_md": self.n_md, "seed": self.seed})


class Score(NamedTuple):
    case: Case
    miss: float  # Of the worst mean, in standard errors.
    verdict: str
    passes_arviz: bool
    is_frozen: bool  # Its topological charge changed under ten times.


def cases(seeds: Sequence[int], systems: Sequence[System] = SYSTEMS) -> Iterator[Case]:
    choices: list[tuple[System, tuple[str, int], int]] = []
    for system in systems:
        runs = [(PLAIN_HMC, draws) for draws in PLAIN_LENGTHS]
        runs += itertools.product(system.updates, OTHER_LENGTHS)
        choices += itertools.product([system], runs, (1, 4))
    for number, (system, (update, draws), chains) in enumerate(choices):
        for seed, fine in itertools.product(seeds, (False, True)):
            own_seed = 10_000 * seed + 2 * number + fine  # No two runs share their numbers.
            n_md = system.fine if fine else system.coarse
            yield Case(system, update, n_md, chains, draws, own_seed)


def blind_summary(settings: Settings, ranks: bool = True) -> Result:
    legs = (
        run_leg(settings, index, None, settings.steps, Keep(), 1e9, None)
        for index in range(settings.chains)
    )
    tallies = [checkpoint.tally for checkpoint, _ in legs]
    with mock.patch("sampler.chain.summary.exact_means", lambda _: {}):
        return summarise(settings, tallies, ranks)


def largest_miss(summary: Result, exact: Mapping[str, float]) -> float:
    """In standard errors. A mean that never varied claims no error, so any miss is too large."""
    misses = []
    for name, value in exact.items():
        entry = summary.observables[name]
        if not entry.lacks:
            misses.append(abs(entry.mean - value) / (entry.error or _NO_ERROR))
    return max(misses)


def score(case: Case) -> Score:
    settings = case.settings
    summary = blind_summary(settings)
    entries, exact = summary.observables, case.system.exact or settings.target.exact_means()
    miss = largest_miss(summary, exact)
    passes_arviz = summary.verdict != "stuck" and all(
        (entry.rank_r_hat or 2) <= 1.01 and min(entry.ess_bulk, entry.ess_tail) >= 400
        for entry in entries.values()
        if entry.ess_bulk is not None
    )
    is_frozen = "charge" in exact and summary.crossings < 10
    return Score(case, miss, summary.verdict, passes_arviz, is_frozen)


def print_table(family: str, scores: list[Score]) -> None:
    groups = {
        "All": scores,
        f"A mean over {WRONG} errors off": [each for each in scores if each.miss > WRONG],
        "Frozen": [each for each in scores if each.is_frozen],
        "Long and well mixed": [each for each in scores if each.case.is_well_mixed],
    }
    verdicts = [f"`{name}`" for name in VERDICTS]
    print_heads([f"Runs: {family}", "Number", *verdicts, "Pass ArviZ's rule"])
    for title, group in groups.items():
        if not group:
            continue
        counts = [sum(each.verdict == name for each in group) for name in VERDICTS]
        counts.append(sum(each.passes_arviz for each in group))
        print_row(title, len(group), *(f"{n} ({n / len(group):.1%})" for n in counts))


def main() -> None:
    seeds = [int(word) for word in sys.argv[1:] if word.isdigit()] or [1]
    families = [word for word in sys.argv[1:] if not word.isdigit()] or list(FAMILIES)
    with ProcessPoolExecutor() as pool:
        for family in families:
            print_table(family, list(pool.map(score, cases(seeds, FAMILIES[family]), chunksize=4)))


if __name__ == "__main__":
    main()
