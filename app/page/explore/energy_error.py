"""The panel of the energy error: its means, and a histogram of the latest ΔH."""

from collections.abc import Collection

import numpy as np

from app.page.connection.messages import EnergyErrorView
from app.page.connection.packing import packed
from sampler.frontend import WatchedChain
from sampler.tables.energy_error import acceptance_rows, energy_notes, energy_rows

ENERGY_ERROR = "energy-error"  # The panel's name, in a link and among the groups that are in sight.


def describe_energy_error(chain: WatchedChain, hidden: Collection[str]) -> EnergyErrorView | None:
    analysis = chain.analysis
    if analysis.energy_error is None:  # There is no draw yet.
        return None
    rows = energy_rows(analysis)
    if "acceptance" not in hidden:
        rows += acceptance_rows(analysis)
    edges, counts, total = chain.energy_changes.histogram()
    title = f"All {total:,} ΔH"
    if total < analysis.energy_error.trajectories:
        title = f"Last {total:,} ΔH"
    if outside := total - counts.sum():
        title += f" ({outside:,} outside)"
    return {
        "rows": [(row.label, row.value, bool(row.doubt)) for row in rows],
        "notes": energy_notes(analysis),
        "title": title,
        "bars": packed(np.column_stack([edges[:-1], edges[1:], counts])),
    }
