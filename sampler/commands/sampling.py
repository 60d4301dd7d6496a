"""What every run does, with or without a file: it samples, and makes its result."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sampler.chain.summary import samples_per_cpu_second, views_of
from sampler.notes import note
from sampler.parallel.progress import Progress
from sampler.parallel.workers import Ensemble, open_workers
from sampler.result import Result, plain
from sampler.settings.settings import Settings
from sampler.settings.target_errors import TargetErrors
from sampler.tuning.production import produce
from sampler.tuning.stopping import Stopping, measuring, most_steps, wanted_errors


class Request(NamedTuple):
    given: dict[str, Any]  # The settings.
    target_error: TargetErrors | None
    scheduler: str | None
    progress: Progress


def sample(
    ensemble: Ensemble,
    stopping: Stopping | None,
    request: Request,
    before_stretch: Callable[[int], None] = lambda _: None,
    **saving: Any,
) -> Result:
    settings = ensemble.settings
    if not settings.uses_n_md and settings.n_md != round(settings.target.defaults.n_md):
        note("N_MD has no effect on Metropolis, whose step is T (trajectory_length).")
    with open_workers(request.scheduler) as workers:
        summary, seconds = produce(
            ensemble, workers, request.progress, stopping, before_stretch, **saving
        )
    result = Result(
        settings=plain(ensemble.settings.to_dict()),
        sampling_seconds=seconds,
        **summary,
        samples_per_cpu_second=samples_per_cpu_second(summary, ensemble.tallies),
    )
    if stopping:
        result["target_error"] = stopping.outcome(summary)
    result.views = views_of(ensemble.settings, ensemble.tallies)
    return result


def with_target(
    settings: Settings, target_error: TargetErrors | None, has_limit: bool
) -> tuple[Settings, Stopping | None]:
    wanted = wanted_errors(target_error, settings)
    if not wanted:
        return settings, None
    settings = measuring(settings, wanted)
    if not has_limit:
        settings = settings.but(steps=most_steps(settings))
    return settings, Stopping(settings, wanted)
