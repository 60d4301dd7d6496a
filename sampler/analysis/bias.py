"""What the probes say: which means are off, by how much, and how much weight is missed."""

import math
from collections.abc import Sequence

from sampler.analysis.evidence import Facts, Quantity
from sampler.rounding import significant

SIGNIFICANT = 4.0  # Standard errors.
NEGLIGIBLE_WEIGHT = 0.01
AGREEING_R_HAT = 1.05
_EXACT_ACCURACY = 2e-4  # Relative; that of the coarsest quadrature.
_LIKELY = 3.0
_RESOLVED = 2.0  # Standard errors, from which the scouts' estimate of a bias is worth quoting.


def deviation(value: float, error: float) -> float:
    """In standard errors; 0 if either is unknown."""
    ratio = abs(value) / error if error else math.nan
    return 0.0 if math.isnan(ratio) else ratio


def miss_of_exact(quantity: Quantity) -> float:
    error = math.hypot(quantity.error, _EXACT_ACCURACY * quantity.exact)
    return deviation(quantity.mean - quantity.exact, error) / quantity.leniency


def significance(quantity: Quantity) -> float:
    """How surely probes or scouts move its mean."""
    by_probes = deviation(quantity.shift, quantity.shift_error)
    return max(by_probes, deviation(quantity.bias, quantity.bias_error)) / quantity.leniency


def size(quantity: Quantity) -> float:
    """The bias. One probe goes only a part of the way, but may be all that is resolved."""
    resolved = deviation(quantity.bias, quantity.bias_error) > _RESOLVED
    proven = not quantity.spread and abs(quantity.bias) > abs(quantity.shift)
    return quantity.bias if resolved or proven or math.isnan(quantity.shift) else -quantity.shift


def weight_behind(quantity: Quantity) -> float:
    """The least weight that must move to change its mean so much (Nishiyama, arXiv:2212.05820)."""
    squared = size(quantity) ** 2
    scouts = quantity.spread if math.isnan(quantity.scout_spread) else quantity.scout_spread
    if not quantity.spread:  # A sign that the chain never changed: each flip moves it by 2.
        return abs(size(quantity)) / 2
    return squared / (squared + (quantity.spread + scouts) ** 2)


def matters(quantity: Quantity) -> bool:
    return abs(size(quantity)) > quantity.error or weight_behind(quantity) >= NEGLIGIBLE_WEIGHT


def _is_proven(quantity: Quantity) -> bool:
    """If the chain holds it constant, then any change is proof."""
    changed = not quantity.spread and abs(quantity.shift) > 0
    return (changed or significance(quantity) > SIGNIFICANT) and matters(quantity)


def those_off(quantities: Sequence[Quantity]) -> list[Quantity]:
    """Once one mean is proven wrong, weaker evidence is enough to warn of another."""
    if not any(map(_is_proven, quantities)):
        return []
    return [q for q in quantities if _is_proven(q) or deviation(q.bias, q.bias_error) > _LIKELY]


def missed_weight(facts: Facts, quantities: Sequence[Quantity]) -> float | None:
    """A rough lower bound. What flows out of a sector that a chain never left is missed, too."""
    if not facts.probes:
        return None
    stayed = facts.crossings is not None and facts.crossings < len(facts.lengths)
    outflow = facts.share_elsewhere if stayed else 0.0
    return max([outflow / (1 + outflow), *map(weight_behind, those_off(quantities))])


def _rough(value: float) -> str:
    return f"{significant(abs(value), 2):g}"


def _describe_bias(quantity: Quantity) -> str:
    bias = size(quantity)
    amount = f"at least {_rough(bias)}"
    if bias == quantity.bias:
        amount = f"about {_rough(bias)} ± {_rough(quantity.bias_error)}"
    return f"⟨{quantity.label}⟩ is too {'high' if bias > 0 else 'low'} by {amount}"


def _describe_bound(quantity: Quantity) -> str:
    """A bound that is wide against the error bar does not make a mean safe, so it is given."""
    bound = abs(quantity.bias) + 2 * quantity.bias_error
    return f"⟨{quantity.label}⟩" + (f" (under {_rough(bound)})" if bound > 0 else "")


def _is_doubtful(quantity: Quantity) -> bool:
    return quantity.r_hat > AGREEING_R_HAT or miss_of_exact(quantity) > SIGNIFICANT


def explain(facts: Facts, quantities: Sequence[Quantity]) -> list[str]:
    """Sentences on how much it matters. Of the values that share a name, the worst speaks."""
    percent, all_off = 100 * (missed_weight(facts, quantities) or 0), those_off(quantities)
    if not percent and not all_off:
        return []
    if percent < 100 * NEGLIGIBLE_WEIGHT and not all_off:
        return [
            f"The probes found about {percent:.1g}% of the weight in sectors that were hardly "
            "visited. They show no mean that this moves beyond its error."
        ]
    ranked = sorted(quantities, key=lambda q: (q in all_off, _is_doubtful(q), significance(q)))
    worst = {quantity.name: quantity for quantity in [*quantities, *ranked]}.values()
    rest = [quantity for quantity in worst if quantity not in all_off]
    groups = {
        "Off": [_describe_bias(quantity) for quantity in worst if quantity in all_off],
        "Not to be trusted": [f"⟨{q.label}⟩" for q in rest if _is_doubtful(q)],
        "No bias seen": [_describe_bound(q) for q in rest if not _is_doubtful(q)],
    }
    lists = [f"{title}: {'; '.join(parts)}." for title, parts in groups.items() if parts]
    return [f"Roughly {_rough(percent)}% of the weight, or more, is missed.", *lists]
