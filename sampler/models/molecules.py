"""The lattices of the paper."""

import itertools
import math

from sampler.models.lattice import Bond, Lattice


def _perylene() -> Lattice:
    """Five fused hexagons with sides of length 1, numbered row by row as in Isle."""
    rows = [(0, 1, 3, 4), (4.5, 2.5, 1.5, -0.5)] * 2 + [(0, 1, 3, 4)]
    places = [(float(x), -row * math.sqrt(3) / 2) for row, xs in enumerate(rows) for x in xs]
    pairs = itertools.combinations(range(len(places)), 2)
    bonds = [Bond(i, j) for i, j in pairs if math.dist(places[i], places[j]) < 1.1]
    return Lattice.from_bonds("perylene", len(places), bonds, places)


TWO_SITE = Lattice.from_bonds("two-site", 2, [Bond(0, 1)], [(0.0, 0.0), (1.0, 0.0)])
FOUR_SITE = Lattice.from_bonds(
    "four-site",
    4,
    [Bond(site, (site + 1) % 4) for site in range(4)],
    [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)],
)
PERYLENE = _perylene()
