"""A lattice that is picked on the page keeps the couplings, and must still start well."""

import pytest

from app.page.settings.setup import Setup
from sampler.chain.chain import Chain
from sampler.chain.iteration import HMC_ACCEPTED
from sampler.frontend import named_lattice


@pytest.mark.long
@pytest.mark.parametrize("name", ["honeycomb:3x3", "ring:6", "square:4x4", "naphthalene"])
def test_most_trajectories_are_accepted_after_two_sites(name):
    setup = Setup.of({"model": "two-site"}).with_lattice(named_lattice(name), {})
    assert setup.settings.target.settings["u"] == 18
    records = Chain(setup.sides[1]).advance(500).records
    assert records[:, HMC_ACCEPTED].mean() > 0.7
