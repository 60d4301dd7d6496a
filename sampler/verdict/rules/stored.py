"""The checks on draws of which less is known: another program made them, or no probe fits."""

from sampler.verdict.rule import AT_LEAST, AT_MOST, STUCK, TRAPPED, Clear, Rule
from sampler.verdict.rules.chains import (
    AGREEMENT,
    CLEARLY_APART_R_HAT,
    CROSSINGS,
    LENGTH,
    PLATEAU,
    unweighted,
)

ACTION = Rule(
    name="action",
    number="The largest difference between a stored action and ours",
    side=AT_MOST,
    limit=1e-6,
    limit_in_words="10⁻⁶ for each component of the field",
    reason="The action is of the order of that number, and rounding stays far below this.",
    if_passed="The stored actions equal ours to {agreement:.0e}.",
    if_failed=(
        "The stored action (actVal) differs from ours by up to {value:.3g}, in {wrong:,} of "
        "{compared}: {causes}."
    ),
    verdict=TRAPPED,
    remedy="",
    is_root_cause=True,
)
SECTORS = Rule(
    name="sectors",
    number="How often the label of the sectors changes, where no probe can reach another one",
    side=AT_LEAST,
    limit=CROSSINGS.limit,
    reason=CROSSINGS.reason,
    if_passed="{who} {changes}, which is enough to weigh the sectors.",
    if_failed="{who} {changes}, so nothing tells how much weight the other sectors have.",
    clear=Clear("a column that `--sectors` names is frozen"),
)
FROZEN = Rule(
    name="frozen",
    number="How often a column of whole numbers changes within a chain",
    side=AT_LEAST,
    limit=1,
    reason="One that never does looks like a frozen topological charge.",
    if_failed=(
        "{never_change}. A constant whole number may be a frozen charge, whose other values the "
        "draws miss. {remedy}"
    ),
    clear=Clear("the column is frozen"),
    remedy="If it is a setting or a label, leave it out with --ignore.",
)
CHANGES = Rule(
    name="changes",
    number="How often such a column changes, if it ever does",
    side=AT_LEAST,
    limit=10,
    reason="It is not known to be a charge, so it is held to less than `sectors`.",
    if_failed="{who} {changes}, like a charge that is freezing.",
)
DIVERGENCES = Rule(
    name="divergences",
    number="The largest share of a chain's transitions that diverged",
    side=AT_MOST,
    limit=0.5,
    reason="Generated quantities can be random while the sampler itself gets nowhere.",
    if_failed="{value:.0%} of the transitions{where} diverged. {remedy}",
    verdict=STUCK,
    remedy="Use a smaller step size, or other parameters for the model.",
)
CONSTANT_COLUMNS = Rule(
    name="constant columns",
    number="The columns that never change, in a chain whose log density does not either",
    side=AT_MOST,
    limit=0,
    reason="They are parameters that the sampler never moved.",
    if_failed=(
        "{never_change}, and neither does the log density: the sampler does not move. {remedy}"
    ),
    verdict=STUCK,
    remedy="If that is meant, as with fixed_param, leave the constant columns out with --ignore.",
)
LONGEST_STAY = Rule(
    name="longest stay",
    number="The most draws for which a column keeps one value",
    side=AT_MOST,
    limit=10,
    limit_in_words="10 times its fourth longest stay, or 1% of the chain if that is more",
    reason="Chance hardly reaches a ratio of four, and three such stays are still seen.",
    if_failed="{stay} on.",
    clear=Clear(
        "the stay lasts to the end",
        STUCK,
        "{stay} to the end. The sampler got stuck, or these rows are padding.",
    ),
)
INTERLEAVING = Rule(
    name="interleaving",
    number="R̂ between chains that seem to take turns, row by row",
    side=AT_MOST,
    limit=CLEARLY_APART_R_HAT,
    reason="This is the limit of Gelman and Rubin. Chains that agree get a note.",
    if_failed="{seen}, and those disagree on {column}: R̂ = {r_hat}. {remedy}",
    verdict=TRAPPED,
    remedy="Tell them apart by a column `chain`, or save an array of chain × draw × column.",
)
AXES = Rule(
    name="axes",
    number="The variance of the mean step of 16 or more chains, over that for independent ones",
    side=AT_MOST,
    limit=3.0,
    reason="Independent chains give 1, and steps that are read as chains give far more.",
    if_failed=(
        "The {chains:,} chains move in step in {column}, so the axes are ambiguous: these may be "
        "steps, and their draws walkers. {remedy} If not, the chains share random numbers or a "
        "warm-up."
    ),
    verdict=TRAPPED,
    remedy="If so, exchange the first two axes.",
)
WEIGHTS = Rule(
    name="weights",
    number="The relative error of the mean weight",
    side=AT_MOST,
    limit=0.1,
    reason="Up to there a weighted mean is nearly linear. By Kish's formula, that is 100 samples.",
    if_passed="The mean of the weights {column} is known to {value:.1%}.",
    if_failed=(
        "The mean of the weights {column} is known only to {value:.0%}: a few draws carry them, "
        "or their signs cancel."
    ),
)
#: By the name of the check that each repeats.
UNWEIGHTED = {rule.name: unweighted(rule) for rule in (LENGTH, AGREEMENT, PLATEAU)}
ALL = (
    ACTION,
    SECTORS,
    FROZEN,
    CHANGES,
    DIVERGENCES,
    CONSTANT_COLUMNS,
    LONGEST_STAY,
    INTERLEAVING,
    AXES,
    WEIGHTS,
    *UNWEIGHTED.values(),
)
