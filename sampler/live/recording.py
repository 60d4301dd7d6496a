"""The live page's chains, run from one chosen iteration to the next, without thread or clock."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sampler.chain.chain import Chain
from sampler.kernels.blas import single_threaded_blas
from sampler.live.cloud import CLOUD_POINTS
from sampler.live.sampler import plain_for_warmup
from sampler.live.watched import WatchedChain
from sampler.parallel.cores import CORES
from sampler.settings.settings import Settings


class Mark(NamedTuple):
    """An iteration after which the chains are looked at."""

    iteration: int
    traced: bool = False  # Whether its proposals are kept. The mark before must be its neighbour.


def _started(
    sides: Sequence[Settings], plane: tuple[int, int], placed: tuple[float, float] | None
) -> list[WatchedChain]:
    """As `LiveSampler` starts them, so that both give the same draws."""
    warm = Chain(plain_for_warmup(sides[0]))
    warm.compile()
    while warm.warmup_left:
        with CORES.turn():
            warm.warm_up()
    chains = [Chain(settings, 0, warm.state, plane=plane) for settings in sides]
    for chain in chains:
        chain.compile()
        if placed:
            chain.place(np.array(placed))
    return [WatchedChain(chain) for chain in chains]


def record(
    sides: Sequence[Settings],
    plane: tuple[int, int],
    placed: tuple[float, float] | None,
    marks: Sequence[Mark],
) -> Iterator[list[WatchedChain]]:
    """The chains at each mark in turn, newly analysed. One cloud's points cover the whole run."""
    share_drawn = min(1.0, CLOUD_POINTS / marks[-1].iteration)
    with single_threaded_blas():
        chains = _started(sides, plane, placed)
        # Later, a chain's blocks would follow the clock, and so would the choice of its points.
        longest_blocks = [watched.chain.block_length for watched in chains]
        for mark in marks:
            for watched, longest in zip(chains, longest_blocks, strict=True):
                while left := mark.iteration - watched.tally.iterations:
                    length = min(left, longest, watched.to_milestone)
                    with CORES.turn():
                        block = watched.sample(length, mark.traced)
                    watched.add_with_points(block, math.ceil(share_drawn * length))
                watched.analyse_anew()
            yield chains
