"""LaTeX as MathML that a browser sets as TeX would, and as plain text for a menu.

latex2mathml writes for MathML 3. Browsers know only MathML Core, and leave the rest undone.
"""

import base64
import functools
import html
import itertools
import re
import unicodedata
from pathlib import Path
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_FONT = Path(__file__).parents[1] / "web/fonts/stix-two-math.woff2"

# Environments that the converter does not know, and those that look the same.
_ALIKE = {
    "aligned": "align*",
    "gathered": "matrix",
    "gather": "matrix",
    "gather*": "matrix",
    "dcases": "cases",
}
_WRAPPER = re.compile(r"\\(?:begin|end)\{equation\*?\}")
_ENVIRONMENT = re.compile(r"(\\(?:begin|end))\{([a-z]+\*?)\}")

_OPERATORS = {*"±∓:;"}  # The converter takes these for letters,
_ORDINARY = {*"|‖/!.∞∂∇"}  # and these for operators, which have space around them.
_SIGNS = {*"+−±∓"}
_OPENING, _CLOSING = {*"([{⟨"}, {*")]}⟩"}
_ROWS = {"mrow", "mstyle", "mtd", "msqrt"}
_SCRIPTS = {"msub", "msup", "msubsup"}
_THIN_SPACE = "0.167em"

# How Unicode names the alphabet of each `mathvariant`.
_ALPHABETS = {
    "bold": "BOLD",
    "italic": "ITALIC",
    "bold-italic": "BOLD ITALIC",
    "script": "SCRIPT",
    "fraktur": "FRAKTUR",
    "double-struck": "DOUBLE-STRUCK",
    "sans-serif": "SANS-SERIF",
    "monospace": "MONOSPACE",
}
_AS_TEXT = {
    "msub": "{}_{}",
    "msup": "{}^{}",
    "msubsup": "{}_{}^{}",
    "mfrac": "{}/{}",
    "msqrt": "√{}",
}


@functools.cache
def math_font() -> str:
    """In base64. Its MATH table tells a browser how to set scripts, roots and large brackets."""
    return base64.b64encode(_FONT.read_bytes()).decode()


def _in_alphabet(character: str, alphabet: str) -> str:
    name = re.sub("LATIN |GREEK |LETTER ", "", unicodedata.name(character, ""))
    for full_name in (f"MATHEMATICAL {alphabet} {name}", f"{alphabet} {name}"):  # ℝ is older.
        try:
            return unicodedata.lookup(full_name)
        except KeyError:
            continue
    return character


def _mend_symbol(node: Element) -> None:
    text = html.unescape(node.text or "")
    if alphabet := _ALPHABETS.get(node.get("mathvariant", "")):
        text = "".join(_in_alphabet(character, alphabet) for character in text)
    node.text = text
    if node.tag == "mi" and text in _OPERATORS:
        node.tag = "mo"
    elif node.tag == "mi" and re.fullmatch("[Α-Ω]", text):
        node.set("mathvariant", "normal")
    elif node.tag == "mo" and text.isascii() and text.isalpha():  # Such as det.
        node.tag = "mi"
        node.set("mathvariant", "normal")
    elif node.tag == "mo" and text in _ORDINARY:
        node.attrib |= {"lspace": "0", "rspace": "0"}


def _base(node: Element) -> Element:
    return _base(node[0]) if node.tag in _SCRIPTS and len(node) else node


def _is_function(node: Element) -> bool:
    """Such as sin or cos²."""
    base = _base(node)
    return base.tag == "mi" and bool(re.fullmatch("[A-Za-z]{2,}", base.text or ""))


def _ends_a_term(node: Element) -> bool:
    base = _base(node)
    if base.text in _OPENING or base.tag == "mspace":
        return False
    return base.tag != "mo" or base.text in _CLOSING | _ORDINARY


def _begins_a_factor(node: Element) -> bool:
    """One that is not in brackets."""
    base = _base(node)
    return base.tag not in ("mo", "mspace") and base.text not in _OPENING | _CLOSING


def _space_out(row: Element) -> None:
    """A sign clings to what follows, and a function's name stands a little apart."""
    spaced = list(row[:1])
    for before, node in itertools.pairwise(row):
        if node.text in _SIGNS and not _ends_a_term(before):
            node.set("form", "prefix")
        if (_is_function(node) and _ends_a_term(before)) or (
            _is_function(before) and _begins_a_factor(node)
        ):
            spaced.append(Element("mspace", width=_THIN_SPACE))
        spaced.append(node)
    row[:] = spaced


def mathml(latex: str, is_displayed: bool = False) -> Element:
    """It raises whatever the converter does, whose errors share no base class."""
    latex = _WRAPPER.sub("", latex)
    latex = _ENVIRONMENT.sub(lambda found: f"{found[1]}{{{_ALIKE.get(found[2], found[2])}}}", latex)
    formula = convert_to_element(latex, display="block" if is_displayed else "inline")
    nodes = list(formula.iter())
    for node in nodes:
        _mend_symbol(node)
    for node in nodes:
        if node.tag in _ROWS:
            _space_out(node)
    return formula


def as_text(node: Element) -> str:
    """As in "β = 1/(2σ^2)"."""
    parts = [as_text(child) for child in node]
    template = _AS_TEXT.get(node.tag, "")
    if parts and template.count("{}") == len(parts):
        return template.format(
            *(part if re.fullmatch(r"[\w.]+|.", part) else f"({part})" for part in parts)
        )
    if node.tag == "mspace":
        return " "
    text = node.text or ""
    return f" {text} " if text in {*"=≈<>≤≥→"} else text + "".join(parts)
