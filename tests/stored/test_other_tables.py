"""Tables as other programs write them: each gives the mean that its author would compute."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import sampler
from app.cli.main import ergoscope
from sampler.stored.readers import Ignored, read_series, table

DRAWS = 400
NOISE = np.random.default_rng(0).normal(size=(DRAWS, 4)).round(6)


@pytest.fixture
def write(tmp_path):
    def write(rows, header=None, name="table.txt", separator=" "):
        lines = [separator.join(map(str, row)) for row in rows]
        (tmp_path / name).write_text("\n".join([*([header] if header else []), *lines, ""]))
        return tmp_path / name

    return write


def means(result):
    return {name: entry.mean for name, entry in result.observables.items()}


STAYS = np.random.default_rng(1).geometric(np.where(NOISE[:, 1] > 0, 0.4, 0.7))
GETDIST = np.column_stack([STAYS, NOISE[:, :3]])


def test_getdist_is_weighted_and_named(write):
    chain = write(GETDIST, name="fit_1.txt")
    with pytest.raises(sampler.InputError, match="'column 1' looks like the weights"):
        sampler.check(chain)
    mean = pytest.approx(np.average(NOISE[:, 1], weights=STAYS))
    assert means(sampler.check(chain, weights="column 1", warmup=0))["column 3"] == mean
    names = write([["a", r"\alpha"], ["b*", "b^2 + 1"]], name="fit.paramnames")
    for files in ([chain], [names, write(GETDIST, name="other")]):
        found = means(sampler.check(files, warmup=0))
        assert (list(found), found["a"]) == (["minuslogpost", "a", "b"], mean)
    names.write_text("a\n")
    with pytest.raises(sampler.InputError, match=r"4 columns, but .* make 3"):
        sampler.check(chain)


def test_a_first_column_that_may_hold_weights_is_named(write):
    path = write(np.column_stack([np.exp(NOISE[:, 3]), NOISE[:, :3]]))
    assert "--weights 'column 1'" in " ".join(sampler.check(path).notes)
    assert "--weights" not in " ".join(sampler.check(write(NOISE)).notes)


TIMES = [0.5, 1, 1.5, 2]
FLOW = [(10 * n, t, t + NOISE[n, i]) for n in range(DRAWS) for i, t in enumerate(TIMES)]


@pytest.mark.parametrize(
    ("rows", "header", "draws"),
    [
        (FLOW, "traj t E", np.arange(DRAWS)),
        (sorted(FLOW, key=lambda row: row[1]), "traj t E", np.arange(DRAWS)),
        ([row[1:] for row in FLOW], "t E", np.arange(DRAWS)),
        (FLOW[:-2], "traj t E", np.arange(DRAWS - 1)),
        (FLOW[:41] + FLOW[42:], "traj t E", np.r_[0:10, 11:DRAWS]),
        (FLOW[:1200] + FLOW[1000:], "traj t E", np.arange(DRAWS)),
        (FLOW[:1202] + FLOW[1200:], "traj t E", np.arange(DRAWS)),
    ],
    ids=["by draw", "by time", "no counter", "unfinished", "gap", "restart", "killed"],
)
def test_each_flow_time_is_a_series(write, rows, header, draws):
    result = sampler.check(write(rows, header), warmup=0)
    expected = {f"E[t={t}]": t + NOISE[draws, i].mean() for i, t in enumerate(TIMES)}
    assert (result.verdict, means(result)) == ("mixing", pytest.approx(expected))
    assert "for each value of 't'" in " ".join(result.notes)


def test_each_measurement_is_a_series_and_each_process_a_chain(write):
    rows = [
        (n + 1, process, name, level + NOISE[n, 2 * process + level], 0.0)
        for process in (0, 1)
        for n in range(DRAWS)
        for level, name in enumerate(["energy", "density"])
    ]
    path = write(rows, "BIN,PID,MEASUREMENT,VALUE_REAL,VALUE_IMAG", separator=",")
    expected = {"energy": NOISE[:, ::2].mean(), "density": 1 + NOISE[:, 1::2].mean()}
    for given in (path, pd.read_csv(path)):
        result = sampler.check(given, warmup=0)
        assert (result.verdict, len(result.files)) == ("mixing", 2)
        assert means(result) == pytest.approx(expected)


def test_a_misspelt_key_does_not_merge_the_series(write):
    rows = [(n, name, NOISE[n, i]) for n in range(DRAWS) for i, name in enumerate(["one", "two"])]
    with pytest.raises(sampler.InputError, match="misspelt"):
        sampler.check(write([(0, "One", 0.5), *rows[1:]], "bin measurement x"))


@pytest.mark.parametrize("labels", [range(4), "ABCD"])
def test_a_column_that_may_label_chains_is_a_key_only_if_asked(write, labels):
    rows = [(n, k, 9 * i + NOISE[n, i]) for n in range(DRAWS) for i, k in enumerate(labels)]
    path = write(rows, "step k x")
    result = sampler.check(path)
    assert result.verdict != "mixing" and "give --by k" in " ".join(result.notes)
    words = ["check", str(path), "--by", "k", "--warmup", "0", "--json"]
    found = json.loads(CliRunner().invoke(ergoscope, words).stdout)["observables"].values()
    assert [each["mean"] for each in found] == pytest.approx(9 * np.arange(4) + NOISE.mean(axis=0))


@pytest.mark.parametrize(
    ("by", "message"), [("T", "key column"), ("E", "a row for each draw|limit"), (3, "name of a")]
)
def test_a_bad_key_is_refused(write, by, message):
    with pytest.raises(sampler.InputError, match=message):
        sampler.check(write([*FLOW, *FLOW[:900]], "traj t E"), by=by)
    with pytest.raises(sampler.InputError, match="plain table"):
        sampler.check(NOISE, by="column 1")


def test_alf_bins_hold_the_sign_already(write):
    sign = (0.5 + 0.2 * NOISE[:, 0]).round(1)
    sign[7] = 0
    products = sign[:, None] * [-12, 3] + 0.1 * NOISE[:, 1:3]
    bins = zip(products, sign, strict=True)
    rows = [(f"   3 ({a:.9E}, 0.0E+000) ( {b:.9E}, 0.0E+000) ", s) for (a, b), s in bins]
    result = sampler.check(write(rows, name="Ener_scal"), warmup=0)
    assert (result.verdict, list(result.observables)) == ("mixing", ["value[0]", "value[1]"])
    assert list(means(result).values()) == pytest.approx(products.mean(axis=0) / sign.mean())
    error = 0.1 / np.sqrt(DRAWS) / sign.mean()
    assert result.observables["value[0]"].error == pytest.approx(error, rel=0.3)


@pytest.mark.parametrize(("stay", "verdict"), [(1, "mixing"), (200, "too-short")])
def test_a_sign_that_flips_does_not_hide_a_slow_size(stay, verdict):
    random = np.random.default_rng(2)
    sizes = np.repeat(random.integers(1, 4, 2000 // stay), stay)
    charge = sizes * random.choice([-1, 1], 2000) + 0.03 * random.normal(size=2000)
    result = sampler.check({"Q": charge}, sectors="Q")
    assert result.verdict == verdict
    assert means(result)["Q²"] == pytest.approx(np.mean(charge**2))


def test_ignored_columns_do_not_count_towards_the_limit(write):
    names = ["lp__", "mu", *(f"log_lik.{n}" for n in range(2500))]
    rows = np.column_stack([NOISE[:6, :2], np.ones((6, 2500))])
    path = write(rows, "# stan_version_major = 2\n" + ",".join(names), separator=",")
    (chain,) = read_series(path, Ignored("log_lik*"))
    np.testing.assert_array_equal(chain.values, NOISE[:6, :2])
    frame = pd.DataFrame(rows, columns=names)
    assert list(sampler.check(frame, ignore="log_lik*").observables) == ["lp__", "mu"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ('"E\n(eV)",x', ["E (eV)", "x"]),
        ('x,"E\n(eV)"', ["x", "E (eV)"]),
        ('"E \n(eV)","a ""b""\nc\nd"', ["E (eV)", 'a "b" c d']),
        ('A 5" disk\n"E","x"', ["E", "x"]),
    ],
)
def test_a_line_break_in_a_name_is_a_space(write, header, names, separator):
    (chain,) = read_series(write(NOISE[:9, :2], header.replace(",", separator), "t", separator))
    assert (chain.names, chain.lines[0]) == (names, header.count("\n") + 2)
    np.testing.assert_array_equal(chain.values, NOISE[:9, :2])


def test_a_long_file_is_refused_before_its_rows_are_read(write, monkeypatch):
    path = write([[f"{a} {b}\n\n# more"] for a, b in NOISE[:, :2]], "a b")
    monkeypatch.setattr(table, "MAX_VALUES", 2 * DRAWS)
    monkeypatch.setattr(table._Numbers, "row", None)  # Clean rows never come to it.
    (chain,) = read_series(path)
    np.testing.assert_array_equal(chain.values, NOISE[:, :2])
    np.testing.assert_array_equal(chain.lines, 2 + 3 * np.arange(DRAWS))
    monkeypatch.setattr(table, "MAX_VALUES", 2 * DRAWS - 1)
    monkeypatch.setattr(table, "read_clean_rows", None)
    with pytest.raises(sampler.InputError, match="more than the limit"):
        read_series(path)
