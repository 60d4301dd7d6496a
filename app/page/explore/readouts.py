"""The words and numbers beside a live plot, each with its explanation."""

import numpy as np

from app.page.connection.job_messages import CheckView
from app.page.connection.messages import Frame, MoveView
from app.page.connection.packing import packed
from sampler.frontend import (
    FARTHEST_DRAWN,
    HMC,
    Array,
    Move,
    Result,
    Settings,
    WatchedChain,
    all_observables,
    counted,
    pulled_in,
)
from sampler.tables.formatting import (
    DASH,
    VERDICT_TITLES,
    acceptance_in,
    compact,
    is_misleading,
    number,
    percent,
    update_title,
    with_error,
)
from sampler.tables.run import limit_of

_MOST_MOVES = 4
_LEAST_HOT_GAIN = 4.0  # In H. HMC has about that much by chance, so such a path stays cool.
_MOST_PATH_POINTS = 401  # A hot tempered trajectory turns within a few of its 400 steps.


def observable_symbol(settings: Settings) -> str:
    return all_observables(settings.target)[settings.observable]


def describe_check(check: Result) -> CheckView:
    if not check.passed:
        state = "failed"
    elif check.value is None:
        state = "idle"
    else:
        state = "passed"
    return {
        "name": check.name[0].upper() + check.name[1:],
        "value": number(check.value, 3),
        "limit": f"limit: {limit_of(check, 3)}",
        "state": state,
        "sentence": check.sentence,
    }


def _reach_row(chain: WatchedChain) -> dict[str, tuple[str, str, str]]:
    """A model without sectors counts no crossings, but it can have weight out of sight."""
    target = chain.settings.target
    if not target.sectors:
        share = percent(chain.cloud.share_outside)
        return {"outside": ("Outside the plot", share, "The share of draws beyond the plot.")}
    crossings = compact(chain.summary.crossings)
    return {"crossings": ("Crossings", crossings, "How often the chain has passed a barrier.")}


def _jump_row(chain: WatchedChain) -> tuple[str, str, str]:
    """A side without an update has this row too, so that the two sides' rows stay level."""
    settings = chain.settings
    if settings.jump is None:
        return "Jumps", "none", f"This side runs {settings.method} alone, with no other update."
    goal = " About 30% is good." if settings.jump.name == "radial" else ""
    return (
        f"{settings.jump.name.capitalize()} accepted",
        acceptance_in(chain.summary, "radial"),
        f"The share of these updates that were accepted.{goal}",
    )


def count_rows(chain: WatchedChain) -> dict[str, tuple[str, str, str]]:
    """The rows of a readout that change between two analyses."""
    summary = chain.summary
    diverged = ""
    if summary.divergences:
        diverged = f" {counted(summary.divergences, 'proposals')} diverged."
    if summary.unstable and chain.settings.target.defaults.may_need_halving:
        diverged += f" {counted(summary.unstable, 'trajectories were', 'trajectory was')} unstable."
    return {
        "hmc": (
            f"{chain.settings.method} accepted",
            acceptance_in(summary, "hmc"),
            f"The share of trajectories that were accepted.{diverged}",
        ),
        "radial": _jump_row(chain),
        **_reach_row(chain),
    }


def _moment_rows(entry: Result, symbol: str, lacks: str) -> dict[str, tuple[str, str, str]]:
    """In place of the numbers that a heavy tail makes meaningless."""
    why = f"The tail is so heavy that {symbol} has no {lacks}."
    rows = {
        "tau": ("τ_int", "undefined", f"{why} Choose another observable."),
        "speed": ("Samples / CPU s", DASH, why),
    }
    if lacks == "mean":
        rows["mean"] = f"Mean of {symbol}", "does not exist", f"{why} Its average never settles."
        rows["exact"] = f"Exact ⟨{symbol}⟩", DASH, why
    else:
        rows["mean"] = f"Mean of {symbol}", f"{number(entry.mean, 3)} ± ∞", f"{why} Its error is ∞."
    return rows


def _cure(update: str | None, settings: Settings) -> tuple[str, str] | None:
    if update is None or update == settings.update_name:
        return None
    title = update_title(update, settings.method).removeprefix(f"{settings.method} + ")
    return update, f"Try {title}"


def readout(chain: WatchedChain, other: WatchedChain, shows_verdict: bool = True) -> Frame:
    """Without its verdict, a chain also goes without every warning that follows from that."""
    settings = chain.settings
    symbol = observable_symbol(settings)
    summary = chain.summary_beside(other)
    title = "Wrong on purpose" if settings.omits_jacobian else VERDICT_TITLES[summary.verdict]
    if not shows_verdict:
        summary = Result(summary, verdict="", reason="", checks=[], advice=[], better_update=None)
        title = ""
    entry = summary.observables[settings.observable]
    doubtful = is_misleading(summary.verdict)
    speed = summary.samples_per_cpu_second[settings.observable]
    warning = ""
    if doubtful:
        warning = f" This chain is {title.lower()}, so this number cannot be trusted."
    rows = count_rows(chain) | {
        "tau": (
            "τ_int",
            with_error(entry.tau_int, entry.tau_int_error),
            f"The integrated autocorrelation time of {symbol}. It takes 2 τ_int iterations to make "
            f"one independent sample.{warning}",
        ),
        "speed": (
            "Samples / CPU s",
            DASH if doubtful else compact(speed),
            f"How many independent samples of {symbol} one second of computing gives at full "
            f"speed. Compare methods by this number.{warning}",
        ),
        "mean": (
            f"Mean of {symbol}",
            with_error(entry.mean, entry.error),
            f"The chain's average, with an error that includes autocorrelation.{warning}",
        ),
        "exact": (
            f"Exact ⟨{symbol}⟩",
            "not known" if entry.exact is None else number(entry.exact),
            f"The true mean of {symbol} is not known, though that of another observable may be."
            if entry.exact is None
            else f"The true mean of {symbol}, which is worked out without any chain.",
        ),
    }
    if chain.lacks:
        rows |= _moment_rows(entry, symbol, chain.lacks)
    return {
        "verdict": summary.verdict,
        "title": title,
        "reason": summary.reason,
        "checks": [describe_check(check) for check in summary.checks],
        "advice": summary.advice,
        "cure": _cure(summary.better_update, settings),
        "doubtful": doubtful,
        "rows": rows,
        "symbol": symbol,
        "lacks": chain.lacks,
        "exact": entry.exact,
    }


def shown_moves(moves: list[Move]) -> list[Move]:
    """The last few that can be seen: an update of another site does not move the plotted point."""
    return [move for move in moves if (move.path != move.path[0]).any()][-_MOST_MOVES:]


def _energy_changes(energies: Array) -> list[list[float]]:
    """Of S, p²/2 and their sum H, since the trajectory's start."""
    changes = (energies - energies[0]).T
    return [curve.round(4).tolist() for curve in (*changes, changes.sum(axis=0))]


def _about_halving(move: Move) -> list[str]:
    return [f"step ÷ {2**move.halvings}"] if move.halvings else []


def _terms_and_exponent(move: Move, settings: Settings) -> tuple[list[str], str]:
    """What goes into the move's Metropolis test, and the formula of that test's exponent."""
    change = number(move.energy_change, 3) if np.isfinite(move.energy_change) else "∞"
    if move.update == HMC and not settings.uses_n_md:
        return [f"ΔS = {change}"], "−ΔS"
    if move.update == HMC:
        return [*_about_halving(move), f"ΔH = {change}"], "−ΔH"
    if move.is_tempered:
        terms = [f"ΔH = {change}"]
        if move.energy_gains is not None:
            terms.insert(0, f"H rose by {number(move.energy_gains.max(), 3)}")
        return terms, "−ΔH"
    terms = [f"ΔS = {change}"]
    if move.gamma is not None:
        terms.insert(0, f"γ = {number(move.gamma, 3)}")
    if settings.omits_jacobian:
        return [*terms, "no Jacobian: wrong"], "−ΔS"
    jacobian = settings.written_update.jacobian
    if jacobian is None:
        if move.log_jacobian == 0:
            return terms, "−ΔS"
        return [*terms, f"ln J = {number(move.log_jacobian, 3)}"], "−ΔS + ln J"
    if jacobian.formula != "γ":  # Which is among the terms already.
        terms.append(f"{jacobian.formula} = {number(move.log_jacobian, 3)}")
    return terms, f"−ΔS + {jacobian.formula}"


def _title(move: Move, settings: Settings) -> str:
    if move.update == HMC:
        return "HMC trajectory" if settings.uses_n_md else "Metropolis step"
    return "Tempered trajectory" if move.is_tempered else f"{move.update.capitalize()} update"


def _warmth(move: Move) -> Array:
    """The energy gained, as a share of its peak. A diverged path goes by its steps instead."""
    gains = move.energy_gains
    if gains is None:
        return 1 - np.abs(np.linspace(-1, 1, len(move.path)))
    return np.clip(gains / max(gains.max(), _LEAST_HOT_GAIN), 0, 1)


def _thinned(path: Array) -> Array:
    """The rows that are drawn."""
    return np.linspace(0, len(path) - 1, min(len(path), _MOST_PATH_POINTS)).astype(int)


def describe_move(move: Move, settings: Settings, reach: float = FARTHEST_DRAWN) -> MoveView:
    """Points of the path that lie beyond `reach` are drawn there."""
    terms, exponent = _terms_and_exponent(move, settings)
    chance = f"min(1, exp({exponent}))"
    if move.update != HMC and settings.written_update.uses_barker:
        chance = "1 / (1 + exp(ΔS))"
    probability = f"{chance} = {move.probability:.1%}"
    if move.is_one_way:
        probability = "way back needs fewer halvings"
    failed_path = None
    if move.failed_path is not None:
        failed_path = packed(pulled_in(move.failed_path[_thinned(move.failed_path)], reach))
    kept = _thinned(move.path)
    return {
        "update": move.update,
        "title": _title(move, settings),
        "terms": ",  ".join(terms),
        "probability": probability,
        "accepted": move.accepted,
        "path": packed(pulled_in(move.path[kept], reach)),
        "failed_path": failed_path,
        "kick": None if move.kick is None else packed(move.kick),
        "warmth": packed(_warmth(move)[kept]) if move.is_tempered else None,
        "energies": None if move.energies is None else _energy_changes(move.energies[kept]),
    }
