"""The page asks a model what it offers, and expects no particular setting of it."""

from dataclasses import dataclass

import pytest

from app.page.visit import Visit
from sampler.schema.catalogue import MODELS, Listing
from sampler.schema.kinds import Choice, Role, Switch
from sampler.schema.table import FIELDS
from tests.extending import double_well
from tests.page.test_visit import ask

SHAPE = Choice("shape", "Shape", "That of the wells.", ("round", "flat"), role=Role.MODEL)
WALLS = Switch("walls", "Walls", "Whether there are walls.", role=Role.MODEL)


@dataclass(frozen=True, kw_only=True)
class Typeset(double_well.DoubleWell):
    shape: str = "round"
    walls: bool = False

    name = "typeset"
    latex = r"\beta (x^2 - 1)^2"

    @property
    def settings(self):
        return {"beta": self.beta, "tilt": self.tilt, "shape": self.shape, "walls": self.walls}


@pytest.fixture
def visit(monkeypatch):
    monkeypatch.setitem(MODELS, "typeset", Listing("Typeset", f"{__name__}:Typeset"))
    for field in (double_well.TILT, double_well.JITTER, double_well.MOMENTS, SHAPE, WALLS):
        monkeypatch.setitem(FIELDS, field.name, field)
    visit = Visit({"model": "typeset", "playing": False}, lambda: True)
    yield visit
    visit.leave()


def test_an_action_that_is_not_typed_is_shown_without_a_box(visit):
    formula = ask(visit)["setup"]["formula"]
    assert formula["text"] is None
    assert "<msup>" in formula["html"]


def test_settings_need_not_be_numbers(visit):
    setup = ask(visit, ("set", {"shape": "flat", "walls": True}))["setup"]
    assert "Shape = flat, Walls = on" in setup["captions"]["model"]
    assert "shape=flat&walls=true" in setup["query"]
