"""What tuning found out about the radial update, NSL's only one, and what follows for its file."""

from typing import NamedTuple

from sampler.result import Result
from sampler.schema.table import STEPS
from sampler.settings.settings import Settings


class RadialFindings(NamedTuple):
    mixed: bool
    #: Those that tuning asked of all its chains together, since an NSL file is one chain.
    iterations: int | None = None

    @classmethod
    def of(cls, tuned: Result) -> "RadialFindings":
        radial = tuned.decision.radial
        steps = radial.advised_steps or 0
        if not radial.enough:  # Then it needs at least the length that was tried in vain.
            tried = [row.steps for row in tuned.decision.evidence if row["update"] == "radial"]
            steps = max([steps, *tried])
        iterations = min(steps * tuned.settings.chains, int(STEPS.high))
        return cls(bool(radial.enough), iterations or None)

    def lengthened(self, settings: Settings) -> Settings:
        return settings.but(steps=max(settings.steps, self.iterations or 0))

    def warnings(self) -> list[str]:
        warnings = []
        if not self.mixed:
            warnings.append(
                "The radial update did not mix in tuning, so NSL's chain may not mix either. "
                "Run many chains from Ergoscope's starts (export --starts), and check them."
            )
        if self.iterations:
            asked = f"Tuning asks for at least {self.iterations:,} iterations in all"
            warnings.append(f"{asked}." if self.mixed else f"{asked}, which may still be too few.")
        return warnings

    def shortfall(self, settings: Settings, starts: int) -> list[str]:
        """For a length that the user chose."""
        total = settings.steps * max(starts, 1)
        if total >= (self.iterations or 0):
            return []
        return [f"This export has only {total:,}. Raise steps, or leave it out."]
