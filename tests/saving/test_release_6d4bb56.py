"""Files that commit 6d4bb56 wrote still open whole, and their runs go on."""

import csv
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import sampler
from tests.saving import released

FIXTURES = Path(__file__).parents[1] / "release_6d4bb56"
OWN = sampler.Model(
    lambda x: (x**2).sum() / 2,
    lambda x: x,
    2,
    name="own",
    observables={"cube": lambda x: x[0] ** 3},
)
FINISHED = [("toy", {}), ("hubbard", {}), ("own", {"model": OWN})]
# The unfinished run has made 70 of its 150 iterations. These are the last columns of its draws.
UNFINISHED_DRAWS, UNFINISHED_COLUMNS = 70, ["l1_norm", "phi_radius", "det_sign", "phi_squared"]


def unpack(name, folder):
    return released.unpack(FIXTURES, name, folder)


@pytest.mark.parametrize("name, given", FINISHED)
def test_a_finished_run_opens_whole(name, given, tmp_path):
    released.assert_opens_whole(unpack(name, tmp_path), given)


@pytest.mark.parametrize("name, given", FINISHED)
def test_a_finished_run_grows(name, given, tmp_path):
    released.assert_grows(unpack(name, tmp_path), released.next_draws(FIXTURES, name), given)


def test_an_unfinished_run_goes_on(tmp_path):
    path = unpack("unfinished", tmp_path)
    files = sorted(tmp_path.glob("*.partial/chain*.draws"))
    rows = np.array([np.fromfile(file, "<f8").reshape(UNFINISHED_DRAWS, -1) for file in files])
    columns = np.moveaxis(rows[:, :, -len(UNFINISHED_COLUMNS) :], 2, 0)
    result = released.assert_goes_on(path, released.next_draws(FIXTURES, "unfinished"), {})
    assert (result.settings.window, len(result.correlators)) == ("wolff", 2)
    released.assert_begins_with(path, dict(zip(UNFINISHED_COLUMNS, columns, strict=True)))


def test_a_scan_keeps_its_points(tmp_path):
    path = Path(shutil.copy(FIXTURES / "scan.csv", tmp_path))
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    result = sampler.scan(out=path, resume=True)
    assert [(point.sigma_r, point.tau_int, point.reason) for point in result.points] == [
        (float(row["sigma_r"]), float(row["tau_int"]), row["reason"]) for row in rows
    ]


def test_a_run_file_keeps_its_settings():
    stored = tomllib.loads((FIXTURES / "tuned.toml").read_text("utf-8"))
    del stored["format_version"]
    released.assert_holds(
        sampler.run(FIXTURES / "tuned.toml", steps=20).settings, stored | {"steps": 20}
    )
