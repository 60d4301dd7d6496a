"""The lessons' experiments, run as the page runs them and looked at on the way to their stop."""

from typing import NamedTuple

import numpy as np

from app.page.learn.lessons import BUILT_IN, read_lessons
from app.page.settings.setup import Setup
from app.page.settings.shown import SIDES
from tests.page.sides import run_to, started

LESSONS = read_lessons(BUILT_IN)
LOOKS = 4  # At even distances. The last is at the stop.


class Run(NamedTuple):
    looks: list  # Each has the summaries of the sides that are shown.
    chains: list  # Those sides, at the stop.


_runs = {}


def experiment_of(lesson, name):
    (experiment,) = (each for each in LESSONS[lesson].experiments if each.name == name)
    return experiment


def chains_of(lesson, name, **changes):
    """Those that the experiment shows, at their start."""
    experiment = experiment_of(lesson, name)
    setup = Setup.of(experiment.values | changes)
    chains = started(setup, correlators=experiment.view == "correlators")
    if setup.placed:
        for watched in chains:
            watched.chain.place(np.array(setup.placed))
    return [chain for chain, side in zip(chains, SIDES, strict=True) if side in experiment.shown]


def _look(chains):
    for watched in chains:
        watched.analyse_anew()
    if len(chains) == 1:
        return [chains[0].summary]
    left, right = chains
    return [left.summary_beside(right), right.summary_beside(left)]


def run_of(lesson, name, **changes):
    """`changes` are what a student does with a slider, which starts the experiment again."""
    key = lesson, name, *changes.items()
    if key not in _runs:
        chains = chains_of(lesson, name, **changes)
        stop = experiment_of(lesson, name).values["stop"]
        counts = [stop * look // LOOKS for look in range(1, LOOKS + 1)]
        _runs[key] = Run([_look(run_to(chains, count)) for count in counts], chains)
    return _runs[key]


def outcome(lesson, name, **changes):
    return run_of(lesson, name, **changes).looks[-1]
