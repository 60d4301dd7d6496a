"""The updates and the probe of a model whose barriers are unknown."""

from sampler.models.own.search import search
from sampler.models.parts import Defaults
from sampler.models.target import Target
from sampler.updates.leap import leaps
from sampler.updates.radial import radial
from sampler.updates.shifts import Shifts
from sampler.updates.sinh_radial import sinh_radial
from sampler.updates.site_radial import site_radial
from sampler.updates.tempered import tempered
from sampler.updates.update import Update


def usual_n_md(dim: int) -> float:
    """Leapfrog keeps its acceptance with this power of d."""
    return 20 * dim**0.25


def general_updates(
    dim: int, gradient_seconds: float, action_seconds: float, defaults: Defaults
) -> tuple[Update, ...]:
    return (
        radial(dim, gradient_seconds),
        site_radial(Shifts(dim, action_seconds)),
        tempered(gradient_seconds, defaults.trajectory_length / defaults.n_md),
        sinh_radial(dim, gradient_seconds),
    )


def blind_search(target: Target, action_seconds: float, for_scouts: bool) -> Update:
    """The model's updates must be the general ones."""
    heating = target.update_named("tempered")
    assert heating is not None
    return search(leaps(target.width, action_seconds, target.survey.wells), heating, for_scouts)
