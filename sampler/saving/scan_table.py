"""The points of a scan, or of a scaling study, as CSV. The same file lets either resume."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sampler.errors import InputError
from sampler.files.text import located
from sampler.result import Result
from sampler.saving.migrations import SCAN_TABLES, recorded_settings, upgraded_scan_row
from sampler.version import __version__

_COLUMNS: dict[str, Any] = {
    "size": int,
    "sigma_r": float,
    "tau_int": float,
    "tau_int_error": float,
    "hmc_acceptance": float,
    "radial_acceptance": float,
    "crossing_rate": float,
    "steps": int,
    "verdict": str,
    "overall_verdict": str,
    "trusted": lambda text: text.lower() == "true",
    "crossings": int,
    "slowest_observable": str,
    "slowest_tau_int": float,
    "off": str.split,
    "needed_steps": int,
    "reason": str,
    "hmc_acceptance_error": float,
    "radial_acceptance_error": float,
}
# Only a study of the continuum limit has these.
_CONTINUUM_COLUMNS: dict[str, Any] = {"update": str, "coupling": float, "tau_int_at_least": float}


def format_table(points: Sequence[Result], settings: dict[str, Any]) -> str:
    """The first row also holds the versions and the settings, so the file stays plain CSV."""
    text = io.StringIO()
    about = {"format_version": SCAN_TABLES.latest, "ergoscope_version": __version__}
    about["settings"] = json.dumps(settings)
    optional = [key for key in _CONTINUUM_COLUMNS if any(key in point for point in points)]
    columns = [*_COLUMNS, *optional, *about]
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row, point in enumerate(points):
        cells = {**point, "off": " ".join(point.off)}
        if row == 0:
            cells |= about
        writer.writerow(cells)
    return text.getvalue()


def _point(row: dict[str, str]) -> Result:
    cells = upgraded_scan_row(row)
    optional = {key: parse for key, parse in _CONTINUUM_COLUMNS.items() if key in row}
    point = Result()
    for key, parse in (_COLUMNS | optional).items():
        point[key] = parse(cells[key]) if cells[key] else None
    point["off"] = point["off"] or []
    return point


def read_table(path: Path) -> tuple[list[Result], dict[str, Any]]:
    csv.field_size_limit(2**30)  # The settings can hold a large lattice.
    with located(path.name):
        try:
            rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
            about = next(row for row in rows if row["format_version"])
            version = SCAN_TABLES.version_of(about["format_version"])
            settings = recorded_settings(SCAN_TABLES, json.loads(about["settings"]), version)
            return [_point(row) for row in rows], settings
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, StopIteration, csv.Error):
            raise InputError("this is not a table that Ergoscope wrote, so it stays") from None
