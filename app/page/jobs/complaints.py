"""What the forms of Tune and Check say of bad input: at its box, and in the page's words."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from app.page.connection.job_messages import ComplaintView
from sampler.frontend import InputError
from sampler.schema.table import FIELDS

_BOX_LABELS = {
    "hmc_acceptance": "HMC acceptance",
    "radial_acceptance": "Radial acceptance",
    "points": "Points",
    "sizes": "Sizes",
    "predict": "The size to estimate at",
    "starts": "Starts",
    "budget": "Seconds for a cell",
    "target_error": "The target error",
    "vary": "The grid",
    "warmup": "Warm-up",
    "ignore": "Ignore",
    "weights": "Weights",
    "sectors": "Sectors",
}
_LABELS = {name: field.label for name, field in FIELDS.items()} | _BOX_LABELS
# The library advises the command line. These patterns say the same of the page.
_FOR_FLAGS = {
    r"with --ignore": "under Ignore",
    r"with --weights": "under Weights",
    r"give --weights '([^']*)'": r"set Weights to \1",
    r"give --weights": "set Weights to",
    r"give --sectors": "set Sectors to",
    r"give --by .*": "name it `key`.",
    r": export with --integrator leapfrog --tune": ", which you can choose in the sidebar",
    r"export with --update radial .*": "choose that in the sidebar, or let Tune find its width",
    r"give (this run's YAML file) as the lattice": r"add \1, or use the page's lattice",
    r"a larger --budget": "a cell more seconds",
    r"Raise steps to": "Raise Iterations to",
    r"export --starts": "“Starts for NSL”",
    r"with ergoscope run --update (\S+)\.": r"with Ergoscope and the \1 update.",
    r"with ergoscope run\b": "with Ergoscope",
    r" \(--[a-z][^)]*\)": "",
}


def without_flags(text: str) -> str:
    for pattern, words in _FOR_FLAGS.items():
        text = re.sub(pattern, words, text)
    return text


def reworded(value: Any, reword: Callable[[str], str] = without_flags) -> Any:
    """Every text in a result. Lists and tables are changed in place."""
    if isinstance(value, str):
        return reword(value)
    if isinstance(value, list):
        value[:] = [reworded(item, reword) for item in value]
    elif isinstance(value, dict):
        value |= {key: reworded(item, reword) for key, item in value.items()}
    return value


def in_page_words(cause: str) -> str:
    """The library begins with a setting's name, and the page knows that by its label."""
    name, space, rest = without_flags(cause).partition(" ")
    return f"{_LABELS.get(name, name)}{space}{rest}".rstrip(".")


def box_named_in(cause: str, options: Mapping[str, Any]) -> str:
    """For what the library finds only once it works: the filled box that it speaks of, or ""."""
    filled = [name for name, value in options.items() if isinstance(value, str) and value.strip()]
    return next((name for name in filled if name in re.findall(r"\w+", cause)), "")


class Complaint(InputError):
    """It is shown in the form of one job. Without a box, it concerns the whole form."""

    def __init__(self, cause: str, job: str, box: str = "") -> None:
        super().__init__(cause)
        text = f"{in_page_words(cause)}."
        first = text.split()[0]
        if (
            first.isascii() and first.isalpha() and len(first) > 1
        ):  # A symbol or a file's name keeps its case.
            text = text[0].upper() + text[1:]
        self.view: ComplaintView = {"job": job, "box": box, "text": text}


@contextlib.contextmanager
def complaining_at(job: str, box: str = "") -> Iterator[None]:
    try:
        yield
    except Complaint:  # It has its place already.
        raise
    except InputError as error:
        raise Complaint(str(error), job, box) from None
