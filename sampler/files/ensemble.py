"""A stored chain of fields, whichever program wrote it."""

import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import h5py
import numpy as np

from sampler.arrays import Array
from sampler.errors import InputError
from sampler.files import hdf5
from sampler.files.text import located

MAX_CONFIGURATIONS = 10**7
MAX_COMPONENTS = 4096 * 1000  # The most time slices times the most sites.
_MOST_DIGITS = 17  # In the name of a configuration. Such a number fits 64 bits.


class Batch(NamedTuple):
    fields: Array  # By configuration and component; perhaps complex.
    actions: Array  # NaN where none is stored.
    accepted: Array  # Whether, or how probably, the last trajectory was accepted.


@dataclass
class Stored:
    name: str
    program: str
    count: int
    n_sites: int
    dimension: int
    stride: int | None  # Iterations from one configuration to the next.
    #: Field, action and acceptance of one configuration. It raises `Missing` where the file ends.
    configuration: Callable[[int], tuple[Array, complex, float]]
    model: dict[str, Any] = field(default_factory=dict)  # Its settings, if the action is ours.
    other_action: str = ""  # Or else why it is not.
    notes: list[str] = field(default_factory=list)
    update: str | None = None  # The one that went with HMC, if Ergoscope made the chain.

    def __post_init__(self) -> None:
        if not 0 < self.dimension <= MAX_COMPONENTS:
            raise InputError(
                f"a field may have 1 to {MAX_COMPONENTS:,} components, not {self.dimension:,}"
            )
        if self.n_sites < 1 or self.dimension % self.n_sites:
            raise InputError(
                f"a field of {self.dimension:,} values does not fit {self.n_sites:,} sites"
            )

    def read(self, indices: Sequence[int]) -> Batch:
        """As many of them as are whole. The chain then ends at the first that is not."""
        fields, actions, accepted = [], [], []
        for index in indices:
            if index >= self.count:
                break
            try:
                with located(f"{self.name}, configuration {index + 1:,}"):
                    values, action, acceptance = self.configuration(index)
                    _check_finite(values)
            except (hdf5.Missing, *hdf5.DAMAGE):
                self._end_at(index)
                continue
            fields.append(values)
            actions.append(action)
            accepted.append(acceptance)
        shaped = np.reshape(fields, (len(fields), self.dimension))
        return Batch(shaped, np.array(actions, complex), np.array(accepted, float))

    def _end_at(self, index: int) -> None:
        if not index:
            raise InputError(f"{self.name}: its first configuration is not whole")
        self.notes.append(
            f"Configuration {index + 1:,} of {self.count:,} is not whole, so only the first "
            f"{index:,} are used."
        )
        self.count = index


def _check_finite(values: Array) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        raise InputError(f"component {finite.argmin()} of the field is not finite")


def numbered_groups(parent: Any) -> Array:
    """The names that are numbers, in rising order."""
    if not isinstance(parent, h5py.h5g.GroupID):
        raise InputError("the configurations are not a group")
    count = parent.get_num_objs()
    if count > MAX_CONFIGURATIONS:
        raise InputError(
            f"{count:,} configurations are more than the limit, {MAX_CONFIGURATIONS:,}"
        )
    found = array.array("q")

    def keep_if_number(name: bytes) -> None:
        if name.isdigit() and len(name) <= _MOST_DIGITS:
            found.append(int(name))

    parent.links.iterate(keep_if_number)
    if not found:
        raise InputError("the file holds no configuration")
    return np.sort(found)


def stored_action(group: Any) -> complex:
    value = complex(hdf5.numbers(group, "actVal")[0])
    if not np.isfinite(value):
        raise InputError("the stored action is not finite")
    return value
