"""Whether chains have the errors that were asked for, and how much longer they must get."""

import math
from collections.abc import Mapping
from typing import Any

from sampler.rounding import counted, in_digits, rounded_up
from sampler.verdict.rule import MIXING, TOO_SHORT

#: The keys `verdict` and `observables`, as a result has them.
Findings = Mapping[str, Any]
Wanted = Mapping[str, float]

_OUT_OF_REACH = 1e15  # Draws. At a million each second, they take thirty years.


def _excess(found: Findings, wanted: Wanted, name: str) -> float:
    """Its error over the wanted one."""
    error = found["observables"][name]["error"]
    return math.inf if error is None else error / wanted[name]


def furthest_from_target(found: Findings, wanted: Wanted) -> str:
    return max(wanted, key=lambda name: _excess(found, wanted, name))


def is_reached(found: Findings, wanted: Wanted) -> bool:
    """A small error of chains that do not mix counts for nothing."""
    return found["verdict"] == MIXING and all(_excess(found, wanted, name) <= 1 for name in wanted)


def more_needed(result: Findings, wanted: Wanted, length: int) -> int | None:
    """For each chain that has this `length`, or None if no length will do."""
    more = 0.0
    if result["verdict"] != MIXING:
        if result["needed_steps"] is None:
            return None
        more = result["needed_steps"] - length
    for name in wanted:
        entry, excess = result["observables"][name], _excess(result, wanted, name)
        if entry["error"] is None and result["verdict"] == TOO_SHORT and not entry["lacks"]:
            continue  # It may yet get one.
        more = max(more, length * (excess * excess - 1))  # An error falls like 1/√N.
    return rounded_up(more) if more < _OUT_OF_REACH else None


def _error_in_words(result: Findings, wanted: Wanted, name: str) -> str:
    error = result["observables"][name]["error"]
    if error is None:
        return f"{name} has no error bar"
    return f"the error of {name} is {in_digits(error, 3)} for a target of {in_digits(wanted[name])}"


def state_in_words(result: Findings, wanted: Wanted) -> str:
    """The first sentence about a target."""
    verdict = result["verdict"]
    if is_reached(result, wanted):
        errors = ", and ".join(_error_in_words(result, wanted, name) for name in wanted)
        return f"The target is reached: the chains mix, and {errors}."
    if verdict == MIXING:
        cause = _error_in_words(result, wanted, furthest_from_target(result, wanted))
    elif verdict == TOO_SHORT:
        cause = "the chains do not pass the checks yet, so their errors cannot be trusted"
    else:
        cause = f"the chains are {verdict}, so their errors cannot be trusted"
    return f"The target is not reached: {cause}."


def of_stored_chains(result: Findings, wanted: Wanted) -> dict[str, Any]:
    """The key `target_error` of a check."""
    files = result["files"]
    length = sum(file["draws"] - file["warmup"] for file in files) // len(files)
    more = more_needed(result, wanted, length)
    sentence = state_in_words(result, wanted)
    if more is None:
        sentence += " More draws are unlikely to help."
    elif more:
        where = " in each chain" if len(files) > 1 else ""
        sentence += f" Store about {counted(more, 'more draws')}{where}, and check again."
    return {
        "reached": is_reached(result, wanted),
        "sentence": sentence,
        "wanted": dict(wanted),
        "more_draws": more,
    }
