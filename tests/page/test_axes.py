"""The plane of two sites, and the one that shows sectors."""

import numpy as np
import pytest

from app.page.explore.frames import describe_scene
from app.page.sidebar.links import write_query
from sampler import InputError
from sampler.kernels.interface import SECTOR_PLANE
from sampler.live.scene import scene_of
from tests.page.sides import linked, run_to, started


@pytest.mark.parametrize(
    "query, plane, colour, probes",
    [
        ("model=toy&dim=8", (0, 1), "plain", False),
        ("model=four-site", (0, 1), "plain", False),
        ("model=four-site&axes=sectors", SECTOR_PLANE, "sector", True),
        ("model=perylene", SECTOR_PLANE, "sector", True),
        ("model=perylene&colour=plain&probes=false", SECTOR_PLANE, "plain", False),
        ("model=perylene&axes=sites", (0, 1), "plain", False),
        ("model=perylene&site_x=7", (7, 1), "plain", False),
    ],
)
def test_a_link_chooses_the_view(query, plane, colour, probes):
    for setup in linked(query), linked(write_query(linked(query))):
        assert (setup.plane, setup.page["colour"], setup.page["probes"]) == (plane, colour, probes)


def test_only_a_lattice_has_the_sector_view():
    with pytest.raises(InputError, match="axes cannot be sectors for the toy model"):
        linked("model=toy&axes=sectors")
    lattice = linked("model=perylene&axes=sectors")
    assert lattice.changed({"model": "toy"}).plane == (0, 1)
    assert lattice.changed({"site_y": 5}).plane == (0, 5)


@pytest.mark.parametrize("lattice", ["model=two-site", "model=four-site&u=2&beta=4", "sites=1"])
def test_the_sector_view_holds_the_draws(lattice):
    setup = linked(f"{lattice}&axes=sectors&update=winding")
    _, chain = run_to(started(setup), 1000)
    axes = describe_scene(scene_of(setup.settings.target, setup.plane))["axes"]
    for axis, densities in zip(axes, chain.cloud.densities(), strict=True):
        assert 0.99 < densities.mean() * np.ptp(axis["range"]) < 1.0001
        assert len(axis["ticks"]) >= 3
