"""Results as a notebook's tables, and as plots."""

import json
import pickle
import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import CategoricalAxis, CategoricalTicker, Plot

import sampler
from app.plots import plot
from sampler import tables
from sampler.result import kind_of
from tests.support import ergoscope

NAME = "<b>$${x}$$"
CALLS = {
    "run": lambda: sampler.run(model="two-site", n_t=2, steps=300, correlators=True),
    "tune": lambda: sampler.tune(model="toy"),
    "scan": lambda: sampler.scan(model="toy", points=4, steps=500),
    "scaling": lambda: sampler.scaling(model="toy", sizes=[1, 2], points=4, steps=500),
}


def checked(folder, names, values):
    np.savetxt(path := folder / "x.csv", values, delimiter=",", header=",".join(names), comments="")
    return sampler.check(path, warmup=0)


def drawn(layout):
    return list(hv.render(layout, backend="bokeh").select({"type": Plot}))


@pytest.mark.parametrize(
    "command, words",
    [("run", "Bulk ESS"), ("tune", "What is best?"), ("scan", "Verdict"), ("scaling", "N<sub>MD")],
)
def test_a_result_shows_as_tables_and_plots_and_stays_a_dict(command, words):
    result = CALLS[command]()
    assert result.kind == command
    assert words in result._repr_html_()
    assert repr(result) == repr(dict(result))
    assert pickle.loads(pickle.dumps(result))._repr_html_() == result._repr_html_()
    layout = plot(result)
    assert len(drawn(layout + layout[0] * hv.HLine(1))) == len(layout) + 1
    axes = hv.render(layout, backend="bokeh").select({"type": CategoricalAxis})
    assert all(isinstance(axis.ticker, CategoricalTicker) for axis in axes)  # Or none is painted.
    stored = json.loads(json.dumps(result))
    del stored["kind"]  # As release 0.2 stored it.
    assert kind_of(stored) == command
    if command == "run":
        with pytest.raises(sampler.InputError, match="no series to plot"):
            plot(stored)
    else:
        assert len(plot(stored)) == len(layout)


def test_an_export_shows_its_file_and_has_no_plot():
    result = sampler.export(model="two-site")
    assert "<pre>" in result._repr_html_()
    assert "radial scale" in result._repr_html_()
    with pytest.raises(sampler.InputError, match="plot takes the result of run"):
        plot(result)


def test_a_key_that_a_user_adds_does_not_change_the_kind(tmp_path):
    result = sampler.run(model="toy", steps=200)
    shown, plots = result._repr_html_(), len(plot(result))
    result.update(files=["mine.csv"], points=3, text="my note")
    assert (result._repr_html_(), len(plot(result))) == (shown, plots)

    check = checked(tmp_path, ["x", "y"], np.random.default_rng(0).normal(size=(400, 2)))
    assert check.pop("kind") == kind_of(check) == "check"


def test_users_names_stay_text(tmp_path):
    result = checked(tmp_path, [NAME, "y"], np.random.default_rng(0).normal(size=(400, 2)))
    assert "&lt;b&gt;$${x}$$" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    titles = [figure.title.text for figure in drawn(plot(result, NAME))]
    assert [title.replace("\u2060", "") for title in titles] == [NAME] * 3
    assert "$$" not in titles[0]
    with pytest.raises(sampler.InputError, match="did you mean 'y'"):
        plot(result, "Y")


def test_many_series_show_their_worst_and_no_blank_columns(tmp_path):
    values = np.random.default_rng(0).normal(size=(400, 40))
    values[:, -1] = values[:, -1].cumsum()
    result = checked(tmp_path, [f"s{i}" for i in range(40)], values)
    assert tables.describe(result.settings) == "Stored series: 1 chain of 400 draws"
    means, mixing = tables.check_tables(result)[2:4]
    assert means.heads == ["Observable", "Mean"]
    assert "Samples/s" not in mixing.heads
    assert (len(means.rows), len(mixing.rows), means.rows[-1][0]) == (30, 30, "s39")
    assert "30 worst of 40" in means.notes[0]


def test_run_saves_html_and_replaces_no_other_file(tmp_path):
    page = tmp_path / "run.html"
    page.write_text("mine")
    assert ergoscope("run", "--steps", 200, "--html", page).returncode == 2
    assert page.read_text() == "mine"
    assert ergoscope("run", "--steps", 200, "--html", page, "--overwrite").returncode == 0
    assert all(words in page.read_text("utf-8") for words in ("HMC acceptance", "Autocorrelation."))


def test_tables_and_the_import_of_plot_load_no_interface():
    code = (
        "import sys, sampler; sampler.export(model='two-site')._repr_html_();"
        "assert 'app' not in sys.modules; from app.plots import plot;"
        "assert not {'holoviews', 'bokeh'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
