"""What every model declares. `target.py` adds the optional parts.

A member may be a plain value, or a property if it depends on the settings.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from sampler.models.parts import Defaults
from sampler.updates.update import Update


class Core(ABC):
    """A distribution exp(−S) over a field of `n_slices` time slices with `n_sites` numbers each."""

    #: Its key in `MODELS` of `schema/catalogue.py`.
    name: str

    @property
    @abstractmethod
    def n_sites(self) -> int: ...

    @property
    @abstractmethod
    def width(self) -> float:
        """The rough spread of one component of the field. Chains start from such a Gaussian."""

    @property
    @abstractmethod
    def gradient_seconds(self) -> float:
        """One gradient's rough cost, from the size alone, so that default lengths never vary."""

    @abstractmethod
    def kernel_data(self) -> Any:
        """The NamedTuple that the kernels take, with new scratch arrays for one chain.

        Give it floats where the kernels expect floats.
        """

    @property
    @abstractmethod
    def observables(self) -> Mapping[str, str]:
        """The name and the symbol of all that its `observe` kernel writes, in that order."""

    @property
    @abstractmethod
    def updates(self) -> tuple[Update, ...]:
        """Those that are valid for this model. The first is its default. `tune` tries them all."""

    @property
    @abstractmethod
    def defaults(self) -> Defaults: ...

    @property
    def n_slices(self) -> int:
        """One slice suits any lattice that has no special direction of time."""
        return 1

    @property
    def dimension(self) -> int:
        return self.n_sites * self.n_slices

    @property
    def settings(self) -> dict[str, Any]:
        """The values that make this model again: the fields of its dataclass."""
        if not dataclasses.is_dataclass(self):
            return {}
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def update_named(self, name: str) -> Update | None:
        return next((update for update in self.updates if update.name == name), None)
