"""Plain HMC and the updates side by side, each judged on all observables."""

from collections.abc import Sequence

from sampler.parallel.workers import Ensemble, Reporter, Workers
from sampler.result import Result
from sampler.tuning.measurement import Measured, measure
from sampler.verdict.assessment import Assessment
from sampler.verdict.rule import MIXING, TOO_SHORT
from sampler.verdict.rules.stability import UNSTABLE


def _looks_reliable(plain: Assessment) -> bool:
    """A chain that crossed too seldom has errors that mean nothing. One that never did has not."""
    never_crossed = plain.verdict == TOO_SHORT and plain.facts.crossings == 0
    return plain.verdict == MIXING or never_crossed


def held_against_the_updates(plain: Measured, measured: Sequence[Measured]) -> Measured:
    """An update that mixes and finds other means is stronger evidence than a few probes."""
    if not _looks_reliable(plain.assessment):
        return plain
    for other in measured:
        if other is not plain:
            name = f"the {other.settings.update_name} update"
            compared = plain.assessment.against(other.assessment, better_sampler=name)
            if compared.contradicted:
                return plain._replace(assessment=compared)
    return plain


def _row(measured: Measured) -> Result:
    settings = measured.settings
    row = Result(update=settings.update_name, **measured.point())
    failed = [check for check in measured.assessment.checks if not check.passed]
    remedies = [check.remedy for check in failed if check.name == UNSTABLE.name]
    row["cure_of_instability"] = remedies[0] if remedies else None
    if not row.trusted:  # Its τ_int means nothing, however handsome.
        row["samples_per_cpu_second"] = None
    if settings.jump is None:
        for name, value in settings.parameter_values.items():
            if value:  # It belongs to the update that is switched off.
                row[name] = None
    return row


def compare_updates(
    ensembles: Sequence[Ensemble], growth: int, workers: Workers, report: Reporter
) -> list[tuple[Measured, Result]]:
    """A measurement and its row for each ensemble, in their order. One of them is plain HMC."""
    finished: list[Measured] = []
    measure(ensembles, growth, workers, report, finished.append)
    by_name = {measured.settings.update_name: measured for measured in finished}
    in_order = [by_name[ensemble.settings.update_name] for ensemble in ensembles]
    rows = []
    for measured in in_order:
        if measured.settings.jump is None:
            measured = held_against_the_updates(measured, in_order)
        rows.append((measured, _row(measured)))
    return rows


def ranked(rows: Sequence[Result]) -> list[Result]:
    """By independent samples of the chosen observable per CPU second. The rest have no rank."""
    trusted = [row for row in rows if row.trusted]
    trusted.sort(key=lambda row: row.samples_per_cpu_second or 0, reverse=True)
    with_rank = [Result(row, rank=rank) for rank, row in enumerate(trusted, 1)]
    without_rank = [Result(row, rank=None) for row in rows if not row.trusted]
    return with_rank + without_rank
