"""A table of text, and the line that says which settings it belongs to."""

from typing import NamedTuple

from sampler.models.formula.parser import parse
from sampler.models.formula.writing import to_text
from sampler.result import Result
from sampler.rounding import counted
from sampler.schema.kinds import Role
from sampler.schema.table import FIELDS, HARMONIC, METROPOLIS, names_with
from sampler.tables.formatting import DASH, number


class Table(NamedTuple):
    heads: list[str]  # Empty for a list of names and values.
    rows: list[list[str]]
    notes: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()  # If any, a sentence for each row.

    def without_blank_columns(self) -> "Table":
        """A column that has only dashes says nothing."""
        kept = [column for column in range(len(self.heads)) if not self._is_blank(column)]
        if not kept:
            return self
        heads = [self.heads[column] for column in kept]
        rows = [[row[column] for column in kept] for row in self.rows]
        return self._replace(heads=heads, rows=rows)

    def _is_blank(self, column: int) -> bool:
        return all(row[column] in ("", DASH) for row in self.rows)


def how_it_was_read(settings: Result) -> str:
    """A typed action with its brackets, or nothing if there is none."""
    action = settings.get("action")
    return f"Read as S = {to_text(parse(action))}" if action else ""


def describe(settings: Result) -> str:
    """One line that names the model and the main settings."""
    of_model = [name for name in settings if name in names_with(Role.MODEL)]
    names = [*of_model, "n_md", "trajectory_length", *names_with(Role.UPDATE)]
    if settings.get("integrator") == METROPOLIS:
        names.remove("n_md")
    values = [
        f"{FIELDS[name].label} = {number(settings[name])}"
        for name in names
        if isinstance(settings.get(name), int | float)
    ]
    if settings.get("action"):
        values.insert(0, f"S = {' '.join(settings['action'].split())}")
    if settings.get("integrator") == HARMONIC:
        values.append("harmonic integrator")
    elif settings.get("integrator") == METROPOLIS:
        values.append("Metropolis")
    name = settings["lattice"]["name"] if settings.get("lattice") else settings["model"]
    name = name or "Several models"  # A scan may vary the model.
    if name == "series" and not values:
        count, draws = settings["chains"], settings["steps"]
        chains = f"{count:,} chains of up to" if count > 1 else "1 chain of"
        return f"Stored series: {chains} {counted(draws, 'draws')}"
    return f"{name}: {', '.join(values)}" if values else name
