"""What a visitor saves of the live chains: the words under a picture, and the correlators."""

from typing import Any

from app.page.connection.messages import Captions
from app.page.explore.formulas import ACTION
from app.page.settings.setup import Setup
from sampler.frontend import (
    InputError,
    LiveSampler,
    Measured,
    Settings,
    WatchedChain,
    format_correlators,
)
from sampler.schema.catalogue import MODELS
from sampler.schema.table import FIELDS, LEAPFROG
from sampler.tables.formatting import number


def _in_words(value: Any) -> str:
    """A model's setting may be a number, a switch or a choice."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else number(value)


def _spelt_out(values: dict[str, Any]) -> list[str]:
    return [f"{FIELDS[name].label} = {_in_words(value)}" for name, value in values.items()]


def _as_equation(formula: str) -> str:
    """On one line, and without a heading of its own, such as "V(x) =", which may hold any text."""
    return f"S = {' '.join(formula.rpartition('=')[2].split())}"


def _jump(side: Settings) -> str:
    if side.jump is None:
        return ""
    words = _spelt_out({name: value for name, value in side.parameter_values.items() if value})
    if side.jump.repeats > 1:
        words.append(f"{side.jump.repeats} per iteration")
    return ", ".join(words)


def describe_captions(setup: Setup) -> Captions:
    settings, target = setup.settings, setup.settings.target
    if target.name in MODELS:
        title = MODELS[target.name].title
    else:
        title = target.lattice.name if target.lattice else target.name
    values = {**target.settings, "n_md": settings.n_md}
    formula = values.pop(ACTION, None)
    words = _spelt_out(values | {"trajectory_length": settings.trajectory_length})
    if formula:
        words.insert(0, _as_equation(formula))
    if settings.n_hmc > 1:
        words.append(f"{settings.n_hmc} trajectories per iteration")
    if settings.integrator != LEAPFROG and setup.sides[0].integrator == settings.integrator:
        words.append(f"{settings.integrator} integrator")  # Otherwise the sides' titles name it.
    words.append(f"seed {settings.seed}")
    if setup.placed:
        words.append(f"started at ({', '.join(number(value, 3) for value in setup.placed)})")
    return {
        "model": f"{title}: {', '.join(words)}",
        "jumps": [_jump(side) for side in setup.sides],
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
