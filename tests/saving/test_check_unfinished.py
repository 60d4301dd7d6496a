"""`check` reads the folder of a run that was killed, or that goes on."""

from pathlib import Path

import pytest

import sampler
from sampler.saving.checkpoints import PartialRun
from tests.saving import released
from tests.saving.test_damage import damage, interrupt
from tests.saving.test_new_observables import model, run_until_killed, saved_so_far

RUNS = [
    {"model": "toy", "thin": 3},
    {"model": "two-site", "n_t": 2, "fields": True},
    {"model": "toy", "sigma_r": 0, "n_md": 100, "chains": 1},
]
FORMULA = pytest.param({"action": "x^2/2", "fields": True}, id="formula", marks=pytest.mark.long)


def stopped(tmp_path, **settings):
    with pytest.raises(InterruptedError):
        sampler.run(out=tmp_path / "run.nc", progress=interrupt, **settings)
    return tmp_path / "run.nc.partial"


def state_of(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


@pytest.mark.parametrize("settings", [*RUNS, FORMULA])
def test_it_is_judged_as_the_finished_file_would_be(settings, tmp_path):
    folder = stopped(tmp_path, **{"steps": 400, "chains": 2} | settings)
    before = state_of(folder)
    early = sampler.check(folder)
    assert state_of(folder) == before
    assert any("is an unfinished run" in note for note in early.notes)
    sampler.run(out=tmp_path / "run.nc", resume=True)
    late = sampler.check(tmp_path / "run.nc")
    assert (early.verdict, early.checks) == (late.verdict, late.checks)
    assert early.observables == late.observables


def test_while_the_run_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr("sampler.chain.chain.Chain.block_length", 100)
    monkeypatch.setattr("sampler.parallel.leg._MAX_KEPT_BYTES", 0)  # One block at a time.
    monkeypatch.setattr("sampler.saving.checkpoints._CHECKPOINT_SECONDS", 0.0)
    folder, seen = tmp_path / "run.nc.partial", set()
    record = PartialRun.record

    def record_and_check(*arguments):
        record(*arguments)
        try:
            seen.add(sum(file.draws for file in sampler.check(folder).files))
        except sampler.InputError as error:
            seen.add(str(error).removeprefix(f"{folder}: "))

    monkeypatch.setattr("sampler.saving.checkpoints.PartialRun.record", record_and_check)
    watched = sampler.run(out=tmp_path / "run.nc", steps=200, chains=2)
    assert seen == {"the run has saved no draws yet", 100, 200, 300, 400}
    assert watched.observables == sampler.run(steps=200, chains=2).observables


@pytest.mark.long
def test_an_own_model_is_judged_by_its_series(tmp_path):
    out = tmp_path / "run.nc"
    run_until_killed(out, 1000, model=model("cube"), steps=900, chains=2, thin=3, fields=True)
    saved = saved_so_far(out, 2, 3)
    with (tmp_path / "run.nc.partial/chain0.draws").open("ab") as file:
        file.write(b"half a row")
    checked = sampler.check(tmp_path / "run.nc.partial", warmup=0, ignore="l1*")
    assert [file.draws for file in checked.files] == [count for count in saved if count]
    assert any("can miss a trapped chain" in note for note in checked.notes)
    assert "l1_norm" not in checked.observables
    sampler.run(out=out, resume=True, model=model("cube"))
    cubes = released.contents(out)[1]["cube"]
    total = sum(chain[:count].sum() for chain, count in zip(cubes, saved, strict=True))
    assert checked.observables.cube.mean == pytest.approx(total / sum(saved))


@pytest.mark.parametrize(
    "release, name, draws",
    [("6d4bb56", "unfinished", [70, 70]), ("8bd9d8d", "toy_unfinished", [50])],
)
def test_a_released_one(release, name, draws, tmp_path):
    path = released.unpack(Path(__file__).parents[1] / f"release_{release}", name, tmp_path)
    assert [file.draws for file in sampler.check(f"{path}.partial").files] == draws


def test_refusals_name_their_cause(tmp_path):
    with pytest.raises(sampler.InputError, match="holds no unfinished run"):
        sampler.check(tmp_path)
    folder = stopped(tmp_path, model="two-site", n_t=2, steps=200, chains=1)
    with pytest.raises(sampler.InputError, match="--fields"):
        sampler.check(folder, physics=True)
    damage(folder / "chain0.draws", "zeroed", 0.5)
    with pytest.raises(sampler.InputError, match=r"chain0\.draws was damaged; resume"):
        sampler.check(folder)
    sampler.run(out=tmp_path / "run.nc", resume=True)
    with pytest.raises(sampler.InputError, match=r"--physics needs .* --fields"):
        sampler.check(tmp_path / "run.nc", physics=True)
