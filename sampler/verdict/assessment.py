"""Can I trust these chains? Every verdict is made here, whoever made the draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from sampler.verdict import bias, checks, comparison, instability
from sampler.verdict.conclusion import conclude, gravest
from sampler.verdict.facts import Facts
from sampler.verdict.quantities import Quantity, slowest
from sampler.verdict.rule import MIXING, TRAPPED, Check
from sampler.verdict.rules.chains import SAMPLES_IN_EACH_CHAIN
from sampler.verdict.shown import Shown

Test = Callable[[Facts, Sequence[Quantity]], Check | None]

# Among equally grave ones, the first gives the reason.
_ALL_CHECKS: tuple[Test, ...] = (
    checks.acceptance,
    checks.movement,
    instability.unstable,
    checks.exact,
    checks.crossings,
    checks.shortest_chain,
    checks.length,
    checks.tails,
    checks.other_mode,
    checks.probes,
    checks.edges,
    checks.agreement,
    checks.skew,
    checks.plateau,
    checks.probe_count,
)
# Those that tell whether one observable's τ_int can be used, even if the chains hide a slower mode.
_CHECKS_OF_ONE: tuple[Test, ...] = (
    checks.acceptance,
    checks.movement,
    checks.exact,
    checks.probes,
    checks.agreement,
    checks.shortest_chain,
    partial(checks.length, fewest=SAMPLES_IN_EACH_CHAIN),
)


def _checked(facts: Facts, quantities: Sequence[Quantity], tests: Sequence[Test]) -> list[Check]:
    found = [*facts.own_checks, *(test(facts, quantities) for test in tests)]
    return [check for check in found if check and check.is_listed]


@dataclass(frozen=True)
class Assessment:
    facts: Facts
    quantities: Sequence[Quantity]
    checks: Sequence[Check]
    contradicted: Sequence[str] = ()  # The observables on which a better sampler disagrees.

    @property
    def verdict(self) -> str:
        return gravest(self.checks).verdict

    def named(self, name: str) -> list[Quantity]:
        """One quantity, or the points of a curve."""
        return [quantity for quantity in self.quantities if quantity.name == name]

    def of_one(self, name: str) -> "Assessment":
        """Of this observable alone."""
        quantities = self.named(name)
        return Assessment(self.facts, quantities, _checked(self.facts, quantities, _CHECKS_OF_ONE))

    def against(self, other: "Assessment", better_sampler: str | None = None) -> "Assessment":
        """With one more check. `better_sampler` names the other, if a gap is this one's fault."""
        gaps = []
        if other.verdict == MIXING:
            gaps = comparison.gaps_between(self.quantities, other.quantities)
        check = comparison.other_side(gaps, better_sampler, self.verdict == MIXING)
        contradicted = []
        if better_sampler:
            contradicted = [gap.here.name for gap in gaps if gap.size > comparison.CLEAR_GAP]
        return Assessment(self.facts, self.quantities, [*self.checks, check], contradicted)

    def showing(self, name: str, symbol: str) -> Shown:
        quantities = self.named(name)
        is_needed = quantities and self.verdict == TRAPPED
        alone = _checked(self.facts, quantities, _ALL_CHECKS) if is_needed else []
        return Shown(symbol, quantities, alone)

    def conclusion(self, shown: Shown | None = None) -> dict[str, Any]:
        """The keys `verdict`, `reason`, `advice`, `better_update`, `needed_steps` and `checks`."""
        return conclude(self.facts, self.quantities, self.checks, shown or Shown())

    def findings(self) -> dict[str, Any]:
        """The keys `slowest`, `probes` and `observables`. Of a curve, the slowest point speaks."""
        facts, quantities = self.facts, self.quantities
        by_name: dict[str, list[Quantity]] = {}
        for quantity in quantities:
            by_name.setdefault(quantity.name, []).append(quantity)
        off = [*(quantity.name for quantity in bias.those_off(quantities)), *self.contradicted]
        sectors_are_counted = bool(facts.probes) and facts.crossings is not None
        slow = slowest(quantities)
        return {
            "slowest": {"observable": slow.name, "tau_int": slow.tau_int},
            "probes": {
                "count": facts.probes or 0,
                "scouts": facts.scouts,
                "crossed": facts.share_elsewhere if sectors_are_counted else None,
                "missed_weight": bias.missed_weight(facts, quantities),
                "off": list(dict.fromkeys(off)),
            },
            "observables": {name: slowest(points).entry() for name, points in by_name.items()},
        }


def assess(facts: Facts, quantities: Sequence[Quantity]) -> Assessment:
    """Make every check that applies. The `quantities` come from `quantities.describe`."""
    return Assessment(facts, quantities, _checked(facts, quantities, _ALL_CHECKS))
