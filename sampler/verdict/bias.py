"""What the probes say: which means are off, by how much, and how much weight is missed."""

import math
from collections.abc import Sequence

from sampler.rounding import significant
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Quantity
from sampler.verdict.rules.chains import AGREEMENT, SIGNIFICANT

NEGLIGIBLE_WEIGHT = 0.01
_EXACT_ACCURACY = 2e-4  # Relative; that of the coarsest quadrature.
_MOST_NAMED = 3  # Observables in one sentence.
_MOST_QUOTED = 2 * _MOST_NAMED  # Biases.
_LIKELY = 3.0  # Standard errors that are enough once another mean is proven wrong.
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
    by_scouts = deviation(quantity.bias, quantity.bias_error)
    return max(by_probes, by_scouts) / quantity.leniency


def _scouts_tell_the_size(quantity: Quantity) -> bool:
    if math.isnan(quantity.shift) or deviation(quantity.bias, quantity.bias_error) > _RESOLVED:
        return True
    is_constant = quantity.spread == 0  # Then whatever they found is no noise.
    return is_constant and abs(quantity.bias) > abs(quantity.shift)


def size(quantity: Quantity) -> float:
    """The bias. One probe goes only a part of the way, but may be all that is resolved."""
    return quantity.bias if _scouts_tell_the_size(quantity) else -quantity.shift


def weight_behind(quantity: Quantity, less_errors: float = 0.0) -> float:
    """The least weight that must move to change its mean so much (Nishiyama, arXiv:2212.05820).

    The change is first reduced by `less_errors` of its standard errors.
    """
    by_scouts = _scouts_tell_the_size(quantity)
    error = quantity.bias_error if by_scouts else quantity.shift_error
    change = abs(size(quantity))
    if error > 0:
        change = max(change - less_errors * error, 0.0)
    if quantity.spread == 0:  # A sign that the chain never changed: each flip moves it by 2.
        moved = change / 2
    else:
        # Where the probes land, the spread is at most that of their origins plus their shifts'.
        there = quantity.scout_spread if by_scouts else quantity.spread + quantity.shift_spread
        moved = change**2 / (change**2 + (quantity.spread + there) ** 2)
    # Scouts go back and forth. But one probe may take every copy out of a half of the weight.
    return moved if by_scouts else moved / (1 + moved)


def matters(quantity: Quantity) -> bool:
    return abs(size(quantity)) > quantity.error or weight_behind(quantity) >= NEGLIGIBLE_WEIGHT


def _is_proven(quantity: Quantity) -> bool:
    """If the chain holds it constant, then any change is proof."""
    constant_changed = quantity.spread == 0 and abs(quantity.shift) > 0
    return (constant_changed or significance(quantity) > SIGNIFICANT) and matters(quantity)


def those_off(quantities: Sequence[Quantity]) -> list[Quantity]:
    """Once one mean is proven wrong, weaker evidence is enough to warn of another."""
    if not any(map(_is_proven, quantities)):
        return []
    return [q for q in quantities if _is_proven(q) or deviation(q.bias, q.bias_error) > _LIKELY]


def missed_weight(facts: Facts, quantities: Sequence[Quantity]) -> float | None:
    """A rough lower bound. What flows out of a sector that a chain never left is missed, too."""
    if not facts.probes:
        return None
    bounds = [weight_behind(quantity, _RESOLVED) for quantity in those_off(quantities)]
    a_chain_stayed = facts.changes and facts.changes.for_each_label < len(facts.lengths)
    outflow = facts.share_elsewhere if a_chain_stayed else 0.0
    return max([outflow / (1 + outflow), *bounds])


def listed(items: Sequence[str]) -> str:
    """As a sentence names them. The rest are counted."""
    shown = list(items[:_MOST_NAMED])
    if len(items) > _MOST_NAMED:
        shown.append(f"{len(items) - _MOST_NAMED:,} more")
    *first, last = shown
    return f"{', '.join(first)} and {last}" if first else last


def _rough(value: float) -> str:
    return f"{significant(abs(value), 2):g}"


def _describe_bias(quantity: Quantity) -> str:
    direction = "high" if size(quantity) > 0 else "low"
    if _scouts_tell_the_size(quantity):
        amount = f"about {_rough(quantity.bias)} ± {_rough(quantity.bias_error)}"
    else:
        amount = f"at least {_rough(quantity.shift)}"
    return f"⟨{quantity.label}⟩ is too {direction} by {amount}"


def _describe_bound(quantity: Quantity) -> str:
    """A bound that is wide against the error bar does not make a mean safe, so it is given."""
    bound = abs(quantity.bias) + 2 * quantity.bias_error
    if bound > 0:
        return f"⟨{quantity.label}⟩ (to within {_rough(bound)})"
    return f"⟨{quantity.label}⟩"


def _is_doubtful(quantity: Quantity) -> bool:
    return quantity.r_hat > AGREEMENT.limit or miss_of_exact(quantity) > SIGNIFICANT


def _worst_of_each_name(quantities: Sequence[Quantity], off: Sequence[Quantity]) -> list[Quantity]:
    """The points of a curve share a name, and one of them speaks for all."""

    def badness(quantity: Quantity) -> tuple[bool, bool, float]:
        return quantity in off, _is_doubtful(quantity), significance(quantity)

    by_name: dict[str, list[Quantity]] = {}
    for quantity in quantities:
        by_name.setdefault(quantity.name, []).append(quantity)
    return [max(points, key=badness) for points in by_name.values()]


def explain(facts: Facts, quantities: Sequence[Quantity]) -> list[str]:
    """Sentences on how much it matters."""
    missed, all_off = missed_weight(facts, quantities) or 0, those_off(quantities)
    if not all_off and not missed:
        return []
    if not all_off and missed < NEGLIGIBLE_WEIGHT:
        return [
            f"The probes found about {100 * missed:.1g}% of the weight in sectors that were hardly "
            "visited. They are too few to tell which means that moves."
        ]
    off, doubtful, unharmed = [], [], []
    for quantity in _worst_of_each_name(quantities, all_off):
        # The probes can change a constant both ways, as they do a charge that is frozen at 0.
        if quantity in all_off and significance(quantity) > _RESOLVED:
            off.append(_describe_bias(quantity))
        elif quantity in all_off or _is_doubtful(quantity):
            doubtful.append(f"⟨{quantity.label}⟩")
        else:
            unharmed.append(_describe_bound(quantity))
    sentences = []
    if missed:
        sentences.append(f"Roughly {_rough(100 * missed)}% of the weight, or more, is missed.")
    for first in range(0, min(len(off), _MOST_QUOTED), _MOST_NAMED):
        sentences.append(f"{'; '.join(off[first : first + _MOST_NAMED])}.")
    if len(off) > _MOST_QUOTED:
        sentences.append(f"The probes find a bias in {len(off):,} observables in all.")
    if doubtful:
        sentences.append(f"Do not trust {listed(doubtful)}.")
    if unharmed:
        sentences.append(f"The probes see no bias in {listed(unharmed)}.")
    return sentences
