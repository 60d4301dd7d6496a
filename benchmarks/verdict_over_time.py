"""The verdict as a user meets it: on every frame of the page, and when its advice is followed."""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import sampler
from app.page.settings.options import PACES
from app.page.settings.setup import Setup
from benchmarks.timing import print_heads, print_row
from sampler.chain.chain import Chain
from sampler.chain.summary import summarise
from sampler.chain.tally import Tally
from sampler.live.watched import LIVE_BINS

SECONDS, FRAMES_PER_SECOND = 600, 10
SHORT_RUNS: dict[str, dict[str, Any]] = {
    "Toy model": {},
    "Toy model, one chain": {"chains": 1},
    "Two sites": {"model": "two-site"},
    "Four sites, N_t = 1": {"model": "four-site", "n_t": 1},
}


def page_verdicts(seed: int, seconds: float = SECONDS) -> list[set[str]]:
    """All that the default page's left and right side ever say."""
    setup = Setup.of({"seed": seed})
    start = Chain(setup.sides[0])
    while start.warmup_left:
        start.warm_up()
    said = []
    for settings in setup.sides:
        chain = Chain(settings, state=start.state)
        tally = Tally.empty(settings, LIVE_BINS)
        said.append(set[str]())
        for _ in range(int(seconds * FRAMES_PER_SECOND)):
            tally.add(chain.advance(int(PACES[setup.page["pace"]]) // FRAMES_PER_SECOND))
            said[-1].add(summarise(settings, [tally]).verdict)
    return said


def verdict_after_advice(seed: int, settings: dict[str, Any], rounds: int = 2) -> str:
    result = sampler.run(steps=100, seed=seed, **settings)
    for _ in range(rounds):
        if result.needed_steps:
            result = sampler.run(steps=result.needed_steps, seed=seed, **settings)
    return result.verdict


def main() -> None:
    print_heads(["From 100 iterations", "`mixing` after two rounds of advice"])
    for title, settings in SHORT_RUNS.items():
        verdicts = [verdict_after_advice(seed, settings) for seed in range(20)]
        print_row(title, f"{verdicts.count('mixing')} of {len(verdicts)}")
    with ProcessPoolExecutor() as pool:
        pages = list(pool.map(page_verdicts, range(20)))
    print_heads(["Seeds", "Ever `mixing` on the left", "Ever `trapped` on the right"])
    lefts, rights = zip(*pages, strict=True)
    print_row(len(pages), sum("mixing" in s for s in lefts), sum("trapped" in s for s in rights))


if __name__ == "__main__":
    main()
