"""Which update fits the trap of a model whose barriers are unknown, going by its survey."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from sampler.arrays import Array, axis
from sampler.models.own.trials import rays, show_point
from sampler.models.parts import Pit, Remedy, Tail
from sampler.models.survey.barriers import straight_barrier, turning_barrier
from sampler.models.survey.landmarks import SHALLOWEST_PIT, Landmark, Survey
from sampler.rounding import counted
from sampler.schema.table import PLAIN_HMC

_HEAVY_POWER = 5.0  # HMC still covers a tail that falls faster.
_SCANNED_WIDTHS, _SCANNED_POINTS = 20, 400  # Along each ray from the origin.
_SHARE_OF_RAYS = 1 / 3  # In one dimension, about half of them point the wrong way.
_BARRIER = 4.0  # In S. A lower one is no trap, and a well that much higher has little weight.
# A barrier's height in S times the number of components, all of which tempering must heat and cool.
# Between two Gaussians, τ_int is then about 50, and it soon grows beyond use.
_HIGHEST_TEMPERED = 400.0
_SAME_PLACE = 1e-6  # In widths.
_SAME_DEPTH = 0.01  # In S. Exact copies differ only by how far their descents got.
_MOST_SHOWN_MODES = 3

_SENTENCES = {
    "site-radial": "Use the update site-radial, which rescales each component by itself.",
    "sinh-radial": "Use the update sinh-radial, whose steps are made for such heavy tails.",
    "radial": "Add radial updates (σ_R > 0), which cross barriers that lie around the origin.",
    "tempered": "Use the update tempered, which heats a trajectory over finite barriers.",
}
_LAST_RESORT = (
    "A radial update is centred on the origin and cannot change a sign, and tempering cannot pass "
    "an infinite barrier. Try more heat or the update site-radial, or write the model in variables "
    "in which its modes are joined."
)
_NO_UPDATE = "No update joins the modes of this model well enough to weigh them."
_FOR_A_PIT = (
    "No update reaches into a pit unless its wall lies where one component is 0. Write the model "
    "in a variable in which that wall is infinitely far away, such as the logarithm of the "
    "distance from it."
)
_RELABELLED = (
    "The other modes are relabelled copies: they have the same numbers in another order. Only "
    "observables that do not depend on that order are right. Sort the components, or allow only "
    "one order."
)


class Cures:
    def __init__(self, survey: Survey, tail: Tail, last_resort: str = "") -> None:
        self._survey, self._tail, self._last_resort = survey, tail, last_resort

    @functools.cached_property
    def _modes(self) -> list[Landmark]:
        return [each for each in self._survey.with_weight() if each.is_bottom]

    def pit_beyond(self, update: str) -> Pit | None:
        """Scaling leads into a pit at 0, if it leaves the other components alone."""
        scales_one = update == "site-radial"
        if len(self._survey.centre) == 1:
            scales_one = update in ("site-radial", "radial", "sinh-radial")
        pits = [pit for each in self._survey.with_weight() for pit in each.pits]
        # A power of 1 or more could not be normalised along a wall. It is the tip of a funnel.
        pits = [pit for pit in pits if SHALLOWEST_PIT < pit.power < 1]
        if scales_one:
            near = _SAME_PLACE * self._survey.width
            pits = [pit for pit in pits if pit.place is None or abs(pit.place) > near]
        return max(pits, key=lambda pit: pit.power, default=None)

    def _has_shells(self) -> bool:
        """Whether many rays from the origin pass two wells, so that scaling often joins them."""
        dim = len(self._survey.centre)
        radii = self._survey.width * np.linspace(0, _SCANNED_WIDTHS, _SCANNED_POINTS + 1)[1:]
        directions = [axis(dim, 0), *(ray / np.linalg.norm(ray) for ray in rays(dim))]
        actions = np.array([self._survey.actions(np.outer(radii, each)) for each in directions])
        profiles = actions - (dim - 1) * np.log(radii)
        lowest_inside = np.minimum.accumulate(profiles, axis=1)
        lowest_outside = np.minimum.accumulate(profiles[:, ::-1], axis=1)[:, ::-1]
        higher_well = np.maximum(lowest_inside, lowest_outside)
        both_have_weight = higher_well < profiles.min() + _BARRIER
        passes_two = (both_have_weight & (profiles > higher_well + _BARRIER)).any(axis=1)
        return bool(passes_two.mean() >= _SHARE_OF_RAYS)

    @functools.cached_property
    def _barriers(self) -> Array:
        """Between each two modes: on the straight way, and on an arc from ray to ray."""
        barriers = np.zeros((2, len(self._modes), len(self._modes)))
        for (i, one), (j, other) in itertools.combinations(enumerate(self._modes), 2):
            for way, barrier in enumerate((straight_barrier, turning_barrier)):
                height = barrier(self._survey.actions, one.point, other.point)
                barriers[way, i, j] = barriers[way, j, i] = height
        return barriers

    @functools.cached_property
    def _fitting(self) -> list[str]:
        """The updates that reach all that the survey found, the likeliest first."""
        if self.pit_beyond(PLAIN_HMC):
            return [] if self.pit_beyond("site-radial") else ["site-radial"]
        straight, turning = self._barriers
        cures = []
        if self._tail.power < _HEAVY_POWER:
            cures.append("sinh-radial")
        if self._has_shells() and _joins_all(np.minimum(straight, turning) < _BARRIER):
            cures.append("radial")
        if _joins_all(straight * len(self._survey.centre) < _HIGHEST_TEMPERED):
            cures.append("tempered")
        return cures

    def where_the_modes_lie(self) -> list[str]:
        if not self._modes:
            return []
        _, groups = connected_components(self._barriers[0] < _BARRIER)
        heaviest_of_each = np.unique(groups, return_index=True)[1]
        modes = [self._modes[number] for number in heaviest_of_each]
        if len(modes) < 2:
            return []
        shown = [show_point(_in_few_digits(mode)) for mode in modes[:_MOST_SHOWN_MODES]]
        if len(modes) > len(shown):
            shown.append(f"at least {counted(len(modes) - len(shown), 'more places')}")
        sentences = [f"The modes lie around {', '.join(shown[:-1])} and {shown[-1]}."]
        if _are_relabelled(modes):
            sentences.append(_RELABELLED)
        return sentences

    def after(self, update: str) -> Remedy:
        """The first of the fitting updates, or the one after that which has failed."""
        cures = self._fitting
        untried = cures[cures.index(update) + 1 :] if update in cures else cures
        if untried:
            sentences = [_SENTENCES[untried[0]]]
            if _are_relabelled(self._modes):
                sentences.append(_RELABELLED)
            # A chain in a heavy tail only looks slow, and meets no barrier for probes to find.
            return Remedy(" ".join(sentences), untried[0], is_certain=untried[0] == "sinh-radial")
        if self.pit_beyond("site-radial"):
            return Remedy(_FOR_A_PIT)
        first = _LAST_RESORT if cures else _NO_UPDATE
        return Remedy(" ".join([first, *self.where_the_modes_lie(), self._last_resort]).strip())


def _joins_all(is_joined: Array) -> bool:
    return len(is_joined) < 2 or connected_components(is_joined)[0] == 1


def _in_few_digits(mode: Landmark) -> Array:
    """Its point, to about a tenth of its widths."""
    units = 10 ** np.floor(np.log10(mode.widths / 3))
    return np.round(mode.point / units) * units + 0.0  # Never −0.


def _are_relabelled(modes: Sequence[Landmark]) -> bool:
    """Whether there are several, which all have the components of the first, in any order."""
    if len(modes) < 2 or np.ptp([mode.action for mode in modes]) > _SAME_DEPTH:
        return False
    first, accuracy = np.sort(modes[0].point), modes[0].widths.min()
    return all(np.abs(np.sort(mode.point) - first).max() < accuracy for mode in modes[1:])
