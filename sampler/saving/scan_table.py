"""The points of a scan, or of a scaling study, as CSV. The same file lets either resume."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sampler.errors import InputError
from sampler.files.text import located
from sampler.result import Result, plain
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


def _from_json(text: str) -> Any:
    return plain(json.loads(text))


# Only a grid has these, and only a map the last four. The column `settings` is the whole study's.
_GRID_COLUMNS: dict[str, Any] = {
    "heat": float,
    "observable": str,
    "cpu_seconds": float,
    "at": _from_json,
    "point_settings": _from_json,
    "observables": _from_json,
    "simplest_update": str,
    "is_decided": _COLUMNS["trusted"],
    "plain_hmc": _from_json,
    "comparison": _from_json,
}
_OPTIONAL_COLUMNS = _CONTINUUM_COLUMNS | _GRID_COLUMNS


def _for_spreadsheets(point: Result) -> dict[str, Any]:
    """A grid's JSON cells again, as plain columns. They are not read back."""
    if "at" not in point:
        return {}
    cells = {f"at_{name}": value for name, value in point.at.items()}
    cells["n_md"] = point.settings.n_md
    for name, entry in point.observables.items():
        cells |= {f"mean_{name}": entry.mean, f"error_{name}": entry.error}
    if "plain_hmc" in point:
        for key in ("safe", "missed_weight", "missed_weight_error", "bias", "bias_error"):
            cells[f"plain_hmc_{key}"] = point.plain_hmc[key]
    return cells


def _row(point: Result) -> dict[str, Any]:
    cells = _for_spreadsheets(point) | {**point, "off": " ".join(point.off)}
    if "settings" in point:
        cells["point_settings"] = cells.pop("settings")
    for key, parse in _GRID_COLUMNS.items():
        if parse is _from_json and key in cells:
            cells[key] = json.dumps(cells[key])
    return cells


def format_table(points: Sequence[Result], settings: dict[str, Any]) -> str:
    """The first row also holds the versions and the settings, so the file stays plain CSV."""
    text = io.StringIO()
    about = {"format_version": SCAN_TABLES.latest, "ergoscope_version": __version__}
    about["settings"] = json.dumps(settings)
    rows = [_row(point) for point in points]
    present = dict.fromkeys(key for row in rows for key in row)
    optional = [key for key in _OPTIONAL_COLUMNS if key in present]
    first = [key for key in present if key not in _COLUMNS and key not in optional]
    writer = csv.DictWriter(text, [*first, *_COLUMNS, *optional, *about], lineterminator="\n")
    writer.writeheader()
    for number, row in enumerate(rows):
        writer.writerow(row | about if number == 0 else row)
    return text.getvalue()


def _point(row: dict[str, str]) -> Result:
    cells = upgraded_scan_row(row)
    optional = {key: parse for key, parse in _OPTIONAL_COLUMNS.items() if key in row}
    point = Result()
    for key, parse in (_COLUMNS | optional).items():
        point[key] = parse(cells[key]) if cells[key] else None
    point["off"] = point["off"] or []
    if "point_settings" in point:
        point["settings"] = point.pop("point_settings")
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
