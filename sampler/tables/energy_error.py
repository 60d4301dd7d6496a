"""The energy error as text, the same on the page and in the terminal."""

from typing import NamedTuple

from sampler.result import Result
from sampler.rounding import in_per_cent
from sampler.tables.formatting import DASH, acceptance_in, number, with_error_and_power
from sampler.tables.table import Table

_PLAIN_RANGE = 1e4  # These means span many powers of ten as the step changes.
_MEANS = {"delta_h": "⟨ΔH⟩", "delta_h_squared": "⟨ΔH²⟩", "exp_minus_delta_h": "⟨exp(−ΔH)⟩"}
_PREDICTION = "erfc(√⟨ΔH⟩ / 2)"
ENERGY_LABELS = {**_MEANS, "predicted_acceptance": _PREDICTION}
_NOT_RECORDED = "The release that made this run did not record the energy error ΔH."


class EnergyRow(NamedTuple):
    label: str
    value: str
    doubt: str | None = None


def energy_rows(result: Result) -> list[EnergyRow]:
    """Of a result that has an `energy_error`."""
    energy = result.energy_error
    rows = [EnergyRow("Step ε", number(energy.step))]
    for key, label in _MEANS.items():
        entry = energy[key]
        value = with_error_and_power(entry.mean, entry.error, _PLAIN_RANGE)
        rows.append(EnergyRow(label, "∞" if entry.mean is None else value, entry.doubt))
    return rows


def acceptance_rows(result: Result) -> list[EnergyRow]:
    """What a Gaussian ΔH with the measured mean would accept, and what was accepted."""
    predicted = result.energy_error.predicted_acceptance
    doubt = "It rests on ⟨ΔH⟩." if predicted.doubt else None
    value = DASH if predicted.mean is None else in_per_cent(predicted.mean, predicted.error)
    return [
        EnergyRow(_PREDICTION, value, doubt),
        EnergyRow("Accepted", acceptance_in(result, "hmc")),
    ]


def energy_notes(result: Result) -> list[str]:
    """Each doubt once, after the means that it is about, and then the other notes."""
    labels_by_doubt: dict[str, list[str]] = {}
    for key, label in _MEANS.items():
        if doubt := result.energy_error[key].doubt:
            labels_by_doubt.setdefault(doubt, []).append(label)
    doubts = [f"{', '.join(labels)}: {doubt}" for doubt, labels in labels_by_doubt.items()]
    return [*doubts, *result.energy_error.notes]


def energy_table(result: Result) -> Table:
    if not result.get("energy_error"):
        return Table([], [], (_NOT_RECORDED,))
    shown = [*energy_rows(result), *acceptance_rows(result)]
    rows = [[row.label, row.value, "not reliable" if row.doubt else ""] for row in shown]
    table = Table(["Energy error", "Value", ""], rows, tuple(energy_notes(result)))
    return table.without_blank_columns()
