"""Whether the T at which N_MD was tuned resonates. No acceptance rate shows that."""

from sampler.chain.facts import resonance_check
from sampler.chain.resonance import FIRST_DRAW
from sampler.parallel.workers import Reporter, Workers
from sampler.schema.table import PLAIN_HMC
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation


def resonance_notes(
    tuned: Settings, trials: Adaptation, workers: Workers, report: Reporter
) -> list[str]:
    """A long run or a jump may make up for a resonance, but another T is still much faster."""
    brief = tuned.with_update(PLAIN_HMC).but(steps=FIRST_DRAW + 1, measured=frozenset())
    ensemble = trials.branch(brief)
    workers.advance([ensemble], report)
    checks = resonance_check(brief, ensemble.tallies)
    return [f"{check.sentence} {check.remedy} Then tune again." for check in checks]
