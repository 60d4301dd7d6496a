"""Stored series that are easily misread, and sound ones that must raise no alarm."""

import json

import numpy as np
import pytest
import scipy.signal
import xarray as xr
from click.testing import CliRunner

import sampler
from app.cli.main import ergoscope
from sampler.tables.check import check_tables


def ar(a, shape, seed=0):
    """An AR(1) process of unit variance along the first axis, in equilibrium from the start."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    noise[1:] *= np.sqrt(1 - a * a)
    return scipy.signal.lfilter([1], [1, -a], noise, axis=0)


def metropolis(width, length, seed=0):
    """On a unit Gaussian. A rejected proposal repeats the value."""
    random, x, draws = np.random.default_rng(seed), 0.3, []
    steps, limits = random.normal(0, width, length), random.exponential(size=length)
    for step, limit in zip(steps, limits, strict=True):
        if ((x + step) ** 2 - x**2) / 2 < limit:
            x += step
        draws.append(x)
    return np.array(draws)


X = ar(0.5, 3000)


@pytest.fixture
def table(tmp_path):
    def table(name="draws.csv", comments="", **columns):
        header = comments + ",".join(columns)
        rows = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / name, rows, "%.12g", ",", header=header, comments="")
        return tmp_path / name

    return table


@pytest.fixture
def array(tmp_path):
    def array(values):
        np.save(tmp_path / "draws.npy", values)
        return tmp_path / "draws.npy"

    return array


def notes(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("name", ["weight", "Weights"])
def test_multiplicities_give_the_mean_and_error_of_the_whole_chain(table, name):
    draws = metropolis(5, 20_000)
    starts = np.r_[0, np.flatnonzero(np.diff(draws)) + 1]
    path = table(**{name: np.diff(starts, append=len(draws))}, x=draws[starts] ** 2)
    result, whole = sampler.check(path), sampler.check(table("whole.csv", x=draws**2))
    assert (result.verdict, list(result.observables)) == ("mixing", ["x"])
    assert result.observables.x.mean == pytest.approx(np.mean(draws**2))
    assert result.observables.x.error == pytest.approx(whole.observables.x.error, rel=0.25)
    unweighted = sampler.check(path, ignore=[name]).observables.x.mean
    assert unweighted == pytest.approx(np.mean(draws[starts] ** 2))


def test_a_sign_gets_a_note_and_then_the_error_of_a_ratio(table):
    random, count = np.random.default_rng(0), 5000
    sign = np.where(random.random(count) < 0.75, 1, -1)
    path = table(sign=sign, x=np.where(sign > 0, 1.0, 1.2) + 0.1 * random.normal(size=count))
    assert "--weights sign" in notes(sampler.check(path))
    result = sampler.check(path, weights="sign")
    error = np.sqrt((0.75 * 0.1**2 + 0.25 * 0.3**2 + 0.1**2) / count) / 0.5
    assert result.verdict == "mixing"
    assert result.observables.x.error == pytest.approx(error, rel=0.2)
    assert result.observables.x.mean == pytest.approx(0.9, abs=4 * error)
    edges, density = result.views.observables["x"].histogram
    assert np.sum(density * np.diff(edges) * (edges[1:] + edges[:-1]) / 2) == pytest.approx(
        result.observables.x.mean, abs=0.005
    )


@pytest.mark.parametrize("weight", [np.sign(ar(0, 3000, 1)), np.exp(4 * ar(0, 3000, 1))])
def test_weights_that_cancel_or_rest_on_a_few_draws_are_too_short(table, weight):
    result = sampler.check(table(weight=weight, x=X))
    assert result.verdict == "too-short"
    assert "weights" in result.reason


def test_a_noisy_sign_does_not_hide_a_slow_chain(table):
    sign = np.sign(ar(0, 20_000, 1) + 0.15)
    assert sampler.check(table(weight=sign, x=ar(0.997, 20_000))).verdict != "mixing"


def test_a_frozen_charge_is_named_and_can_be_ignored(table):
    path = table(x=X, Q=np.full(3000, 2), beta=np.full(3000, 5.7))
    result = sampler.check(path)
    assert (result.verdict, result.needed_steps) == ("trapped", None)
    assert "'Q' never changes" in result.reason
    result = sampler.check(path, ignore=["Q"])
    assert (result.verdict, list(result.observables)) == ("mixing", ["x", "beta"])
    assert "'beta' never changes" in notes(result)


def test_a_charge_that_freezes_soon_after_the_start_is_never_mixing(table):
    result = sampler.check(table(x=X, Q=np.arange(3000) < 10))
    assert result.verdict != "mixing"
    assert "'Q'" in result.reason


@pytest.mark.parametrize(
    ("moves", "diverged", "verdict"),
    [(1, 0.001, "mixing"), (1, 0.1, "trapped"), (1, 0.8, "stuck"), (0, 0, "stuck")],
)
def test_stan_and_arviz_may_hold_constants_while_they_move(moves, diverged, verdict, table):
    mu, diverging = 0.3 + moves * X, np.random.default_rng(1).random(3000) < diverged
    model = {"mu": mu, "one": np.ones(3000), "weight": ar(0, 3000, 2)}
    stan = table(
        comments="# stan_version_major = 2\n", lp__=-(mu**2), divergent__=diverging, **model
    )
    arviz = stan.with_suffix(".nc")
    for group, values in (
        ("posterior", model),
        ("sample_stats", {"lp": -(mu**2), "diverging": diverging}),
    ):
        variables = {name: (("chain", "draw"), each[None]) for name, each in values.items()}
        xr.Dataset(variables).to_netcdf(
            arviz, "a" if arviz.exists() else "w", group=group, engine="h5netcdf"
        )
    for path in (stan, arviz):
        result = sampler.check(path)
        assert result.verdict == verdict
        assert result.observables.mu.mean == pytest.approx(mu.mean())
        assert "'one' never change" in notes(result)


def test_ignore_takes_names_arrays_and_wildcards(table):
    names = ["a", "ab", "theta.1", "theta.2", "log_lik_1", "log_lik_2"]
    path = table(**dict(zip(names, ar(0, (200, 6)).T, strict=True)))
    for ignore in (["a", "theta", "log_*"], "a, theta,log_*"):
        assert list(sampler.check(path, ignore=ignore).observables) == ["ab"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ignore": ["X"]}, "did you mean 'x'"),
        ({"ignore": ["*"]}, "no series is left"),
        ({"ignore": 3}, "list of names"),
        ({"weights": "sing"}, "did you mean 'sign'"),
        ({"weights": [1, 2]}, "name of a column"),
        ({"weights": "sign"}, "add up to zero"),
        ({"weights": "bad"}, "line 2, column 'bad': the value is infinite"),
        ({"ignore": ["x", "sign"]}, "line 2, column 'bad': the value is infinite"),
    ],
)
def test_bad_choices_are_refused(table, options, message):
    path = table(
        x=X, sign=np.random.default_rng(0).permutation(3000) % 2 - 0.5, bad=np.r_[np.inf, X[1:]]
    )
    with pytest.raises(sampler.InputError, match=message):
        sampler.check(path, **options)


@pytest.mark.parametrize("cell", ["nan", "", "-inf", "*****"])
def test_one_bad_column_does_not_cost_the_others(table, cell):
    path = table(x=X, y=np.r_[X[:17], 12345, X[18:]])
    path.write_text(path.read_text().replace(",12345\n", f",{cell}\n"))
    result = sampler.check(path)
    assert (result.verdict, list(result.observables)) == ("mixing", ["x"])
    assert "line 19, column 'y'" in notes(result)
    assert list(sampler.check(path, warmup=20).observables) == ["x", "y"]


def test_a_bad_value_in_an_array_is_placed(array):
    values = ar(0, (2, 100, 1))
    values[1, 4] = np.nan
    with pytest.raises(sampler.InputError, match="chain 2: draw 5, column 'column 1'"):
        sampler.check(array(values))


def test_columns_are_matched_by_name(table):
    a, b = ar(0.5, (2000, 2)).T, 3 + ar(0.5, (2000, 2), 1).T
    first = table("1.csv", a=a[0], b=b[0])
    result = sampler.check(first, table("2.csv", b=b[1], a=a[1]))
    assert (result.verdict, result.observables.b.mean) == ("mixing", pytest.approx(b.mean()))
    with pytest.raises(sampler.InputError, match="only one has 'b'"):
        sampler.check(first, table("3.csv", a=a[1]))


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_the_unit_does_not_matter(table, unit):
    result = sampler.check(table(x=5 + X, y=(5 + X) * unit))
    x, y = result.observables.values()
    assert result.verdict == "mixing"
    assert (y.mean / unit, y.error / unit, y.tau_int) == pytest.approx((x.mean, x.error, x.tau_int))
    assert result.views.observables["y"].histogram.x[0] / unit == pytest.approx(5 + X.min())
    (_, plain, *_), (_, scaled, *_) = check_tables(result)[2].rows
    assert scaled == f"({plain})e{np.log10(unit):+.0f}".replace("-", "−")


@pytest.mark.parametrize("values", [3 + X, X.round(2), metropolis(3, 3000)])
def test_padding_is_named_and_left_out(table, values):
    result = sampler.check(table(x=np.r_[values, np.zeros(300)]), warmup=0)
    assert result.observables.x.mean == pytest.approx(values.mean())
    assert "From line 3002 on, all values are zero" in notes(result)


@pytest.mark.parametrize("zeros", [300, 3000])
def test_padding_in_a_counter_is_no_restart(table, zeros):
    padding = np.zeros(zeros)
    result = sampler.check(table(step=np.r_[1:3001, padding], x=np.r_[X, padding]))
    assert (result.verdict, [file.draws for file in result.files]) == ("mixing", [3000])
    assert f"stretch of {zeros:,} was left out" in notes(result)


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (np.r_[X, np.full(300, 0.1)], "stuck"),
        (np.r_[X.round(), np.zeros(300)], "stuck"),
        (np.r_[X[:1500], np.zeros(300), X[1500:]], "too-short"),
    ],
)
def test_another_long_stay_is_never_mixing(table, values, verdict):
    result = sampler.check(table(x=values))
    assert result.verdict == verdict
    assert "stays at" in result.reason


@pytest.mark.parametrize("warmup", [None, 0])
def test_a_chain_that_stops_soon_after_its_start_is_stuck(table, warmup):
    path = table(x=np.r_[X[:20], np.full(3000, 0.1)])
    assert sampler.check(path, warmup=warmup).verdict == "stuck"


@pytest.mark.parametrize("values", [X, X.round(), metropolis(3, 3000)])
@pytest.mark.parametrize("rows", [np.r_[0:3000, 0:3000], np.r_[0:2000, 1000:3000]])
def test_a_repeated_stretch_counts_once(table, values, rows):
    once = sampler.check(table(x=values))
    result = sampler.check(table(x=values[rows]))
    assert result.files[0].draws == pytest.approx(3000, abs=30)  # A stay at each seam is kept.
    assert result.observables.x.error == pytest.approx(once.observables.x.error, rel=0.05)
    assert "repeat an earlier stretch" in notes(result)


def test_files_that_overlap_count_each_draw_once(table):
    result = sampler.check(table("1.csv", x=X[:2000]), table("2.csv", x=X[1000:]))
    assert [file.draws for file in result.files] == [2000, 1000]


@pytest.mark.parametrize("modes", [[0, 8], [0, 8, 0, 8], [0] * 31 + [8]])
def test_interleaved_chains_that_disagree_are_never_mixing(table, modes):
    draws = ar(0.5, (1000, len(modes))) + modes
    result = sampler.check(table(x=draws.ravel()))
    assert result.verdict == "trapped"
    assert "interleaved" in result.reason
    step, walker = np.indices(draws.shape).reshape(2, -1)
    result = sampler.check(table(step=step, walker=walker, x=draws.ravel()))
    assert (result.verdict, len(result.files)) == ("trapped", len(modes))


def test_interleaved_chains_that_agree_get_a_note(array):
    result = sampler.check(array(ar(0.8, (2000, 12)).ravel()))
    assert result.verdict == "mixing"
    assert "as if 12 chains took turns" in notes(result)


@pytest.mark.parametrize("memory", [0.9, 0.999])
def test_steps_are_not_taken_for_chains(array, memory):
    result = sampler.check(array(ar(memory, (100, 128, 2))))
    assert result.verdict == "trapped"
    assert "axes are ambiguous" in result.reason


def oscillating(seed):
    return scipy.signal.lfilter([1], [1, 0, 0.8], ar(0, 6000, seed))


SOUND = {
    "rejections": lambda seed: metropolis(20, 20_000, seed),
    "rounded": lambda seed: ar(0.8, 6000, seed).round(1),
    "charge": lambda seed: ar(0.9, 10_000, seed).round(),
    "sign": lambda seed: np.sign(ar(0.5, 6000, seed)),
    "alternating sign": lambda seed: np.sign(ar(-0.95, 6000, seed)),
    "rare event": lambda seed: ar(0, 6000, seed) > 2.3,
    "often zero": lambda seed: np.r_[np.maximum(ar(0.5, 6000, seed), 0), 0, 0, 0],
    "antithetic": lambda seed: ar(-0.8, 6000, seed),
    "oscillating": oscillating,
    "many chains": lambda seed: ar(0.3, (400, 64), seed).T[:, :, None],
}


@pytest.mark.parametrize("kind", SOUND)
def test_sound_series_raise_no_alarm(array, kind):
    values = SOUND[kind](0)
    result = sampler.check(array(values), warmup=0)
    assert result.verdict == "mixing"
    assert sum(file.draws for file in result.files) == values.size
    assert len(result.notes) == 2  # How the array was read, and that no probe was made.


def test_the_command_line_expands_wildcards_and_passes_the_choices_on(table, tmp_path):
    for seed in (1, 2):
        table(
            f"run[a]{seed}.csv",
            x=ar(0, 500, seed),
            w=np.full(500, 2),
            p=X[:500],
            q=X[:500],
            r=X[:500],
        )
    words = ["--ignore", "p,q", "--ignore", "r", "--weights", "w", "--json"]
    done = CliRunner().invoke(ergoscope, ["check", str(tmp_path / "run[a]*.csv"), *words])
    result = json.loads(done.stdout)
    assert [file["name"] for file in result["files"]] == ["run[a]1.csv", "run[a]2.csv"]
    assert (list(result["observables"]), result["settings"]["weights"]) == (["x"], "w")
