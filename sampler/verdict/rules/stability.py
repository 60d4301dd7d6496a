"""The check on trajectories whose steps were too large for the place that they ran into."""

from sampler.verdict.rule import AT_MOST, Clear, Rule

#: A region that trajectories cannot enter holds more weight than the share of them that try,
#: since a right chain would linger there, and it lies in a tail. On Rosenbrock's banana and Neal's
#: funnel, the bias in standard deviations is about so many times that share.
BIAS_PER_SHARE = 10
HITS_PER_FALSE_BLOW_UP = 1000  # Between two close walls, a kick can pass for a blow-up.
DECISIVE_COUNT = 10  # So many are no chance.

UNSTABLE = Rule(
    name="unstable",
    number="The share of the trajectories that were unstable, or that Stan or ArviZ call divergent",
    side=AT_MOST,
    limit=0.01,
    limit_in_words=f"1/({BIAS_PER_SHARE} √n) with n samples, or [0](#unstable-trajectories)",
    reason=(
        "The chains miss the region where this happens. That moves a mean by about "
        f"{BIAS_PER_SHARE} times this share of its standard deviation, and its error is 1/√n of it."
    ),
    if_passed="{happened}, too few to move a mean by its error.",
    if_failed="{happened}, so the chains miss a region too narrow for their steps.{where}",
    clear=Clear(f"there are at least {DECISIVE_COUNT} of them", is_root_cause=True),
    remedy="Use a smaller step size, or other variables.",
)

USE_HALVING = (
    "Use the integrator halving (--integrator halving), which does such trajectories again with "
    "finer steps."
)
HALVING_IS_NOT_ENOUGH = (
    "Even the last halving left the steps too large. Raise N_MD, shorten T (trajectory_length), "
    "or write the model in variables whose widths are more alike."
)
REJECTED_DESPITE_HALVING = (
    "They run into a wall, or are far too long for the model's scale. Shorten T "
    "(trajectory_length)."
)
REJECTED_WITHOUT_FORCE = (
    "The step of Metropolis is too large. Shorten T (trajectory_length), or let tune find it."
)
FOR_OTHER_SAMPLERS = (
    "Sample again with a smaller step size (a higher adapt_delta or target_accept), or write the "
    "model in other variables, such as non-centred ones."
)
