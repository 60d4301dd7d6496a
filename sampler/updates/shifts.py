"""Adding one number to every time slice of a site, as `winding` and `site-radial` do."""

import math
from typing import Any, NamedTuple

import numpy as np

from sampler.kernels import interface
from sampler.kernels.jit import inlined
from sampler.updates.walker import Walker, decide, trace_point


class Shifts(NamedTuple):
    """What a model says about shifting its sites."""

    n_sites: int
    seconds_each: float
    #: If the action is dear, a shift first has to pass the Gaussian part alone. This is then
    #: 1/width² of that part.
    screening: float = 0.0

    @property
    def sweep_seconds(self) -> float:
        return self.n_sites * self.seconds_each


@inlined
def try_shift(
    model: Any,
    walker: Walker,
    rng: np.random.Generator,
    site: int,
    shift: float,
    log_jacobian: float,
    screening: float,
) -> bool:
    """Propose adding `shift` to every slice of one site."""
    field = walker.field
    n_sites = walker.n_sites
    budget = rng.standard_exponential()
    screened_cost = 0.0
    if screening:
        # Σ_t [(φ_t + shift)² − φ_t²] / 2 is the shift times Φ halfway along it.
        n_slices = len(field) // n_sites
        midway = interface.site_sum(field, site, n_sites) + 0.5 * shift * n_slices
        screened_cost = screening * shift * midway - log_jacobian
    is_traced = len(walker.trace) > 0  # The page shows ΔS even of a shift that is screened out.
    if screened_cost >= budget and not is_traced:
        return False
    if screening or is_traced:
        interface.copy(field, walker.proposal)
        interface.shift_site(walker.proposal, site, n_sites, shift)
    trace_point(model, walker, field)
    trace_point(model, walker, walker.proposal)
    # A rough action, if the model has one, is a second screen. `decide` knows of one only, so
    # what the two cost beyond that one comes out of the budget.
    rough_cost = interface.rough_cost(model, field, walker.proposal, log_jacobian, screened_cost)
    both_screens = max(screened_cost, 0.0) + max(rough_cost - screened_cost, 0.0)
    if both_screens >= budget and not is_traced:
        return False
    surcharge = both_screens - max(rough_cost, 0.0)
    current = walker.status[0]["action"]
    proposed = interface.shifted_action(
        model, field, current, site, n_sites, shift, walker.proposal
    )
    outcome = walker.trace_length[0]
    accepted = decide(walker, budget - surcharge, proposed, 0.0, log_jacobian, rough_cost)
    if surcharge > 0 and outcome < len(walker.trace):
        walker.trace[outcome]["probability"] *= math.exp(-surcharge)
    if accepted:
        interface.shift_site(field, site, n_sites, shift)
    return accepted
