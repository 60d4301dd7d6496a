"""Putting a site into its folder: whole or not at all, and over nothing but an earlier site."""

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from app.page.recorded.site import FOLDER_PREFIX, INDEX, MANIFEST, checksum
from sampler.frontend import FORMAT_VERSION, InputError, quote

_DRAFT_PREFIX = ".ergoscope-draft-"


def _earlier_sites(out: Path) -> dict[Path, dict[str, str]]:
    """The folders that `publish` made there, each with the checksums of its site's files."""
    sites = {}
    for path in out.glob(f"{FOLDER_PREFIX}*/{MANIFEST}"):
        try:
            manifest = json.loads(path.read_bytes())
            version, checksums = int(manifest["format_version"]), dict(manifest["checksums"])
        except (ValueError, LookupError, TypeError):
            continue
        if not any(name.startswith(f"{path.parent.name}/") for name in checksums):
            continue  # Somebody has copied or renamed it.
        if version > FORMAT_VERSION:
            raise InputError(f"a newer Ergoscope made the site in {out}; choose another folder")
        sites[path.parent] = checksums
    return sites


def _own_files(site: Path, checksums: Mapping[str, str]) -> list[Path]:
    """Those in its folder that `publish` wrote, but for the manifest."""
    return [path for path in site.iterdir() if f"{site.name}/{path.name}" in checksums]


def _changed_file(out: Path, sites: Mapping[Path, Mapping[str, str]]) -> Path | None:
    """One that would be replaced or removed, and is not as `publish` wrote it."""
    inside = [path for site in sites for path in _own_files(site, sites[site])]
    for path in (out / INDEX, *inside):
        written = {checksums.get(path.relative_to(out).as_posix()) for checksums in sites.values()}
        if path.is_file() and checksum(path.read_bytes()) not in written:
            return path
    return None


def _remove(site: Path, checksums: Mapping[str, str]) -> None:
    """Its folder stays if somebody has put other files into it."""
    for path in (*_own_files(site, checksums), site / MANIFEST):
        path.unlink()
    if not any(site.iterdir()):
        site.rmdir()


def check_folder(out: Path, overwrite: bool) -> None:
    """Refuse now what would otherwise fail after the work is done."""
    shown = quote(str(out), 200)
    if os.path.lexists(out) and not out.is_dir():
        raise InputError(f"{shown} is a file, and a site needs a folder")
    if not out.parent.is_dir():
        raise InputError(f"cannot make {shown}: the folder around it does not exist")
    if not os.access(out if out.exists() else out.parent, os.W_OK):
        raise InputError(f"cannot write to {shown}")
    if not out.exists() or all(path.name.startswith(_DRAFT_PREFIX) for path in out.iterdir()):
        return
    sites = _earlier_sites(out)
    if not sites:
        raise InputError(f"{shown} holds files that publish did not make; choose another folder")
    if not overwrite and (changed := _changed_file(out, sites)):
        raise InputError(
            f"{quote(str(changed), 200)} was changed after it was published; "
            "choose another folder, or use overwrite"
        )


def write_site(out: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    """An earlier site stays whole until the new index.html replaces its own. Other files stay."""
    check_folder(out, overwrite)  # Again, since recording takes minutes.
    exists = out.exists()
    with tempfile.TemporaryDirectory(prefix=_DRAFT_PREFIX, dir=out if exists else out.parent) as at:
        draft = Path(at, "site")  # Unlike the folder around it, this one is not private.
        for path, content in files.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_bytes(content)
        if not exists:
            draft.rename(out)
            return
        (folder,) = draft.glob(f"{FOLDER_PREFIX}*")
        earlier = _earlier_sites(out)
        (out / folder.name).mkdir(exist_ok=True)
        # The manifest goes first, so that whatever is left after a crash is known as ours.
        for file in sorted(folder.iterdir(), key=lambda file: file.name != MANIFEST):
            file.replace(out / folder.name / file.name)
        (draft / INDEX).replace(out / INDEX)
        for site, checksums in earlier.items():
            if site.name != folder.name:
                _remove(site, checksums)
