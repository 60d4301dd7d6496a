"""From a formula's text to numbers, names and signs, however people type or paste them."""

import difflib
import re
import unicodedata
from typing import NamedTuple

from sampler.errors import InputError, quote
from sampler.models.formula.tree import CONSTANTS, FUNCTIONS, FUNCTIONS_OF_TWO, MOST_COMPONENTS

MOST_CHARACTERS = 1000

# Signs beside those of plain text.
OPENING_BAR, CLOSING_BAR = "|<", ">|"  # LaTeX says which of the two a bar is.
FRACTION, NTH_ROOT = "frac", "root"

# Each stands for one character, so that a mistake's place stays the same.
_LOOKALIKES = str.maketrans(
    "−–—×·⋅∙∗÷⁄∕[]{}（）ˆ₀₁₂₃₄₅₆₇₈₉𝑥𝑦𝑧𝑟𝑒𝜋∣\u2061\u2062",
    "---*****///()()()^0123456789xyzreπ|  ",
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_OTHER_NAMES = {"ln": "log", "π": "pi", "√": "sqrt", "arcsin": "asin", "arccos": "acos"}
_OTHER_NAMES |= {"arctan": "atan", "arcsinh": "asinh", "arctan2": "atan2", "fabs": "abs"}
_OTHER_NAMES |= {"∛": "cbrt", "sgn": "sign", "power": "pow", "arsinh": "asinh"}
_OTHER_NAMES |= {"log_2": "log2", "log_(2)": "log2", "log_10": "log10", "log_(10)": "log10"}
_WORDS = sorted([*FUNCTIONS, *FUNCTIONS_OF_TWO, *CONSTANTS, *_OTHER_NAMES], key=len, reverse=True)
_OTHER_SIGNS = {"**": "^", r"\cdot": "*", r"\times": "*", r"\div": "/", r"\(": "(", r"\)": ")"}
_OTHER_SIGNS |= {r"\left|": OPENING_BAR, r"\lvert": OPENING_BAR, r"\left\lvert": OPENING_BAR}
_OTHER_SIGNS |= {r"\right|": CLOSING_BAR, r"\rvert": CLOSING_BAR, r"\right\rvert": CLOSING_BAR}
_OTHER_SIGNS |= {r"\vert": "|", r"\frac": FRACTION, r"\dfrac": FRACTION, r"\tfrac": FRACTION}

_MATH_MODE = re.compile(r"\s*(?:\$\$?|\\[\[(])(?P<inside>.*?)(?:\$\$?|\\[\])])\s*", re.DOTALL)
_HEADING = re.compile(r"\s*[SVU]\s*((\\left)?\([^()]*\))?\s*=")  # As in "S(x, y) = …".


def _token_pattern(words: list[str]) -> re.Pattern[str]:
    word = f"(?i:{'|'.join(map(re.escape, words))})"
    sign = "|".join(map(re.escape, _OTHER_SIGNS))
    return re.compile(
        rf"""(?P<ratio>[½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞]|\\[dt]?frac\s*[0-9]\s*[0-9])
        | (?P<sign>{sign}|[-+*/^(),|])
        | (?P<space>\s+|[\u200b\ufeff]|\b(?:np|numpy|math)\.|\\[,;:!\ ]
            |\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-zA-Z]))
        | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
        | (?P<superscript>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
        | (?P<word>\\?{word}|\\(?:operatorname|mathrm|text)\({word}\))
        | (?P<variable>x(?:_?[0-9]+|\([0-9]+\)|_\([0-9]+\))|[xyzr])""",
        re.VERBOSE,
    )


_TOKEN = _token_pattern(_WORDS)
# A guess takes the digits after log for its argument.
_GUESSED_TOKEN = _token_pattern([word for word in _WORDS if word not in ("log2", "log1p")])
_LATEX_AROUND_A_WORD = re.compile(r"^\\(?:operatorname|mathrm|text)\((.*)\)$|^\\(.*)$")
_LETTERS = re.compile(r"[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]+")
# As in sine(x) or exp2(x), which would be read as sin(e)·x and exp(2)·x.
_REST_OF_A_NAME = re.compile(r"(e|[0-9]+)(?=\s*\()")
# Digits that cling to a function's name may be its base, its exponent or its argument.
_CLINGING_DIGITS = re.compile(
    r"""(?P<name>log)(?!(?:2|10)[\s(|^²³\\]|10[a-zπ√]|1p)
        (?P<digits>10[0-9.]+|[0-9][0-9.]*+(?=\s*[\w\\|√])|2[0-9.]+)
    | (?!log)(?P<other>[a-z]+)(?P<power>[0-9]+)(?=\s+[\w\\|])""",
    re.VERBOSE | re.IGNORECASE,
)
# An index of another language, as in x[[1]], y[0] or x(1). Nobody writes a factor so.
_INDEX = re.compile(r"\s*(\[[\s\[]*-?[0-9]+\s*\]|\(\s*[01]\s*\))")
_CONTEXT = 18  # Characters that a message shows on each side of a mistake.


class Token(NamedTuple):
    kind: str  # "number", "superscript", "function", "constant", "variable", "sign" or "end".
    text: str
    place: int


class FormulaError(InputError):
    """Its message points at the place, which `place` gives as an index into the text."""

    place = 0


def mistake(text: str, place: int, what: str) -> FormulaError:
    before, after = text[max(0, place - _CONTEXT) : place], text[place : place + _CONTEXT]
    if place > _CONTEXT:
        before = "…" + before
    if place + _CONTEXT < len(text):
        after += "…"
    shown = " ".join("".join(c if c.isprintable() else " " for c in f"{before}▸{after}").split())
    error = FormulaError(f"action, at character {place + 1}: {what}: {shown}")
    error.place = place
    return error


def _unknown(text: str, plain: str, place: int) -> FormulaError:
    inside = place + 1 if plain[place] == "\\" else place  # LaTeX has a backslash before a name.
    word = next((m for m in _LETTERS.finditer(plain) if m.start() <= inside < m.end()), None)
    if word is None:
        return mistake(text, place, f"{quote(text[place])} has no meaning in a formula")
    name = word.group()
    if name.lower() in ("beta", "β"):
        return mistake(text, word.start(), "β multiplies the whole action already, so leave it out")
    close = difflib.get_close_matches(name.lower(), _WORDS, n=1) if len(name) > 2 else []
    hint = (
        f"did you mean {close[0]}?"
        if close
        else "the variables are x, y and z, or x0 to x15, and r"
    )
    return mistake(text, word.start(), f"{quote(name)} is unknown ({hint})")


def _variable(text: str, written: str, place: int) -> str:
    digits = re.sub(r"\D", "", written)
    if not digits:
        return written
    if len(digits) > 2 or int(digits) >= MOST_COMPONENTS:
        raise mistake(text, place, f"the last variable is x{MOST_COMPONENTS - 1}")
    return f"x{int(digits)}"


def _plain(text: str) -> str:
    """Without lookalikes and what surrounds the formula. Each character keeps its place."""
    start, end = 0, len(text)
    if math_mode := _MATH_MODE.fullmatch(text):
        start, end = math_mode.span("inside")
    plain = text[:end].translate(_LOOKALIKES)
    if heading := _HEADING.match(plain, start):
        start = heading.end()
    return " " * start + plain[start:]


def _ratio(written: str, place: int) -> list[Token]:
    """½ as if it were a fraction in LaTeX."""
    tokens = [Token("sign", FRACTION, place)]
    for digit in re.findall("[0-9]", unicodedata.normalize("NFKC", written)):
        tokens += [Token("sign", "(", place), Token("number", digit, place)]
        tokens.append(Token("sign", ")", place))
    return tokens


def _word(text: str, match: re.Match[str]) -> Token:
    place, written = match.start(), _LATEX_AROUND_A_WORD.sub(r"\1\2", match.group())
    if text.startswith(r"\sqrt[", place):
        return Token("sign", NTH_ROOT, place)
    name = _OTHER_NAMES.get(written.lower(), written.lower())
    if name in CONSTANTS:
        return Token("constant", name, place)
    if written.isascii() and (rest := _REST_OF_A_NAME.match(match.string, match.end())):
        unknown = quote(written + rest.group())
        raise mistake(text, place, f"{unknown} is unknown (did you mean {written}?)")
    return Token("function", name, place)


def _check_digits(text: str, token: Token) -> None:
    found = _CLINGING_DIGITS.match(text, token.place + (text[token.place] == "\\"))
    if found is None or token.text == "atan2":
        return
    if found["name"]:
        digits = found["digits"]
        readings = f"ln({digits}*…) or ln(…)/ln({digits})"
    else:
        name, digits = found["other"], found["power"]
        readings = f"{name}({digits}*…), {name}({digits})*… or {name}(…)^{digits}"
    raise mistake(text, token.place, f"this can mean {readings}, so write the one you mean")


def _check_index(text: str, token: Token, end: int) -> None:
    if _INDEX.match(text, end):
        raise mistake(
            text,
            token.place,
            "this can be an index or a factor, so write x0 for the first variable and x1 for "
            "the second, or put * before the bracket",
        )


def tokens_of(text: str, guessing: bool = False) -> list[Token]:
    """What has two readings is refused, unless it is `guessing`."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"action may have {MOST_CHARACTERS:,} characters, not {len(text):,}")
    plain, place = _plain(text), 0
    tokens = []
    while place < len(plain):
        match = (_GUESSED_TOKEN if guessing else _TOKEN).match(plain, place)
        if match is None:
            raise _unknown(text, plain, place)
        kind, written = match.lastgroup, match.group()
        if kind == "variable" and text[place + 1 : place + 2] == "(":  # x(2) is x times 2.
            written = "x" if guessing else written[0]  # Older files took y(…) for x(…) too.
        if kind == "word":
            tokens.append(_word(text, match))
            if tokens[-1].kind == "function" and not guessing:
                _check_digits(text, tokens[-1])
        elif kind == "variable":
            tokens.append(Token(kind, _variable(text, written, place), place))
            if not guessing:
                _check_index(text, tokens[-1], place + len(written))
        elif kind == "ratio":
            tokens += _ratio(written, place)
        elif kind == "superscript":
            tokens.append(Token(kind, written.translate(_SUPERSCRIPTS), place))
        elif kind in ("number", "sign"):
            tokens.append(Token(kind, _OTHER_SIGNS.get(written, written), place))
        place += len(written)
    return [*tokens, Token("end", "", len(text))]
