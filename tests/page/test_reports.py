"""What the tabs Tune and Check show of a result."""

import numpy as np
import pytest

import sampler
from app.page.jobs import reports
from app.plots.results import draw_result, result_rows
from app.plots.updates import updates_row
from sampler import tables
from sampler.schema.table import PLAIN_HMC


def unfolded_text(view):
    sentences = [text for answer in view["answers"] for text in answer["sentences"]]
    return " ".join([*sentences, *view["notes"]])


def test_a_check_leads_with_its_worst_series_and_every_failed_check(tmp_path):
    rows = np.random.default_rng(0).normal(size=(1000, 3))
    rows[:, 1] = np.repeat(rows[:10, 1], 100)
    np.savetxt(path := tmp_path / "a.csv", rows, delimiter=",", header="a,slow,c", comments="")
    result = sampler.check(path, warmup=0)
    view = reports.of_check(result, draw_result(result))
    assert [row.title for row in view["rows"]] == ["slow", "a", "c"]
    failed = [check.sentence for check in result.checks if not check.passed]
    assert failed
    assert all(text in unfolded_text(view) for text in [*failed, *result.notes, *result.advice])


@pytest.mark.long
def test_a_trapped_run_leads_with_the_frozen_observable_by_its_symbol():
    view = reports.of_run(sampler.run(model="two-site", n_t=8, sigma_r=0, steps=1500, seed=1))
    titles = [row.title for row in view["rows"]]
    assert (view["answers"][0]["colour"], titles[0]) == ("trapped", "sign f")
    assert "Do not trust" in unfolded_text(view)
    assert "det_sign" not in unfolded_text(view) + str(view["rows"])


@pytest.mark.long
def test_a_tuning_leads_with_its_recommendation_and_colours_the_other_answers():
    result = sampler.tune(model="rotor", beta=10, n_t=64, seed=1)
    best, plain_hmc, *_ = reports.of_tuning(result)["answers"]
    slowest, _ = updates_row(result).plots.values()
    lengths = slowest.Rectangles.I["x1"]
    trapped = [row["update"] for row in tables.compared(result)].index(PLAIN_HMC)
    assert lengths.argmax() == trapped  # Shorter is better.
    assert best["sentences"] == [result.decision.best.sentence]
    assert (result.decision.plain_hmc.safe, plain_hmc["colour"]) == (False, "trapped")


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("scan", {"model": "toy", "points": 4}),
        ("scaling", {"model": "toy", "points": 4, "sizes": [1, 2]}),
        ("scaling", {"model": "rotor", "sizes": [16, 256]}),
    ],
)
def test_a_study_that_is_too_short_folds_no_warning_away(kind, options):
    result = getattr(sampler, kind)(steps=100, seed=1, **options)
    view = reports.BY_KIND[kind](result)
    notes = [note for table in getattr(tables, f"{kind}_tables")(result) for note in table.notes]
    assert notes
    assert all(note in unfolded_text(view) for note in notes)
    assert any(answer["colour"] in ("too-short", "trapped") for answer in view["answers"])
    assert len(view["rows"][0].captions) == 2


def test_a_constant_series_has_no_empty_plot_of_its_autocorrelation(tmp_path):
    rows = np.column_stack([np.full(500, 2), np.random.default_rng(0).normal(size=500)])
    np.savetxt(path := tmp_path / "a.csv", rows, delimiter=",", header="Q,x", comments="")
    charge, other = result_rows(sampler.check(path, sectors="Q"))
    assert (len(charge.plots), len(other.plots)) == (2, 3)
