"""Whatever a visitor did, the page is the one that its link opens, and no result is lost."""

import random
import time

import numpy as np
import pytest

from app.page.room import ROOM
from app.page.visit import Visit
from tests.support import wait_for

ACTIONS_IN_A_WALK = 10
SHARE_OF_MISHAPS = 0.25
TYPED = {
    "u": ["3", "18", ""],
    "beta": ["0.5", "1", ""],
    "kappa": ["0.5", ""],
    "dim": ["1", "2", "5"],
    "n_t": ["1", "2", "8", ""],
    "length": ["2", "6", ""],
    "fixed_ratio": [True, False],
    "n_md": ["5", "12", ""],
    "left_n_md": ["2", ""],
    "left_trajectory_length": ["2", ""],
    "sigma_r": ["0", "0.4", ""],
    "left_sigma_r": ["0", "0.7", ""],
    "heat": ["1", "1e3", ""],
    "left_heat": ["30", ""],
    "trajectory_length": ["0.5", ""],
    "n_radial": ["0", "2", ""],
    "n_hmc": ["2", ""],
    "seed": ["0", "7", ""],
    "thin": ["3", ""],
    "stop": ["1000", ""],
    "site_x": ["0", "1", "2"],
    "site_y": ["0", "1", "3"],
    "probes": [True, False],
    "jacobian": [True, False],
}
FORMULAS = ["x^4 - 2x^2", "x² + y² + xy", "x0^2 + x1^2 + x2^4", "2ln(1 + r^2)", "x +", "-r", ""]
BAD_INPUT = [
    ("set", {"n_md": "many"}),
    ("set", {"beta": "-1"}),
    ("lattice", "ring:one"),
    ("upload", "lattice", "empty.txt", ""),
    ("upload", "run", "broken.toml", "Ww=="),
    ("job", "run", {"steps": "many"}),
    ("job", "tune", {"hmc_acceptance": "70"}),
]
PAGE_BUTTONS = {
    "tab": ["explore", "correlators", "tune", "check", "learn"],
    "below": ["field", "running", "history", "correlograms", "landscape", "steps"],
    "playing": [True, False],
    "present": [True, False],
}


class Tab:
    """Keeps what the server has sent, and asks for the plots in sight, as the browser does."""

    def __init__(self, query, key=""):
        self.links = []  # Those to which Back could lead.
        self._open(query, key)

    def _open(self, query, key):
        self.visit, self.shown, self.jobs = Visit({}, lambda: True), {}, {}
        self.ask(("open", query, [key, key]))

    def reload(self):
        self.visit.leave()
        self._open(self.setup["query"], self.shown["kept"]["key"])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.visit.leave()

    @property
    def setup(self):
        return self.shown["setup"]

    @property
    def view(self):
        tab = self.setup["page"]["tab"]
        return self.setup["view"] if tab == "learn" else tab

    @property
    def groups(self):
        if "setup" in self.shown and self.view == "explore":
            return ["planes", self.setup["page"].get("below", "running")]
        if "setup" in self.shown and self.view == "correlators" and self.setup["has_correlators"]:
            return ["correlators"]
        return []

    @property
    def chains(self):
        return self.visit._sampler.chains

    @property
    def counts(self):
        return [watched.tally.iterations for watched in self.chains]

    def ask(self, *actions, afresh=False):
        self.shown |= self.visit.answer(
            {"actions": actions, "groups": self.groups, "afresh": afresh}
        )
        self.jobs |= self.shown["jobs"]
        if self.setup["query"] not in self.links:
            self.links.append(self.setup["query"])

    def result(self):
        """The report and the file of the last run."""
        self.ask(("download", "run", "run.nc"))
        return self.jobs["run"], self.shown.pop("downloads")

    def wait_until(self, condition):
        wait_for(lambda: self.ask() or condition())

    def settle(self):
        if self.groups:
            self.wait_until(lambda: self.visit._sampler.is_current)
            self.ask()
            assert self.shown["status"]["phase"] == "ready", self.shown["status"]


def random_actions(rng, setup):
    """One that the page offers, or a change that is taken back at once."""
    name = rng.choice(sorted(setup["controls"]))
    control = setup["controls"][name]
    key = control.get("sets", name)
    if key == "parameter":  # The slider is idle, since neither update has a parameter.
        key = "sigma_r"
    values = TYPED.get(key) or [value for value, _ in control["options"]]
    change = "set", {key: rng.choice(values)}
    button = rng.choice(sorted(PAGE_BUTTONS))
    lesson = rng.choice(sorted(ROOM.lessons))
    offered = [
        (8, [change]),
        (3, [change, ("set", {key: control["value"]})]),
        (4, [("set", {button: rng.choice(PAGE_BUTTONS[button])})]),
        (1, [("preset", rng.choice(["toy", "two-site-1", "two-site-8", "four-site", "u1-2"]))]),
        (1, [("experiment", lesson, rng.randrange(len(ROOM.lessons[lesson].experiments)))]),
        (1, [("lattice", rng.choice(["ring:6", "chain:2"]))]),
        (1, [("place", rng.uniform(-3, 3), rng.uniform(-3, 3))]),
        (1, [("step",)]),
        (1, [("seek", rng.random() < 0.8)]),
        (1, [("reset",)]),
    ]
    if setup["formula"]:
        offered += [(6, [("formula", rng.choice(FORMULAS))]), (1, [("preset", "four-wells")])]
    weights, actions = zip(*offered, strict=True)
    return rng.choices(actions, weights)[0]


def have_a_mishap(tab, rng):
    def reload():
        before = described(tab)
        tab.reload()
        assert described(tab) == before

    def go_back():
        tab.ask(("revisit", rng.choice(tab.links)))
        assert tab.shown["problems"] == []

    def lose_an_answer():
        """The browser then sends its change again."""
        change = "set", {"seed": rng.randrange(100)}
        tab.visit.answer({"actions": [change], "groups": tab.groups})
        tab.ask(change, afresh=True)
        assert tab.setup["controls"]["seed"]["value"] == change[1]["seed"]

    def mistype():
        before = described(tab)
        tab.ask(rng.choice(BAD_INPUT))
        assert tab.shown["problems"] or tab.shown.pop("complaints")
        assert described(tab) == before

    mishap = rng.choice([reload, go_back, lose_an_answer, mistype])
    print(mishap.__name__)
    mishap()


def walk(tab, rng, slowly):
    result, waiting = tab.result(), []
    for _ in range(ACTIONS_IN_A_WALK):
        if rng.random() < SHARE_OF_MISHAPS:
            have_a_mishap(tab, rng)
            continue
        for action in random_actions(rng, tab.setup):
            print(action)  # A failure shows the way to it.
            waiting.append(action)
            if not slowly and rng.random() < 0.3:
                continue  # The browser sends it with the next one.
            tab.ask(*waiting)
            waiting.clear()
            if slowly:
                tab.settle()
            else:
                time.sleep(rng.choice([0, 0.001, 0.005]))  # The thread gets more or less far.
    tab.ask(*waiting)
    assert tab.result() == result


def described(tab):
    """Without the link's text, which may or may not spell out a default."""
    page = {"below": "running"} | tab.setup["page"]
    return tab.setup | {"page": page, "query": None}


def assert_same_as_its_link(tab):
    with Tab(tab.setup["query"]) as fresh:
        assert fresh.shown["problems"] == []
        assert described(tab) == described(fresh)
        for each in (tab, fresh):
            if not each.groups:
                each.ask(("set", {"tab": "explore"}))
            each.settle()
        assert tab.shown["scene"] == fresh.shown["scene"]
        for ours, theirs in zip(tab.chains, fresh.chains, strict=True):
            assert (ours.settings, ours.chain.plane) == (theirs.settings, theirs.chain.plane)
        assert tab.visit._sampler.playing == fresh.visit._sampler.playing
        assert tab.visit._sampler.pace == fresh.visit._sampler.pace
        if tab.setup["page"]["playing"]:
            before = max(tab.counts)
            tab.wait_until(lambda: min(tab.counts) > before or tab.shown["status"]["stopped"])

        # Chains go on through some changes, so their draws agree only from a common start.
        for each in (tab, fresh):
            each.ask(("set", {"playing": False}), ("reset",), ("step",), ("step",))
            each.settle()
            each.wait_until(lambda each=each: not each.visit._sampler.is_moving)
        assert tab.counts == fresh.counts == [2, 2]
        for ours, theirs in zip(tab.chains, fresh.chains, strict=True):
            assert np.array_equal(ours.chain.state.field, theirs.chain.state.field)


def test_a_step_is_not_lost_to_a_change_that_comes_with_it():
    with Tab("playing=false") as tab:
        tab.ask(("set", {"beta": 0.3}), ("set", {"pace": "20"}), ("step",))
        tab.wait_until(lambda: tab.counts == [1, 1])


@pytest.fixture(scope="module")
def key():
    """That of a finished run. All walks share it, since it takes longer than a walk."""
    with Tab("playing=false") as tab:
        tab.ask(("job", "run", {"steps": "20", "chains": "1"}))
        tab.wait_until(lambda: not tab.shown["progress"])
        return tab.shown["kept"]["key"]


SEEDS = [*range(5), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(5, 100))]


@pytest.mark.parametrize("slowly", [False, True], ids=["quickly", "slowly"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_walk_ends_on_the_page_of_its_link(seed, slowly, key):
    with Tab("" if seed % 2 else "model=two-site", key) as tab:
        walk(tab, random.Random(2 * seed + slowly), slowly)
        assert_same_as_its_link(tab)


@pytest.mark.parametrize(
    "query", ["preset=rotor-2", "model=u1&length=6&beta=3", "preset=double-well"]
)
@pytest.mark.parametrize("seed", [*range(3), *SEEDS[-20:]])
def test_a_random_walk_from_angles_or_a_formula(seed, query, key):
    with Tab(query, key) as tab:
        walk(tab, random.Random(f"{seed}{query}"), slowly=seed % 2)
        assert_same_as_its_link(tab)
