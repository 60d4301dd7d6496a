"""The Hubbard models that have a name, and the couplings that a lattice gets unless told."""

from functools import partial

from sampler.lattices.lattice import Lattice
from sampler.lattices.molecules import FOUR_SITE, PERYLENE, TWO_SITE
from sampler.lattices.system import MAX_SMALL_SITES, System
from sampler.models.hubbard.model import MAX_MATRIX_ENTRIES, Hubbard


def hubbard(
    lattice: Lattice,
    name: str = "lattice",
    *,
    u: float | None = None,
    beta: float | None = None,
    kappa: float = 1.0,
    n_t: int | None = None,
) -> Hubbard:
    """Missing couplings are the paper's: for its small lattices, or else for perylene."""
    if lattice.n_sites <= MAX_SMALL_SITES:
        usual_u, usual_beta, usual_n_t = 18.0, 1.0, 8
    else:
        usual_u, usual_beta, usual_n_t = 2.0, 4.0, 96
    usual_n_t = min(usual_n_t, MAX_MATRIX_ENTRIES // lattice.n_sites**2)
    system = System(lattice, u or usual_u, beta or usual_beta, kappa, n_t or usual_n_t)
    return Hubbard(name, system)


two_sites = partial(hubbard, TWO_SITE, "two-site")
four_sites = partial(hubbard, FOUR_SITE, "four-site")
perylene = partial(hubbard, PERYLENE, "perylene")
