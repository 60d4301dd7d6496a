"""Results as tables of text, which the terminal and the page both show."""

from typing import NamedTuple

from app.formatting import (
    DASH,
    UPDATE_TITLES,
    VERDICT_TITLES,
    compact,
    is_misleading,
    number,
    percent,
    with_error,
)
from sampler.result import Result
from sampler.settings.fields import FIELDS


class Table(NamedTuple):
    heads: list[str]  # Empty for a list of names and values.
    rows: list[list[str]]
    notes: tuple[str, ...] = ()


def describe(settings: Result) -> str:
    names = ("dim", "u", "beta", "kappa", "n_t", "n_md", "trajectory_length", "sigma_r")
    values = [
        f"{FIELDS[name].label} = {number(settings[name])}"
        for name in names
        if isinstance(settings.get(name), int | float)
    ]
    name = settings["lattice"]["name"] if "lattice" in settings else settings["model"]
    return f"{name}: {', '.join(values)}"


def run_tables(result: Result) -> list[Table]:
    settings, misleading = result.settings, is_misleading(result.verdict)
    rates = [
        [
            "Iterations",
            f"{settings.chains} × {settings.steps:,} in {result.sampling_seconds:.3g} s",
        ],
        ["HMC acceptance", percent(result.acceptance.hmc)],
        [f"{settings['update'].capitalize()} acceptance", percent(result.acceptance.radial)],
        ["Divergences", f"{result.divergences:,}"],
        ["Crossings", f"{number(result.crossings)} (rate {number(result.crossing_rate, 3)})"],
    ]
    rows = [
        [
            name,
            with_error(entry.mean, entry.error),
            number(entry.exact, 5),
            with_error(entry.tau_int, entry.tau_int_error),
            DASH if entry.r_hat is None else f"{entry.r_hat:.3f}",
            DASH if misleading else compact(result.samples_per_cpu_second[name]),
        ]
        for name, entry in result.observables.items()
    ]
    notes = (f"The chains are {result.verdict}: do not trust these errors or τ_int.",) * misleading
    heads = ["Observable", "Mean", "Exact", "τ_int", "R̂", "Samples/s"]
    return [Table([], rates), Table(heads, rows, notes), *_correlator_tables(result)]


def _correlator_tables(result: Result) -> list[Table]:
    if "correlators" not in result:
        return []
    n_t = result.settings.n_t
    rows = [
        [
            "" if tau else f"{level.energy:+.4f}",
            str(tau),
            with_error(level.mean[tau], level.error[tau]),
            number(level.exact[tau], 5),
        ]
        for level in result.correlators
        for tau in range(0, n_t, max(1, n_t * len(result.correlators) // 80))
    ]
    some = len(rows) < n_t * len(result.correlators)
    return [Table(["Energy", "τ", "C(τ)", "Exact"], rows, ("--json gives every τ.",) * some)]


def tune_tables(result: Result) -> list[Table]:
    rows = [
        ["N_MD", str(result.n_md), percent(result.acceptance.hmc), percent(result.targets.hmc)],
        [
            "σ_R",
            number(result.sigma_r),
            percent(result.acceptance.radial),
            percent(result.targets.radial if result.sigma_r else None),
        ],
    ]
    divergences = [f"{result.divergences:,} proposals diverged."] * bool(result.divergences)
    tables = [
        Table(["Setting", "Value", "Accepted", "Target"], rows, (*result.notes, *divergences))
    ]
    if "comparison" in result:
        ranking = [
            [
                number(row.rank),
                UPDATE_TITLES[row["update"]].removeprefix("HMC + ").removesuffix(" updates"),
                number(row.sigma_r or None),
                with_error(row.tau_int, row.tau_int_error) if row.trusted else DASH,
                compact(row.samples_per_cpu_second),
                VERDICT_TITLES[row.verdict],
            ]
            for row in result.comparison
        ]
        note = f"Ranked by independent samples of {result.settings.observable} per CPU second."
        heads = ["Rank", "Update", "σ_R", "τ_int", "Samples/s", "Verdict"]
        tables.append(Table(heads, ranking, (note,)))
    return tables


def points_table(points: list[Result], observable: str) -> Table:
    rows = [
        [
            number(point.sigma_r),
            with_error(point.tau_int, point.tau_int_error) + " *" * (not point.trusted),
            percent(point.hmc_acceptance),
            percent(point.radial_acceptance),
            number(point.crossing_rate, 3),
            VERDICT_TITLES[point.verdict],
        ]
        for point in points
    ]
    notes = ("* Not to be trusted, and left out of the fit.",) * any(not p.trusted for p in points)
    if any(point.verdict != point.overall_verdict for point in points if point.trusted):
        notes += (
            f"These verdicts are on {observable} alone. "
            "A slower observable has not mixed yet: a run at one σ_R names it.",
        )
    return Table(
        ["σ_R", f"τ_int of {observable}", "HMC", "Radial", "Crossing rate", "Verdict"], rows, notes
    )


def _fitted(fit: Result, key: str) -> str:
    return with_error(fit[key], fit[f"{key}_error"])


def fit_table(fit: Result) -> Table:
    if fit.sigma_min is None:
        return Table([], [], (fit.note,))
    rows = [
        ["σ_min", _fitted(fit, "sigma_min")],
        ["τ_min", _fitted(fit, "tau_min")],
        ["Within 10% of the best", "σ_R = {} to {}".format(*(number(s, 3) for s in fit.near_best))],
        ["a, b, c", ",  ".join(_fitted(fit, key) for key in "abc")],
        ["χ² / degrees of freedom", f"{fit.chi_squared:.1f} / {fit.dof}"],
        ["Fitted range", "σ_R = {} to {}".format(*map(number, fit.fitted_range))],
    ]
    return Table([], rows)


def scan_tables(result: Result) -> list[Table]:
    return [points_table(result.points, result.settings.observable), fit_table(result.fit)]


def scaling_tables(result: Result) -> list[Table]:
    size = FIELDS[result.size_name].label
    rows = [
        [
            str(scan.size),
            str(scan.n_md),
            _fitted(scan.fit, "sigma_min"),
            _fitted(scan.fit, "tau_min"),
        ]
        for scan in result.scans
    ]
    notes = tuple(
        f"{size} = {scan.size}: {scan.fit.note}" for scan in result.scans if scan.fit.note
    )
    laws = [
        [
            label,
            _fitted(law, "exponent"),
            f"{law.chi_squared:.1f} / {law.dof}",
            _fitted(law, "extrapolated"),
        ]
        for label, law in (("σ_min", result.sigma_min), ("τ_min", result.tau_min))
        if law
    ]
    heads = [
        "",
        f"Power of {size}",
        "χ² / dof",
        f"Extrapolation to {size} = {result.extrapolated_size}",
    ]
    caveat = "An extrapolation is no measurement: it holds only if the power law does."
    missing = "A power law needs a minimum at two sizes or more."
    return [
        Table([size, "N_MD", "σ_min", "τ_min"], rows, notes),
        Table(heads, laws, (caveat,)) if laws else Table([], [], (missing,)),
    ]
