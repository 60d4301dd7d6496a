"""What the two sides say of themselves, frame by frame."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from app.page.explore.readouts import readout
from sampler.verdict.assessment import Assessment
from sampler.verdict.rule import Check
from tests.page.sides import linked, run_to, started


def frames(chains, first, last, count=40):
    for iterations in np.geomspace(first, last, count).astype(int):
        left, right = run_to(chains, iterations)
        yield readout(left, right), readout(right, left)


def quantity(label, mean, error, leniency=1):
    mean, error = (math.nan if value is None else value for value in (mean, error))
    return SimpleNamespace(
        name=label, label=label, mean=mean, error=error, leniency=leniency, has_variance=True
    )


def assessed(mean, error, verdict="mixing", correlator=1.0):
    quantities = [
        quantity("A", 0, 1),
        quantity("B", mean, error),
        quantity("C(0)", 0.5, 0.0, leniency=2),
        quantity("C(1)", correlator, 0.01, leniency=2),
    ]
    return Assessment(None, quantities, [Check("own", 0, 0, verdict, "")])


@pytest.mark.parametrize(
    "left, right, verdicts",
    [
        (assessed(5, 0.1), assessed(5.3, 0.1), ["mixing", "mixing"]),
        (assessed(5, 0.1), assessed(6, 0.1), ["too-short", "too-short"]),
        (assessed(5, 0.1), assessed(5, 0.1, correlator=1.2), ["too-short", "too-short"]),
        (assessed(5, 0.1, "trapped"), assessed(6, 0.1), ["trapped", "mixing"]),
        (assessed(1, None), assessed(0.9, 0.01), ["too-short", "too-short"]),
        (assessed(1, None), assessed(0.99, 0.0001), ["mixing", "mixing"]),
        (assessed(1, None), assessed(-1, None), ["too-short", "too-short"]),
        (assessed(None, None, "too-short"), assessed(0, None), ["too-short", "mixing"]),
    ],
)
def test_each_side_is_held_against_the_other(left, right, verdicts):
    pairs = (left, right), (right, left)
    assert [own.against(other).verdict for own, other in pairs] == verdicts
    assert len(left.checks) == len(right.checks) == 1


def test_sides_that_pass_alone_but_disagree_are_not_green():
    chains = run_to([started(linked(f"beta={beta}"))[1] for beta in (0.125, 0.5)], 20_000)
    assert [chain.summary.verdict for chain in chains] == ["mixing", "mixing"]
    for side in readout(*chains), readout(*chains[::-1]):
        assert (side["verdict"], side["checks"][-1]["state"]) == ("too-short", "failed")
        assert "The two sides disagree" in side["reason"]
        assert side["advice"][0].startswith("Trust neither side yet")


def test_a_healthy_pair_raises_no_alarm():
    seen = list(frames(started(linked("left=site-radial&update=winding")), 100, 100_000))
    assert [side["checks"][-1]["state"] for side in seen[-1]] == ["passed", "passed"]
    for pair in seen:
        assert not any("two sides disagree" in side["reason"] for side in pair)


@pytest.mark.long
def test_perylene_is_never_green_on_both_sides_and_looks_different():
    chains = started(linked("model=perylene&beta=8&n_md=10&update=winding&observable=det_sign"))
    for left, _ in frames(chains, 50, 600):
        assert left["verdict"] != "mixing"
    plain_hmc, winding = (chain.summary.observables.det_sign.mean for chain in chains)
    assert plain_hmc == 1 > winding
    assert {check["name"]: check["state"] for check in left["checks"]}["Crossings"] == "failed"
    trapped, free = (chain.cloud for chain in chains)
    assert trapped.points.since(0)[:, 0].min() > 0 > trapped.landings.since(0)[:, 0].min()
    x, _, _, colour, _ = free.points.since(0).T
    assert set(colour[x < 0]) == {1}
    assert set(colour[x > 0]) == {0}


@pytest.mark.parametrize("corner", [30, 400, 1e4])
def test_a_click_into_a_far_corner_is_not_green_while_its_mean_is_far_off(corner):
    chains = started(linked("seed=3"))
    for watched in chains:
        assert watched.chain.place(np.array([corner, -corner], float))
    for pair in frames(chains, 10, 30_000, 80):
        for side, chain in zip(pair, chains, strict=True):
            norm = chain.summary.observables.l1_norm
            assert side["verdict"] != "mixing" or norm.mean < 1.5 * norm.exact
