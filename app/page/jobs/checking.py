"""The Check tab's work: `sampler.check` on a visitor's uploads."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from typing import Any

import sampler
from app.page.jobs.jobs import Job
from app.page.jobs.uploads import Upload
from app.page.settings.setup import Setup
from sampler import tables
from sampler.frontend import InputError, Result, decode, parse_lattice, read_file

# NSL's parameter file is known by its key `adjacency`, outside a comment.
_PARAMETERS = re.compile(r"""^(?!#)(.*[{,])?[ \t]*["']?adjacency["']?[ \t]*:""", re.M)
_BOXES_FOR_FLAGS = {
    "with --ignore": "under Ignore",
    "with --weights": "under Weights",
    "give --weights": "set Weights to",
    "give --sectors": "set Sectors to",
}


def _holds_parameters(file: Upload) -> bool:
    try:
        text = decode(read_file(file.path)[0])
    except InputError:  # Binary, or too large to be one.
        return False
    return bool(_PARAMETERS.search(text))


def _system(file: Upload) -> Any:
    try:
        lattice, couplings = parse_lattice(read_file(file.path)[0], "")
    except InputError as error:  # The check reports it, or judges the series alone.
        return str(error)
    return lattice.matrix().tolist(), couplings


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
    def __init__(self, setup: Setup, options: Any, uploads: Sequence[Upload]) -> None:
        if not isinstance(options, Mapping):
            raise InputError("there is no such job")
        self._uploads = uploads
        arguments = {
            "warmup": str(options.get("warmup", "")).strip() or None,
            "ignore": str(options.get("ignore", "")),
            "weights": str(options.get("weights", "")).strip() or None,
            "sectors": str(options.get("sectors", "")).strip() or None,
            "correlators": bool(options.get("correlators")),
            "physics": bool(options.get("physics")),
            "lattice": _page_lattice(setup) if options.get("page_lattice") else None,
        }
        super().__init__("check", setup, arguments)

    def _with_own_names(self, value: Any) -> Any:
        """The library knows the files by their random names, and the boxes by their flags."""
        if isinstance(value, str):
            for flag, box in _BOXES_FOR_FLAGS.items():
                value = value.replace(flag, box)
            for file in self._uploads:
                value = value.replace(str(file.path), file.name).replace(file.path.name, file.name)
        elif isinstance(value, list):
            value[:] = map(self._with_own_names, value)
        elif isinstance(value, dict):
            value |= {key: self._with_own_names(item) for key, item in value.items()}
        return value

    def _check(self, arguments: dict[str, Any]) -> Result:
        parameters = list(filter(_holds_parameters, self._uploads))
        chains = [file for file in self._uploads if file not in parameters]
        if not chains:
            raise InputError("there is nothing to check yet; add an ensemble or a series")
        _refuse_copies(chains)
        if parameters and arguments["lattice"] is None:
            first, *others = parameters  # Each chain may come with its own.
            for other in others:
                if _system(other) != _system(first):
                    raise InputError(f"{other.name} and {first.name} describe different systems")
            arguments["lattice"] = first.path
        try:
            result = sampler.check(*(f.path for f in chains), progress=self._report, **arguments)
        except InputError as error:
            raise InputError(self._with_own_names(str(error))) from None
        return self._with_own_names(result)

    def _work(self, arguments: dict[str, Any]) -> None:
        result = self._check(arguments)
        self._report(Result(stage="Drawing", fraction=1.0))
        # HoloViews is slow to import, and most visitors never need it.
        from app.page.jobs import reports
        from app.plots.results import draw_result, result_html

        rows = draw_result(result)
        self.files["check.html"] = result_html(result, tables.check_tables(result), rows).encode()
        self.result = result
        about = tables.describe(result.settings)
        self.view = {**reports.of_check(result, rows), "about": about, "files": list(self.files)}
