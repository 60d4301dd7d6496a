"""Our TOML, NSL's parameters and the paper's toy-model file."""

import pytest
import yaml

import sampler
from sampler.saving.run_file import format_run_file, parse_run_file, read_run_file
from sampler.settings.resolution import resolve
from scripts.serving import ROOT
from tests.support import ODD_LATTICES

NSL = """Leapfrog:
  trajectory length: 2.5
  Nmd: 7
HMC: {save frequency: 2, Ntherm: 30, Nconf: 50, Nhmc: 3, Nradial: 2, radial scale: 0.4}
fileIO: {h5file: out.h5}
measurements: {Number Time Sources: 4}
system:
  name: Pair
  nions: 2
  Nt: 4
  beta: 2.
  U: 18.
  mu: 0.
  hopping: 1.
  adjacency: [[0, 1]]
  positions: [[0, 0, 0], [1, 0, 0]]
"""
TOY = """model: {name: toy, d: 3, beta: 0.2, omega: 1.}
HMC:
  N_therm: 10
  N_MC: 1e2
  N_skip: 1
  N_MD: 9
  t_MD: 0.8
  rscale: [0, 0.5, 1.5]
analysis: {S: 1, save_data: true, save_plots: false, ac_analysis: true}
"""
AWKWARD_NAME = '</script> "$(x)" \\ [red]: #1'


@pytest.fixture
def saved(tmp_path):
    def save(text, name="run.txt"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "settings",
    [
        {"dim": 5, "trajectory_length": 0.3, "seed": 2**53 - 1, "window": "zero-crossing"},
        {"model": "perylene", "beta": 8, "update": "winding", "observable": "correlator"},
        {"lattice": ODD_LATTICES["star"] | {"name": AWKWARD_NAME}, "kappa": 0.3, "sigma_r": 0},
        {"lattice": ODD_LATTICES["single"]},
    ],
)
def test_a_run_file_holds_everything(settings):
    resolved = resolve(settings)
    text = format_run_file(resolved)
    assert "format_version = 3" in text
    assert resolve(parse_run_file(text.encode("utf-16"), "run.toml")) == resolved


def test_arguments_override_the_file(saved):
    path = saved('model = "two-site"\nn_t = 4\nsigma_r = 0.3\nsteps = 10')
    settings = sampler.run(path, n_t=2, update="winding").settings
    assert (settings.model, settings.n_t, settings.steps) == ("two-site", 2, 10)


@pytest.mark.long
def test_a_scan_chooses_its_own_widths_and_lengths(saved):
    (point,) = sampler.scan(saved("sigma_r = 0.01\nsteps = 7"), points=1).points
    assert point.sigma_r > 1
    assert point.trusted


def test_a_lattice_path_is_relative_to_the_file(saved):
    saved("0 1\n1 2", "three.txt")
    assert resolve(read_run_file(saved('lattice = "three.txt"'))).target.n_sites == 3


def test_the_shipped_files_agree():
    from_file = resolve(read_run_file(ROOT / "assets/naphthalene.toml")).target.lattice
    assert from_file == resolve({"lattice": ROOT / "assets/naphthalene.txt"}).target.lattice


def test_nsl_file(saved):
    expected = {"trajectory_length": 2.5, "n_md": 7, "thin": 2, "warmup": 30, "steps": 100}
    expected |= {"n_hmc": 3, "n_radial": 2, "sigma_r": 0.4, "n_t": 4, "beta": 2, "u": 18}
    assert sampler.run(saved(NSL)).settings.items() >= expected.items()


def test_missing_keys_mean_what_they_do_in_nsl(saved):
    def read(*missing):
        text = NSL
        for entry in missing:
            text = text.replace(entry, "")
        return resolve(read_run_file(saved(text)))

    scale, count = ", radial scale: 0.4", ", Nradial: 2"
    assert (read(scale).n_jumps, read(scale).sigma_r) == (2, 1 / 8)
    assert read(count).n_jumps == read(count, scale).n_jumps == 0


def test_notes_on_a_file_reach_the_result(saved):
    path = saved(NSL.replace("Nmd", "NMD") + "  Nt: 4\nRK4: {steps: 3}\n")
    for command in (sampler.run, sampler.export):
        notes = " ".join(command(path).notes)
        for words in ("'Nt' appears again", "'RK4'", "did you mean 'Nmd'", "2 sites, 1 bond,"):
            assert notes.count(words) == 1


def test_a_run_file_can_name_a_lattice(saved):
    path = saved('lattice = "benzene"')
    assert resolve(read_run_file(path)).target.n_sites == 6
    saved("0 1", "benzene")
    assert resolve(read_run_file(path)).target.n_sites == 2


def test_toy_file_is_scanned(saved):
    result = sampler.scan(saved(TOY))
    expected = {"dim": 3, "beta": 0.2, "n_md": 9, "trajectory_length": 0.8, "wolff_s": 1}
    assert result.settings.items() >= expected.items()
    assert [(p.sigma_r, p.steps) for p in result.points] == [(0, 100), (0.5, 100), (1.5, 100)]
    assert sampler.run(saved(TOY), sigma_r=2).settings.sigma_r == 2


@pytest.mark.parametrize(
    "text, words",
    [
        ("sigma = 1", "did you mean 'sigma_r'"),
        ("n_md = -1", "run.txt: n_md must be"),
        ("n_md = ", "bad TOML"),
        ("format_version = 4", "newer release"),
        (NSL.replace("mu: 0.", "mu: 1"), "mu = '1'"),
        (NSL.replace("mu: 0.", "offset: 1"), "offset = '1'"),
        (TOY.replace("N_MD", "NMD"), "did you mean 'N_MD'"),
        (TOY.replace("omega: 1.", "omega: 2"), "omega = '2'"),
        (TOY, "use scan"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(saved, text, words):
    with pytest.raises(sampler.InputError, match=words):
        sampler.run(saved(text))


def test_export_gives_back_an_nsl_file(saved):
    exported, original = yaml.safe_load(sampler.export(saved(NSL)).text), yaml.safe_load(NSL)
    del original["system"]["mu"], original["fileIO"], exported["fileIO"]
    assert exported == original


def test_export_folds_kappa_into_the_bonds(tmp_path):
    settings = {"lattice": ODD_LATTICES["star"] | {"name": AWKWARD_NAME}, "kappa": 2}
    result = sampler.export(out=tmp_path / "nsl.yml", tune=True, chains=1, **settings)
    again = resolve(read_run_file(tmp_path / "nsl.yml"))
    assert [bond.strength for bond in again.target.lattice.bonds] == [1, 2, -3.4]
    assert again.target.lattice.name == AWKWARD_NAME.replace("/", "_")  # HDF5 has no "/".
    assert again.n_md == result.settings.n_md < resolve(settings).n_md


@pytest.mark.parametrize(
    "settings, words",
    [({}, "not the toy"), ({"model": "two-site", "update": "winding"}, "NSL has no winding")],
)
def test_export_refuses_what_nsl_lacks(settings, words):
    with pytest.raises(sampler.InputError, match=words):
        sampler.export(**settings)
