"""The file run.json, which makes a folder of checkpoints a run that can be resumed."""

import json
import re
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from sampler.errors import InputError
from sampler.files.output import write_text
from sampler.files.text import located
from sampler.saving.migrations import SAVED_RUNS, has_checksums, recorded_settings
from sampler.version import __version__

MANIFEST = "run.json"
# This file says that the manifest is absent on purpose: the chains' files are no run yet, or are
# none any more. Without it, they are never removed unasked.
SPARE = "spare"
_CHAIN_FILE = re.compile(r"chain\d+\.(npz|draws)")
_KEPT = "Nothing was removed. Put a copy of that file back, or start anew with overwrite"


class Unfinished(NamedTuple):
    settings: dict[str, Any]
    began_in: int  # The version of the format at the run's first draw.
    mended: list[str]  # What was damaged, kept until a result can tell of it.
    target_error: dict[str, Any] | None = None  # The wanted errors, and the looks so far.


def chain_file(folder: Path, index: int, suffix: str) -> Path:
    return folder / f"chain{index}.{suffix}"


def chain_files(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _CHAIN_FILE.fullmatch(path.name)]


def holds_work(folder: Path) -> bool:
    if (folder / MANIFEST).exists():
        return True
    return folder.exists() and not (folder / SPARE).exists() and bool(chain_files(folder))


def _checksum(content: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(content).encode())


def write_manifest(folder: Path, run: Unfinished) -> None:
    content = {
        "format_version": SAVED_RUNS.latest,
        "began_in_format": run.began_in,
        "ergoscope_version": __version__,
        "settings": run.settings,
        "mended": run.mended,
    }
    if run.target_error:
        content["target_error"] = run.target_error
    write_text(folder / MANIFEST, json.dumps(content | {"checksum": _checksum(content)}))


def read_manifest(folder: Path) -> Unfinished | None:
    """None if the folder holds nothing of a run."""
    damaged = InputError(f"{MANIFEST} is damaged, so the run's settings are unknown. {_KEPT}")
    with located(str(folder)):
        try:
            content = dict(json.loads((folder / MANIFEST).read_bytes()))
            version, settings = content["format_version"], dict(content["settings"])
        except FileNotFoundError:
            if holds_work(folder):
                raise InputError(
                    f"{MANIFEST} is missing, so the settings of its chains are unknown. {_KEPT}"
                ) from None
            return None
        except (ValueError, KeyError, TypeError):
            raise damaged from None
        version = SAVED_RUNS.version_of(version)
        checksum = content.pop("checksum", None)
        if (has_checksums(version) or checksum is not None) and checksum != _checksum(content):
            raise damaged
        began_in = SAVED_RUNS.version_of(content.get("began_in_format", version))
    settings = recorded_settings(SAVED_RUNS, settings, version)
    return Unfinished(settings, began_in, content.get("mended", []), content.get("target_error"))
