"""Whether the harmonic integrator gives independent samples more cheaply than the tuned one."""

from sampler.parallel.workers import Reporter, Workers
from sampler.result import Result
from sampler.rounding import significant
from sampler.schema.table import HARMONIC, N_MD
from sampler.settings.settings import Settings
from sampler.tuning.adaptation import Adaptation
from sampler.tuning.decision import CLEAR_LEAD
from sampler.tuning.pilots import Pilot


def may_try_harmonic(settings: Settings) -> bool:
    """Whoever asks for Metropolis wants no force, and so no integrator."""
    is_offered = settings.target.gaussian is not None
    return is_offered and settings.uses_n_md and settings.integrator != HARMONIC


def tuned_for_harmonic(
    settings: Settings, wanted_rate: float, workers: Workers, report: Reporter
) -> tuple[Settings, Adaptation]:
    """With chains of its own, since this integrator fits its modes during the warm-up."""
    gaussian = settings.target.gaussian
    assert gaussian is not None
    guess = settings.but(integrator=HARMONIC, n_md=round(min(gaussian.harmonic_n_md, N_MD.high)))
    trials = Adaptation(guess, workers, report)
    n_md, _ = trials.find_n_md(guess, wanted_rate)
    return guess.but(n_md=n_md), trials


def _answer(harmonic: Pilot, usual: Pilot) -> tuple[bool | None, float | None, str]:
    """Whether it is faster, by which factor, and both in words."""
    step, other = harmonic.settings.step_in_words, usual.settings.integrator
    if not harmonic.row.trusted and not usual.row.trusted:
        return None, None, f"Undecided, since neither it nor {other} mixed in the time allowed."
    if not harmonic.row.trusted:
        return False, None, f"No. With {step} it did not mix in the time allowed."
    if not usual.row.trusted:
        return True, None, f"Yes. With {step} it mixes, which {other} did not in the time allowed."
    gain = usual.cost / harmonic.cost
    speed = f"With {step} it mixes {significant(gain, 2):,g} times as fast as {other}."
    if gain > CLEAR_LEAD:
        return True, gain, f"Yes. {speed}"
    return False, gain, f"{'Not clearly' if gain > 1 else 'No'}. {speed}"


def judge_harmonic(harmonic: Pilot, usual: Pilot) -> Result:
    """Both have the same update. The usual integrator stays unless it is clearly beaten."""
    is_faster, gain, sentence = _answer(harmonic, usual)
    return Result(
        faster=is_faster,
        gain=gain,
        update=harmonic.settings.update_name,
        n_md=harmonic.settings.n_md,
        sentence=sentence,
        point=harmonic.row,
    )
