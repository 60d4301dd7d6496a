"""What every reader of series returns, and the limits that they share."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sampler.arrays import Array
from sampler.errors import InputError

# A file of series is read whole, so these limits keep it within a laptop's memory.
MAX_BYTES = 2**28
MAX_CHAINS = 1000
MAX_COLUMNS = 2000
MAX_VALUES = 20_000_000


class SeriesChain(NamedTuple):
    program: str
    names: list[str]
    values: Array  # Draw × column. A missing value is NaN.
    divergences: int | None
    notes: list[str]
    lines: Array | None = None  # On which each draw stands, in a file of text.
    counters: Sequence[str] = ()  # Columns that were left out, since they count the draws.
    log_density: Array | None = None  # The sampler's own record, which shows whether it moves.
    has_diverged: Array | None = None  # For each draw.
    keys: Sequence[str] = ()  # Columns by whose values the rows were sorted into series.
    sign: str | None = None  # A column of weights by which the others are multiplied already.

    def place(self, draw: int) -> str:
        return f"draw {draw + 1:,}" if self.lines is None else f"line {self.lines[draw]}"

    def rows(self, chosen: Array | slice) -> "SeriesChain":
        lines = None if self.lines is None else self.lines[chosen]
        has_diverged = None if self.has_diverged is None else self.has_diverged[chosen]
        return self._replace(values=self.values[chosen], lines=lines, has_diverged=has_diverged)

    def columns(self, names: list[str]) -> "SeriesChain":
        """With only these, in this order."""
        if names == self.names:
            return self
        place = {name: column for column, name in enumerate(self.names)}
        return self._replace(names=names, values=self.values[:, [place[name] for name in names]])

    def without(self, names: Collection[str]) -> "SeriesChain":
        return self.columns([name for name in self.names if name not in names])


def check_size(chains: int = 1, draws: int = 1, columns: int = 1) -> None:
    for count, limit, what in (
        (chains, MAX_CHAINS, "chains"),
        (columns, MAX_COLUMNS, "columns"),
        (chains * draws * columns, MAX_VALUES, "values"),
    ):
        if count > limit:
            raise InputError(f"it holds {count:,} {what}, and the limit is {limit:,}")
    if not chains * draws * columns:
        raise InputError("it holds no draws")


def numbered(columns: int) -> list[str]:
    return [f"column {number}" for number in range(1, columns + 1)]
