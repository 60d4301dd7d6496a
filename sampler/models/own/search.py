"""The probes and scouts of a model whose barriers are unknown.

Blind leaps are cheap and pass any barrier, but in many dimensions they seldom hit another well.
A tempered trajectory is led there by the force, at a hundred times the cost. So the many probes
only leap, and the few scouts temper too. Both share one kernel, which is compiled once.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sampler.updates.leap import Leap
from sampler.updates.tempered import Tempered
from sampler.updates.update import Update
from sampler.updates.walker import Walker, apply

_TEMPERED_SHARE = 1 / 3  # Of a scout's iterations. With more, there would be too few scouts.


class Search(NamedTuple):
    leap: Leap
    tempered: Tempered
    tempered_share: float


@apply.register(Search)
def _search(update: Search, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    accepted = apply(update.leap, model, walker, rng)
    if update.tempered_share > 0 and rng.random() < update.tempered_share:
        apply(update.tempered, model, walker, rng)
    return accepted


def _kernel_data(leaps: Update, tempered: Update, share: float, step: float) -> Search:
    assert tempered.parameter is not None
    return Search(leaps.kernel_data(), tempered.data_for(tempered.parameter.default, step), share)


def search(leaps: Update, tempered: Update, for_scouts: bool) -> Update:
    share = _TEMPERED_SHARE if for_scouts else 0.0
    return Update(
        "search",
        partial(_kernel_data, leaps, tempered, share),
        leaps.seconds + share * tempered.seconds,
        proposals=leaps.proposals,
        needs_step_size=True,
        if_blind=leaps.if_blind,
    )


class HopAndLeap(NamedTuple):
    hop: Any
    leap: Leap


@apply.register(HopAndLeap)
def _hop_and_leap(update: HopAndLeap, model: Any, walker: Walker, rng: np.random.Generator) -> int:
    return apply(update.hop, model, walker, rng) + apply(update.leap, model, walker, rng)


def hop_and_leaps(hop: Update, leaps: Update) -> Update:
    """The probe of a model with a hop, which need not lead to all of its wells."""
    return Update(
        "search",
        lambda: HopAndLeap(hop.kernel_data(), leaps.kernel_data()),
        hop.seconds + leaps.seconds,
        proposals=hop.proposals + leaps.proposals,
    )
