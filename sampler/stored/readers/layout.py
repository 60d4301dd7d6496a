"""How a table of text is laid out: its separator, its header, and where its numbers begin."""

import csv
import itertools
import re
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from sampler.errors import InputError, quote
from sampler.files.text import SPREADSHEET_ERROR

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "."}
_NUMBER = re.compile(r"[-+]?((\d[\d.,]*|[.,]\d+)([ed][-+]?\d+)?|inf|infinity)", re.IGNORECASE)
_ONE_OR_TWO = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")  # Numbers, in a row like 1,5.
_PLUMED_FIELDS = re.compile(r"^#! FIELDS (.*)", re.MULTILINE)
_SAMPLE_LINES = 200  # The layout is told from so many first lines.
_MAX_LINE = 2**20  # Characters.


class Line(NamedTuple):
    number: int
    text: str


class Layout(NamedTuple):
    separator: str
    first_line: int  # Of the numbers.
    names: list[str]  # Empty where a column has none.
    numeric: list[bool]
    fractional: list[bool]  # Such a column was measured, and is no label.


def lines_of(text: str) -> Iterator[Line]:
    """Those that hold anything, one at a time."""
    for number, match in enumerate(re.finditer("^.*$", text, re.MULTILINE), 1):
        if match.end() - match.start() > _MAX_LINE:
            raise InputError(f"line {number} is over {_MAX_LINE:,} characters; put a draw on each")
        if match[0].strip(" \t,;|"):
            yield Line(number, match[0].replace("\u2212", "-"))


def is_comment(line: Line) -> bool:
    return line.text.lstrip().startswith("#") and not SPREADSHEET_ERROR.match(line.text)


def comments_of(text: str) -> str:
    """The lines that begin with #. They are far quicker to search than a large file."""
    return "".join(re.findall("\n#.*", f"\n{text}")) if "#" in text else ""


def split(text: str, separator: str) -> list[str]:
    if '"' not in text:
        cells = text.split() if separator == " " else text.split(separator)
    else:
        text = " ".join(text.split()) if separator == " " else text
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"bad table: {error}") from None
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _is_word(cell: str) -> bool:
    return not is_number(cell) and cell.lower() not in MISSING


def _is_fraction(cell: str) -> bool:
    return is_number(cell) and not cell.lstrip("+-").isdigit()


def _has_fractional_part(cell: str) -> bool:
    """Unlike 1.000e+00, as NumPy writes a whole number."""
    try:
        return not float(cell.replace(",", ".")).is_integer()
    except ValueError:
        return False


def _comma_or_decimal(sample: list[Line], body: list[Line]) -> str:
    """Rows like 1,5 are one number or two. The header tells, or a row without a comma.

    For one number the separator is ";", which no row holds.
    """
    if any("," not in line.text for line in body[:-1]):
        return ";"
    above = [line for line in sample if not _ONE_OR_TWO.fullmatch(line.text.strip())]
    if not above:
        raise InputError(
            f"line {sample[0].number}: {quote(sample[0].text)} may be one number with a decimal "
            "comma, or two numbers; add a header that names the columns"
        )
    header = above[-1].text
    if "," in header or is_number(header.strip()):
        return ","
    return ";"


def _separator(sample: list[Line], body: list[Line]) -> str:
    bare = [re.sub('"[^"]*"', "0", line.text).strip(" ") for line in body]
    for separator in ";|\t,":
        if sum(separator in text for text in bare) >= len(bare) / 2:
            break
    else:
        return " "
    if separator in "\t,":  # Blanks between numbers separate them, whatever else there is.
        cells = [cell.split() for text in bare for cell in text.split(separator)]
        if any(len(parts) > 1 and all(map(is_number, parts)) for parts in cells):
            return " "
    if separator == "," and all(_ONE_OR_TWO.fullmatch(line.text.strip()) for line in body):
        return _comma_or_decimal(sample, body)
    return separator


def _is_data(row: list[str], numeric: list[bool]) -> bool:
    cells = [cell for cell, wanted in zip(row, numeric, strict=False) if wanted]
    if any(map(_is_word, cells)):  # A header, unless it is a row with a slip of the pen.
        return len(row) == len(numeric) and any(map(_is_fraction, cells))
    return any(cells)


def _counts_columns(row: list[str], following: list[str]) -> bool:
    """Whether this is the header 0, 1, 2, … that pandas gives to columns without names."""
    has_index = not row[0]  # The column of pandas' index has an empty heading.
    cells = row[1:] if has_index else row
    if cells != [str(number) for number in range(len(cells))]:
        return False
    return has_index or (len(row) > 1 and all(map(_is_fraction, following)))


def _header(above: list[Line], separator: str, width: int) -> list[str]:
    """The last line above the numbers, or else the last comment, as NumPy writes its header."""
    candidates = [line.text for line in reversed(above) if not is_comment(line)]
    if above:
        candidates.append(above[-1].text.lstrip("# \t"))
    for text in candidates:
        for names in (split(text, separator), split(text, " "), split(text, ",")):
            if len(names) >= width and not any(names[width:]):
                return names[:width]
        if separator == " " and text.startswith('"') and len(split(text, " ")) == width - 1:
            return ["", *split(text, " ")]  # R gives its row names no heading.
    return [""] * width


def _plumed_header(text: str, width: int) -> list[str] | None:
    """PLUMED names its columns above other comments, and again at each restart."""
    headers = {tuple(fields.split()) for fields in _PLUMED_FIELDS.findall(comments_of(text))}
    if len(headers) > 1:
        raise InputError("its lines `#! FIELDS` name different columns; check the parts apart")
    return next((list(names) for names in headers if len(names) == width), None)


def find_layout(text: str) -> Layout:
    content = (line for line in lines_of(text) if not is_comment(line))
    sample = list(itertools.islice(content, _SAMPLE_LINES))
    body = sample[len(sample) // 2 :]  # Clear of any title.
    separator = _separator(sample, body)
    rows = [split(line.text, separator) for line in body]
    width = statistics.mode(len(row) for row in rows) if rows else 0
    columns = zip(*(row for row in rows if len(row) == width), strict=True)
    numeric = [any(map(is_number, cells)) for cells in columns]
    data = [line for line in sample if _is_data(split(line.text, separator), numeric)]
    if not data:
        raise InputError("found no columns of numbers; give CSV or text, ArviZ's netCDF or .npy")
    if len(data) > 1:
        first, second = (split(line.text, separator) for line in data[:2])
        if _counts_columns(first, second):
            data.pop(0)
    above = itertools.takewhile(lambda line: line.number < data[0].number, lines_of(text))
    names = _plumed_header(text, width) or _header(list(above), separator, width)
    fractional = []
    for index, name in enumerate(names):
        cells = [row[index] for row in rows if len(row) == width]
        if (name or any(cells)) and not any(map(_is_word, cells)):
            numeric[index] = True  # Even without a single value, it is missing data and no label.
        fractional.append(any(map(_has_fractional_part, cells)))
    return Layout(separator, data[0].number, names, numeric, fractional)
