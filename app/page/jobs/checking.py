"""The Check tab's work: `sampler.check` on a visitor's uploads."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any

import sampler
from app.page.jobs.complaints import complaining_at, reworded, without_flags
from app.page.jobs.jobs import Job
from app.page.jobs.uploads import Upload
from app.page.settings.setup import Setup
from sampler import tables
from sampler.frontend import InputError, Result, holds_parameters
from sampler.schema.table import CHECK_WARMUP

_MOST_NAMED = 3  # More files would not fit a line.


def _page_lattice(setup: Setup) -> dict[str, Any]:
    """With κ in its bonds. U, β and N_t are those that the ensemble holds."""
    system = setup.settings.target.system
    if system is None:
        raise InputError("the page's model has no lattice; choose one, or add NSL's YAML file")
    bonds = [(i, j, strength * system.kappa) for i, j, strength in system.lattice.bonds]
    return {"name": system.lattice.name, "sites": system.n_sites, "bonds": bonds}


def _refuse_copies(files: Sequence[Upload]) -> None:
    """Each upload has a path of its own, so only its content shows that it came twice."""
    seen: dict[bytes, Upload] = {}
    for file in files:
        with file.path.open("rb") as content:
            digest = hashlib.file_digest(content, "sha256").digest()
        first = seen.setdefault(digest, file)
        if first is not file:
            raise InputError(f"{file.name} equals {first.name}, so its draws would count twice")


class CheckJob(Job):
    def __init__(self, setup: Setup, options: Mapping[str, Any], uploads: Sequence[Upload]) -> None:
        self._uploads = uploads
        warmup = str(options.get("warmup", "")).strip()
        with complaining_at("check", "warmup"):
            self._warmup = CHECK_WARMUP.parse(warmup) if warmup else None
        has_yaml = any(holds_parameters(file.path) for file in uploads)
        if has_yaml and setup.settings.target.system is None:  # Then there is only one lattice.
            options = {**options, "page_lattice": False}
        with complaining_at("check", "page_lattice"):
            lattice = _page_lattice(setup) if options.get("page_lattice") else None
        arguments = {
            "warmup": self._warmup,
            "ignore": str(options.get("ignore", "")),
            "weights": str(options.get("weights", "")).strip() or None,
            "sectors": str(options.get("sectors", "")).strip() or None,
            "target_error": str(options.get("target_error", "")).strip() or None,
            "correlators": bool(options.get("correlators")),
            "physics": bool(options.get("physics")),
            "lattice": lattice,
        }
        super().__init__("check", setup, options, arguments)

    def mark(self, setup: Setup, uploads: Sequence[Upload]) -> str:
        """Why the result is not one of these files and this lattice, or "" if it is."""
        if list(uploads) != list(self._uploads):
            names = [file.name for file in self._uploads]
            more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            return f"This result belongs to other files: {', '.join(names[:_MOST_NAMED])}{more}."
        if self.options.get("page_lattice"):
            then = _page_lattice(self.setup)
            if setup.settings.target.system is None or _page_lattice(setup) != then:
                return f"This result belongs to another lattice or κ. It used {then['name']}."
        return ""

    def _with_own_names(self, text: str) -> str:
        """The library knows the files by their random names, and the boxes by their flags."""
        text = without_flags(text)
        for file in self._uploads:
            text = text.replace(str(file.path), file.name).replace(file.path.name, file.name)
        return text

    def _check(self, arguments: dict[str, Any]) -> Result:
        _refuse_copies([file for file in self._uploads if not holds_parameters(file.path)])
        paths = [file.path for file in self._uploads]
        if not paths:
            raise InputError("there is nothing to check yet; add an ensemble or a series")
        try:
            result = sampler.check(*paths, progress=self._report, **arguments)
        except InputError as error:
            raise InputError(self._with_own_names(str(error))) from None
        if self._warmup:
            result.notes.insert(
                0,
                f"As asked under Warm-up, each chain's first {self._warmup:,} draws are left out.",
            )
        return reworded(result, self._with_own_names)

    def _work(self, arguments: dict[str, Any]) -> None:
        result = self._check(arguments)
        self._report(Result(stage="Drawing", fraction=1.0))
        # HoloViews is slow to import, and most visitors never need it.
        from app.page.jobs import reports
        from app.plots.results import draw_result, result_html

        rows = draw_result(result)
        self.files["check.html"] = result_html(result, tables.check_tables(result), rows).encode()
        about = tables.describe(result.settings)
        self.view = {**reports.of_check(result, rows), "about": about, "files": list(self.files)}
