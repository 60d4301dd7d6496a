"""The parts of the live page that a lesson, an experiment or a link can show and hide."""

from collections.abc import Mapping
from typing import Any

from sampler.frontend import InputError
from sampler.schema.kinds import Choice, Field

SIDES = "left", "right"
_AROUND_THE_PLOTS = "action", "density", "marginals", "probes", "colour", "verdict", "reason"
_NUMBERS = "acceptance", "jumps", "crossings", "tau", "speed", "mean", "exact"
LOWER_PANELS = "field", "running", "history", "correlograms", "landscape", "steps", "physics"
CONTROLS = "parameter", "n_md", "coupling", "observable", "pace", "step", "seek"
PARTS = (*SIDES, *_AROUND_THE_PLOTS, *_NUMBERS, *LOWER_PANELS, *CONTROLS)

_PART = Choice("part", "", "", PARTS)


class _Parts(Field):
    """A lesson writes a list. A link, and so the setting itself, has commas between the names."""

    def parse(self, value: Any) -> str:
        names = value.replace(",", " ").split() if isinstance(value, str) else value
        if not isinstance(names, list):
            raise InputError(f'{self.name} must be a list, such as ["left", "acceptance"]')
        return ",".join(_PART.parse(name) for name in names)


SHOW = _Parts("show", "Show", "The only parts of the page that are shown.")
HIDE = _Parts("hide", "Hide", "Parts of the page that are left out.")


def _with_a_side(shown: set[str]) -> set[str]:
    """Most lessons want both sides, and need not say so."""
    return shown.union(SIDES) if shown.isdisjoint(SIDES) else shown


def shown_after(values: Mapping[str, Any], before: frozenset[str]) -> frozenset[str]:
    """`show` replaces what was shown before, and `hide` takes parts away from that."""
    shown = set(before)
    if "show" in values:
        shown = _with_a_side(set(SHOW.parse(values["show"]).split(",")))
    shown -= set(HIDE.parse(values.get("hide", "")).split(","))
    return frozenset(_with_a_side(shown).intersection(PARTS))
