"""One side's settings and numbers in full precision, for the table of kept results."""

from collections.abc import Collection
from typing import Any

from app.page.connection.messages import Frame, Outcome, OutcomeNumber, OutcomeSetting
from sampler.frontend import Result, Settings, WatchedChain, __version__
from sampler.schema.catalogue import MODELS
from sampler.schema.kinds import Role
from sampler.schema.table import FIELDS, HALVING, WOLFF, names_with
from sampler.tables.energy_error import ENERGY_LABELS
from sampler.tables.formatting import number, update_title, with_error_and_power

_WITHOUT_EFFECT = "steps", "chains", "thin", *names_with(Role.MEASUREMENT)
# The parts of the page that each number would give away, if a link or a lesson hides them.
_PARTS_OF_NUMBER = {
    "acceptance": {"acceptance"},
    "update_acceptance": {"jumps"},
    "crossings": {"crossings"},
    "tau_int": {"tau"},
    "tau_int_in_steps": {"tau"},
    "mean": {"mean"},
    "exact": {"exact"},
    "deviation": {"mean", "exact"},
    "bias": {"mean", "exact", "verdict"},
    **{name: {"energy-error"} for name in ENERGY_LABELS},
}


def _setting(label: str, value: Any, text: str = "") -> OutcomeSetting:
    usual_text = value if isinstance(value, str) else number(value, 6)
    return {"label": label, "value": value, "text": text or usual_text}


def _settings(settings: Settings, symbol: str) -> dict[str, OutcomeSetting]:
    target = settings.target
    values = settings.to_dict() | {"update": settings.update_name}
    unused = [*_WITHOUT_EFFECT, "lattice"]  # The model bears its lattice's name.
    if settings.jump is None:
        unused += ["n_radial", *settings.parameter_values]
    if not settings.uses_n_md:
        unused.append("n_md")
    if settings.window != WOLFF:
        unused.append("wolff_s")
    if not settings.curves:
        unused.append("energy")
    texts = {"update": update_title(settings.update_name, settings.method), "observable": symbol}
    if target.name in MODELS:
        texts["model"] = MODELS[target.name].title
    elif target.lattice:
        values["model"] = target.lattice.name
    described = {
        name: _setting(FIELDS[name].label, value, texts.get(name, ""))
        for name, value in values.items()
        if name not in unused and value is not None
    }
    described["step"] = _setting("ε", settings.step)
    if settings.omits_jacobian:
        described["jacobian"] = _setting("Jacobian", "off", "no Jacobian")
    return described


def _number(
    label: str, value: float | None, error: float | None = None, doubt: str | None = None
) -> OutcomeNumber | None:
    if value is None:
        return None
    text = with_error_and_power(value, error)
    return {"label": label, "value": value, "error": error, "text": text, "doubt": doubt}


def _of_the_energy(analysis: Result) -> dict[str, OutcomeNumber | None]:
    energy = analysis.energy_error
    if not energy:
        return {}
    return {
        name: _number(label, energy[name].mean, energy[name].error, energy[name].doubt)
        for name, label in ENERGY_LABELS.items()
    }


def _cost(settings: Settings, entry: Result) -> OutcomeNumber | None:
    """τ_int counted in steps, by which methods compare. Halving takes an unknown number more."""
    if entry.tau_int is None or entry.tau_int_error is None or settings.integrator == HALVING:
        return None
    steps = settings.n_hmc * (settings.n_md if settings.uses_n_md else 1)
    return _number("τ_int in steps", steps * entry.tau_int, steps * entry.tau_int_error)


def _numbers(chain: WatchedChain, hidden: Collection[str]) -> dict[str, OutcomeNumber]:
    settings, analysis = chain.settings, chain.analysis
    entry = analysis.observables[settings.observable]
    rates = analysis.acceptance
    has_both = entry.mean is not None and entry.exact is not None
    deviation = entry.mean - entry.exact if has_both else None
    numbers = {
        "acceptance": _number("Acceptance", rates.hmc, rates.hmc_error),
        "update_acceptance": _number("Update's acceptance", rates.radial, rates.radial_error),
        "crossings": _number("Crossings", analysis.crossings),
        "tau_int": _number("τ_int", entry.tau_int, entry.tau_int_error),
        "tau_int_in_steps": _cost(settings, entry),
        "mean": _number("Mean", entry.mean, entry.error),
        "exact": _number("Exact", entry.exact),
        "deviation": _number("Mean − exact", deviation, entry.error),
        "bias": _number("Bias by probes", entry.bias, entry.bias_error),
        **_of_the_energy(analysis),
    }
    shown = [name for name in numbers if _PARTS_OF_NUMBER[name].isdisjoint(hidden)]
    return {name: each for name in shown if (each := numbers[name])}


def describe_outcome(chain: WatchedChain, frame: Frame, hidden: Collection[str]) -> Outcome:
    """All is as of the chain's last analysis, which may lag behind its draws."""
    return {
        "settings": _settings(chain.settings, frame["symbol"]),
        "iterations": chain.analysed_iterations,
        "numbers": _numbers(chain, hidden),
        "verdict": (frame["verdict"], frame["title"]) if frame["verdict"] else None,
        "repeatable": chain.is_repeatable,
        "version": __version__,
    }
