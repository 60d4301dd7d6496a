"""Barker's test, for a move that would otherwise repeat exactly.

Metropolis always accepts a symmetry such as x → −x. The sign then alternates, and whatever looks
at every second draw sees one sign only. Barker's test accepts it half of the time. With any
symmetric proposal it leaves no negative autocorrelation, so no stride can lock onto the move.
It loses nothing where moves are seldom accepted. A. Barker, Aust. J. Phys. 18, 119.
"""

import math

import numpy as np

from sampler.kernels.jit import inlined
from sampler.updates.walker import Walker, decide


@inlined
def barker(walker: Walker, rng: np.random.Generator, proposed: tuple[float, float]) -> bool:
    """Accept the proposed (action, sign) with probability 1 / (1 + exp(ΔS))."""
    change = proposed[0] - walker.status[0]["action"]
    cost = max(change, 0.0) + math.log1p(math.exp(-abs(change)))  # log(1 + exp(ΔS))
    # The cost exceeds ΔS, so as the screened part it is all that has to pass.
    return decide(walker, rng.standard_exponential(), proposed, 0.0, 0.0, cost)
