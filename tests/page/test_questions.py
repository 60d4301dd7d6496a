"""The map's cells and links, the plots of other grids, and what their forms refuse."""

import html
import json
import re
import time

import numpy as np
import pytest

import sampler
from app.page.jobs import reports, tuning_jobs
from app.page.jobs.complaints import Complaint
from app.page.jobs.questions import form_choices, limit_arguments, map_arguments
from app.page.learn.lesson_files import BUILT_IN
from app.page.learn.lesson_text import render_text
from app.plots import plot
from app.plots.results import draw_result
from app.plots.safety_map import cell_lines, map_html
from app.plots.studies import study_html
from sampler.frontend import InputError, plain, resolve
from tests.page.sides import linked


@pytest.fixture
def lessons_map():
    return plain(json.loads((BUILT_IN / "hubbard-map.json").read_text("utf-8")))


def assert_links_show_the_cells(result):
    queries = re.findall(r'href="\?([^"]*)"', map_html(result))
    shown = [linked(html.unescape(query)).settings.to_dict() for query in queries]
    assert len(shown) == len(result.points)
    for point in result.points:
        (found,) = [each for each in shown if all(each[key] == point.at[key] for key in point.at)]
        wanted = resolve(point.plain_hmc.settings).to_dict()
        for name in wanted.keys() - {"steps", "warmup", "start"}:
            assert found[name] == wanted[name], name


def test_each_cell_links_to_its_own_chains(lessons_map):
    assert_links_show_the_cells(lessons_map)


def test_the_lessons_map_is_safe_only_where_its_text_says(lessons_map):
    safe = [point.at.u * point.at.beta for point in lessons_map.points if point.plain_hmc.safe]
    assert len(lessons_map.points) == 25
    assert safe and max(safe) <= 2


def test_a_cell_claims_no_more_than_it_knows(lessons_map):
    point = lessons_map.points[-1]
    point.plain_hmc.update(bias=-0.2, bias_error=0.01, truth=2.0, relative_bias=-0.1)
    assert cell_lines(point)[1] == "−10%"
    point.plain_hmc.update(bias_error=0.14)
    assert cell_lines(point)[1] == "−10±7%"
    point.plain_hmc.update(safe=None, missed_weight=None, bias=None, bias_error=None)
    point["simplest_update"] = None
    assert cell_lines(point) == ("?", "unknown", "none mixed")
    assert "Undecided" in map_html(lessons_map)


def test_text_in_a_map_stays_text(lessons_map):
    attack = '"><script>'
    point = lessons_map.points[0]
    point["simplest_update"] = point.plain_hmc["sentence"] = attack
    point.plain_hmc.settings["update"] = lessons_map.symbols["phi_radius"] = attack
    assert "<script" not in map_html(lessons_map)


@pytest.mark.parametrize("content", ["", "[]", '{"vary": null}', '{"vary": {"u": [1]}}'])
def test_a_lesson_refuses_json_that_is_no_map(tmp_path, content):
    (tmp_path / "a.json").write_text(content)
    with pytest.raises(InputError, match=r"a\.json"):
        render_text("![A map](a.json)", [], [], tmp_path)


@pytest.mark.parametrize("model", ["toy", "two-site", "rotor", "u1", "formula", "perylene"])
def test_the_usual_grids_suit_each_model(model):
    setup = linked(f"model={model}")
    assert [len(values) >= 3 for values in map_arguments(setup, {})["vary"].values()] == [True] * 2
    if setup.settings.target.system:
        assert len(limit_arguments(setup, {})["vary"]["n_t"]) == 5
    else:
        assert "limit" not in form_choices(setup.settings)


@pytest.mark.parametrize(
    ("options", "box"),
    [
        ({"across": "lattice", "across_values": "mine.toml"}, "across"),
        ({"across": "u", "up": "u"}, "up"),
        ({"up_values": "1, x"}, "up_values"),
        ({"up_values": ",".join(map(str, range(1, 14)))}, "up_values"),
        ({"budget": "-1"}, "budget"),
    ],
)
def test_the_maps_form_complains_at_the_box(options, box):
    with pytest.raises(Complaint) as raised:
        map_arguments(linked("model=two-site"), options)
    assert raised.value.view["box"] == box


def test_a_grid_keeps_to_the_pages_limits():
    with pytest.raises(InputError, match="the command line has no such limit"):
        limit_arguments(linked("lattice=honeycomb:10x10"), {"varied_values": "8, 1600"})


@pytest.mark.long
@pytest.mark.parametrize(
    "given",
    [
        {"model": "rotor", "vary": {"beta": [1, 8], "n_t": [16, 32]}},
        {"action": "(x² − 4)² + y²", "vary": {"beta": [0.1, 2], "trajectory_length": [1, 2]}},
        {"n_t": 2, "vary": {"lattice": ["ring:4", "chain:2"], "u": [1, 8]}},
    ],
)
def test_any_map_is_drawn(given):
    result = sampler.scan(budget=0.2, seed=1, **given)
    assert study_html(result).count('<a class="map-cell') == 4
    assert len(plot(result).Overlay.I.Rectangles.I) == 4
    if "lattice" not in result.vary:
        assert_links_show_the_cells(result)


@pytest.mark.long
@pytest.mark.parametrize(
    ("given", "plots"),
    [
        ({"model": "toy", "vary": "beta=0.1,1"}, 2),
        ({"model": "toy", "vary": ["update=none,radial", "dim=1,2"]}, 2),
        ({"model": "toy", "vary": "sigma_r=0,0.5,2"}, 2),
        ({"model": "toy", "vary": "sigma_r=0,0.5,2", "observable": "l1_norm"}, 2),
        ({"vary": "model=toy,rotor"}, 2),
        ({"model": "two-site", "physics": True, "vary": "n_t=2,4"}, 6),  # Too few to fit.
    ],
)
def test_any_other_grid_is_drawn(given, plots):
    result = sampler.scan(steps=300, seed=1, **given)
    assert study_html(result).count("<figure>") == len(plot(result)) == plots


@pytest.mark.long
def test_a_run_that_outgrows_the_page_gives_its_command(monkeypatch):
    monkeypatch.setattr(tuning_jobs, "MAX_DOWNLOAD_BYTES", 2**20)
    job = tuning_jobs.start_job("run", linked("model=toy"), {"target_error": "1e-3"})
    while job.running:
        time.sleep(0.05)
    assert job.view["command"] == "ergoscope run ergoscope.toml --target-error l1_norm=0.001"
    assert "not reached" in job.view["answers"][0]["sentences"][0]


def test_a_check_leads_with_its_target_error(tmp_path):
    rows = np.random.default_rng(0).normal(size=2000)
    np.savetxt(path := tmp_path / "a.csv", rows, header="x", comments="")
    result = sampler.check(path, target_error="x=0.001")
    view = reports.of_check(result, draw_result(result))
    assert "more draws" in view["answers"][0]["sentences"][0]
    assert not any("more draws" in note for note in view["notes"])
