"""A model is the core of `core.py` and five optional parts, whose members all have defaults.

Commands, files and the page ask a model what it offers, and never for its class.
"""

import contextlib
import functools
from typing import Any

import numpy as np

from sampler.lattices.lattice import Lattice
from sampler.lattices.system import System
from sampler.models.core import Core
from sampler.models.measurement import Measurement
from sampler.models.parts import (
    CheapForce,
    Continuum,
    ExactGrid,
    GaussianPart,
    Pit,
    Portrait,
    Remedy,
    Sectors,
    Size,
    Slider,
    Tails,
)
from sampler.models.planes import SITES, Plane, site_plane
from sampler.models.starts import Starts
from sampler.models.survey.landmarks import Survey
from sampler.updates.leap import leaps
from sampler.updates.update import Update


class Barriers(Core):
    """Where chains begin, what traps them, and how the verdict looks behind that."""

    @property
    def starts(self) -> Starts:
        return Starts(self.n_slices, self.n_sites, self.width)

    @property
    def sectors(self) -> Sectors | None:
        """With these, crossings are counted and points are coloured."""
        return None

    @functools.cached_property
    def survey(self) -> Survey:
        """Its wells, which are sought only if the probe or the advice asks for them."""
        centre = np.zeros(self.dimension)
        return Survey(self.kernel_data, centre, self.width, self.gradient_seconds)

    @property
    def probe(self) -> Update:
        """The update that is likeliest to cross this model's barriers.

        The default leaps blindly and between the survey's wells, which is not valid for angles.
        A model that has `sectors` and keeps this default passes only if its chain crosses often.
        """
        return leaps(self.width, self.gradient_seconds / 2, self.survey.wells)

    @property
    def scout(self) -> Update:
        """What a scout does between its trajectories. It may be dearer than the probe."""
        return self.probe

    def remedy(self, update: str) -> Remedy:
        """What to do about a chain that is trapped with this update, or with PLAIN_HMC."""
        for other in self.updates:
            if other.name != update:
                return Remedy(f"Try the update {other.name}.", other.name)
        return Remedy("Run longer, or make more updates in each iteration (n_radial).")

    def why_not(self, update: str) -> str:
        """The reason why a built-in update is not among its `updates`, if there is one to give."""
        return ""


class Answers(Core):
    """What is known of its observables before any draw, and what more it can measure."""

    def exact_means(self) -> dict[str, float]:
        """Those observables whose mean is known exactly."""
        return {}

    @property
    def exact_grid(self) -> ExactGrid | None:
        """The grid from which the exact means come, if they hold only for the weight on it."""
        return None

    @property
    def tails(self) -> Tails | None:
        """How the weight falls far out, if that had to be measured and may be slowly."""
        return None

    @property
    def caveats(self) -> tuple[str, ...]:
        """Sentences that end the advice, such as where its action is undefined."""
        return ()

    def lacks(self, observable: str) -> str | None:
        """The first of "mean" and "variance" that a heavy tail denies this observable."""
        return self.tails.lacks(observable) if self.tails else None

    @property
    def measurements(self) -> tuple[Measurement, ...]:
        """What it can measure at extra cost."""
        return ()

    def measurement_named(self, switch: str) -> Measurement | None:
        return next((each for each in self.measurements if each.switch == switch), None)


class Pictures(Core):
    """How the page shows it."""

    @property
    def planes(self) -> tuple[str, ...]:
        """SITES, SECTORS or both. The page opens with the first.

        SITES shows two sites, each summed over the slices. SECTORS shows the `sector_point` kernel.
        """
        return (SITES,)

    def plane(self, sites: tuple[int, int]) -> Plane:
        """That of two sites, or the one that `SECTOR_PLANE` stands for.

        A model that offers SECTORS gives those axes itself, and can leave the sites to `super()`.
        """
        return site_plane("x", sites, self.width, self.n_slices)

    @property
    def portrait(self) -> Portrait | None:
        """For angles: a picture of the whole field, beside the history of its sector Q."""
        return None

    @property
    def latex(self) -> str | None:
        """The action, typeset: what follows "S =" on the page."""
        return None

    @property
    def slider(self) -> Slider | None:
        """The page's third slider. It is logarithmic if its span lies above 0."""
        return None


class Studies(Core):
    """What the harmonic integrator, the cheap force, `scaling` and `export` need."""

    #: The lattice on which its electrons hop, and their couplings. NSL needs these.
    system: System | None = None

    @property
    def lattice(self) -> Lattice | None:
        return self.system.lattice if self.system else None

    @property
    def gaussian(self) -> GaussianPart | None:
        """Without it, the harmonic integrator is refused."""
        return None

    @property
    def cheap_force(self) -> CheapForce | None:
        """Without it, the force is always the exact one."""
        return None

    @property
    def size(self) -> Size | None:
        """What `scaling` varies. That also needs a radial update or a `continuum`."""
        return None

    @property
    def continuum(self) -> Continuum | None:
        """For `scaling` and the page. It needs `size`, and follows the first sector observable."""
        return None

    @property
    def scratch_bytes(self) -> int:
        """The memory that one chain's kernel data takes, if that is worth a mention."""
        return 0


class Risks(Core):
    """What can go wrong in a model that nobody has studied."""

    #: Whether an observable may come out as infinite or NaN.
    may_not_be_finite = False
    #: Whether it may have modes that nobody knows of.
    may_hide_modes = False
    #: A trap that the verdict cannot see in this model, and what to do about that.
    blind_spot = ""

    def pit_beyond(self, update: str) -> Pit | None:
        """The steepest pit at a wall, among those into which this update does not lead."""
        return None

    def reporting_failures(self, data: Any) -> contextlib.AbstractContextManager[None]:
        """Around kernels that use this kernel data. It raises the error that they could not."""
        return contextlib.nullcontext()

    def signature(self) -> dict[str, Any] | None:
        """What tells this model from another, where its settings do not."""
        return None


class Target(Barriers, Answers, Pictures, Studies, Risks):
    """The class that a model extends. Instances are immutable and hashable."""
