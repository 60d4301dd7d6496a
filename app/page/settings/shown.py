"""The parts of the live page that a lesson, an experiment or a link can show and hide."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sampler.frontend import InputError
from sampler.schema.kinds import Choice, Field
from sampler.tables.formatting import VERDICT_TITLES

SIDES = "left", "right"
_AROUND_THE_PLOTS = "action", "density", "marginals", "probes", "colour", "verdict", "reason"
_NUMBERS = "acceptance", "jumps", "crossings", "tau", "speed", "mean", "exact"
LOWER_PANELS = (
    "field",
    "running",
    "history",
    "correlograms",
    "landscape",
    "steps",
    "energy-error",
    "physics",
)
CONTROLS = "parameter", "n_md", "coupling", "observable", "pace", "step", "seek", "keep"
PARTS = (*SIDES, *_AROUND_THE_PLOTS, *_NUMBERS, *LOWER_PANELS, *CONTROLS)

# Hiding the answer takes these parts away until the student has judged the chains.
ANSWER = "answer"
OF_THE_ANSWER = frozenset({"verdict", "reason", "exact", "density"})
JUDGEMENTS = {**dict(reversed(VERDICT_TITLES.items())), "unsure": "I cannot tell"}


@dataclass(frozen=True)
class _Parts(Field):
    """A lesson writes a list. A link, and so the setting itself, has commas between the names."""

    parts: tuple[str, ...] = PARTS

    def parse(self, value: Any) -> str:
        names = value.replace(",", " ").split() if isinstance(value, str) else value
        if not isinstance(names, list):
            raise InputError(f'{self.name} must be a list, such as ["left", "acceptance"]')
        return ",".join(Choice("part", "", "", self.parts).parse(name) for name in names)


class _Judgements(Field):
    def parse(self, value: Any) -> str:
        names = super().parse(value).split(",")
        if len(names) != len(SIDES):
            raise InputError(f"{self.name} must name a verdict for each side, as in trapped,mixing")
        return ",".join(Choice("judgement", "", "", JUDGEMENTS).parse(name) for name in names)


SHOW = _Parts("show", "Show", "The only parts of the page that are shown.")
HIDE = _Parts("hide", "Hide", "Parts of the page that are left out.", parts=(*PARTS, ANSWER))
JUDGED = _Judgements("judged", "Judgement", "What the student said of each side.")


def hides_the_answer(values: Mapping[str, Any]) -> bool:
    return ANSWER in HIDE.parse(values.get("hide", "")).split(",")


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
