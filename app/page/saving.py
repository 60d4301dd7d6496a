"""What a visitor saves of the live chains: the words under a picture, and the correlators."""

from collections.abc import Collection
from typing import Any

from app.page.connection.messages import Captions
from app.page.explore.formulas import ACTION
from app.page.settings.setup import Setup
from app.page.settings.wording import differences, spelt_out
from sampler.frontend import (
    InputError,
    LiveSampler,
    Measured,
    Settings,
    WatchedChain,
    format_correlators,
)
from sampler.schema.catalogue import MODELS
from sampler.schema.table import LEAPFROG
from sampler.tables.formatting import number


def _as_equation(formula: str) -> str:
    """On one line, and without a heading of its own, such as "V(x) =", which may hold any text."""
    return f"S = {' '.join(formula.rpartition('=')[2].split())}"


def _jump(side: Settings, in_heading: Collection[str]) -> str:
    if side.jump is None:
        return ""
    values = {name: value for name, value in side.parameter_values.items() if value}
    if side.jump.repeats > 1:
        values["n_radial"] = side.jump.repeats
    return _spelt_out_but(values, in_heading)


def _spelt_out_but(values: dict[str, Any], in_heading: Collection[str]) -> str:
    return ", ".join(spelt_out({name: values[name] for name in values if name not in in_heading}))


def describe_captions(setup: Setup) -> Captions:
    settings, target = setup.settings, setup.settings.target
    if target.name in MODELS:
        title = MODELS[target.name].title
    else:
        title = target.lattice.name if target.lattice else target.name
    values = {**target.settings, "n_md": settings.n_md}
    formula = values.pop(ACTION, None)
    values["trajectory_length"] = settings.trajectory_length
    if not settings.uses_n_md:
        del values["n_md"]
    if settings.n_hmc > 1:
        values["n_hmc"] = settings.n_hmc
    if settings.integrator != LEAPFROG:
        values["integrator"] = settings.integrator
    in_headings = {name for side in differences(setup.sides) for name in side}
    words = [_spelt_out_but(values, in_headings)]
    if formula:
        words.insert(0, _as_equation(formula))
    words.append(f"seed {settings.seed}")
    if setup.placed:
        words.append(f"started at ({', '.join(number(value, 3) for value in setup.placed)})")
    return {
        "model": f"{title}: {', '.join(words)}",
        "jumps": [_jump(side, in_headings) for side in setup.sides],
    }


def _measured_iterations(chain: WatchedChain) -> int:
    track = chain.tally.curves.get("correlators")
    return track.draws.count if track else 0


def correlators_csv(sampler: LiveSampler) -> str:
    """The level that is plotted, with the verdicts that the page shows."""
    with sampler.look():
        chains = sampler.chains if sampler.is_current else []
        if not chains or not all(map(_measured_iterations, chains)):
            raise InputError("no correlators are measured yet; let them run on their tab first")
        sides = {}
        for name, chain, other in zip(("left", "right"), chains, chains[::-1], strict=True):
            summary = chain.summary_beside(other)
            sides[name] = Measured(chain.settings, summary, _measured_iterations(chain))
        return format_correlators(sides)
