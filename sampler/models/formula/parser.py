"""From a formula's tokens to its tree, by recursive descent. Each method reads one kind of part.

sum      terms with + or − between them
term     signed powers with * or / between them, or with nothing, as in 2x
signed   a power with any number of + or − before it, so that −x² is −(x²)
power    an atom with an exponent, which binds from the right: 2^3^2 is 2^9
atom     a number, a name, a function with its argument, (a sum), |a sum| or a LaTeX fraction

What has two likely readings is refused, with both of them.
"""

import contextlib
import math
from collections.abc import Iterator

from sampler.errors import InputError
from sampler.models.formula.tokens import (
    CLOSING_BAR,
    FRACTION,
    NTH_ROOT,
    OPENING_BAR,
    Token,
    mistake,
    tokens_of,
)
from sampler.models.formula.tree import FUNCTIONS_OF_TWO, Node
from sampler.models.formula.writing import to_text

DEEPEST_NESTING = 30
MOST_VALUES = 200  # Numbers and names. A long sum is a deep tree, and Python's stack is limited.
_ROOTS = "sqrt", "cbrt"
_VALUES = "number", "constant", "variable", "function"  # The kinds of token that begin one.


def _times(first: Node, second: Node) -> Node:
    return Node("*", (first, second))


class _Parser:
    def __init__(self, text: str, tokens: list[Token], guessing: bool) -> None:
        self._text, self._tokens, self._guessing = text, tokens, guessing
        self._position = 0
        self._depth = 0
        self._is_in_bars = False  # Then a bar after a value closes, rather than multiplies.
        self._closed_bars: list[int] = []  # The positions of those within the present bracket.
        #: A bar that was taken to close and a later one to open, though the reverse may be meant.
        self._doubtful_bars: list[tuple[int, int]] = []

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self) -> Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _is_at(self, *signs: str) -> bool:
        return self._next.kind == "sign" and self._next.text in signs

    def _mistake(self, what: str, token: Token | None = None) -> InputError:
        return mistake(self._text, (token or self._next).place, what)

    def _two_readings(self, first: Node, second: Node, token: Token) -> InputError:
        readings = f"{to_text(first)} or {to_text(second)}"
        return self._mistake(f"this can mean {readings}, so write the one you mean", token)

    @contextlib.contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise self._mistake(f"a formula may be nested {DEEPEST_NESTING} deep")
        yield
        self._depth -= 1

    def whole(self) -> Node:
        if len(self._tokens) == 1:
            raise InputError("action is empty; type a formula such as x² + y²")
        if sum(token.kind not in ("sign", "end") for token in self._tokens) > MOST_VALUES:
            raise InputError(f"action may have {MOST_VALUES} numbers and names")
        tree = self._sum()
        if self._is_at(")"):
            raise self._mistake("this bracket was never opened")
        if self._is_at(","):
            raise self._mistake("a comma has no meaning here (a decimal number has a point)")
        if self._is_at(CLOSING_BAR):
            raise self._mistake("this bar was never opened")
        self._check_one_naming()
        if not self._guessing:
            self._check_radius()
            self._check_bars(tree)
        return tree

    def _check_one_naming(self) -> None:
        variables = [each for each in self._tokens if each.kind == "variable" and each.text != "r"]
        for token in variables:
            if (len(token.text) == 1) != (len(variables[0].text) == 1):
                raise self._mistake("use either x and y, or x0 to x15 (a square is x^2)", token)

    def _check_radius(self) -> None:
        variables = {each.text: each for each in self._tokens if each.kind == "variable"}
        if "r" in variables and "z" in variables:
            raise self._mistake(
                "beside z, r can mean sqrt(x^2 + y^2) or sqrt(x^2 + y^2 + z^2), so write the one "
                "you mean",
                variables["r"],
            )

    def _check_bars(self, tree: Node) -> None:
        """|2|x| − 3| can also be read with one pair of bars inside the other."""
        for closing, opening in self._doubtful_bars:
            tokens = list(self._tokens)
            tokens[closing] = tokens[closing]._replace(text=OPENING_BAR)
            tokens[opening] = tokens[opening]._replace(text=CLOSING_BAR)
            try:
                nested = _Parser(self._text, tokens, guessing=True).whole()
            except InputError:
                continue
            raise self._two_readings(nested, tree, tokens[closing])

    def _note_bar_after_a_value(self) -> None:
        """The bar that comes next could close, if an earlier one had opened."""
        goes_on_with_a_sign = self._tokens[self._position + 1].text in ("+", "-")
        for closing in reversed(self._closed_bars):
            after = self._tokens[closing + 1]
            is_value = after.kind in _VALUES or after.text in ("(", FRACTION, NTH_ROOT)
            if is_value or (after.text == "-" and goes_on_with_a_sign):
                self._doubtful_bars.append((closing, self._position))
                return

    def _sum(self) -> Node:
        tree = self._term()
        while self._is_at("+", "-"):
            tree = Node(self._take().text, (tree, self._term()))
        return tree

    def _is_at_a_factor(self) -> bool:
        """Whether a value follows without a sign between."""
        if self._next.kind in _VALUES or self._is_at("(", OPENING_BAR, FRACTION, NTH_ROOT):
            return True
        return self._is_at("|") and not self._is_in_bars

    def _unsigned_factor(self, before: Node) -> Node:
        token = self._next
        if self._is_at("|"):
            self._note_bar_after_a_value()
        factor = self._power()
        last = before.children[-1] if before.kind in ("*", "/", "negative") else before
        parts = last, *factor.children
        if token.text == FRACTION and all(part.kind == "number" for part in parts):  # As in 2½.
            raise self._two_readings(Node("+", (last, factor)), _times(last, factor), token)
        return factor

    def _term(self) -> Node:
        tree = self._signed()
        while True:
            if self._is_at("*", "/"):
                tree = Node(self._take().text, (tree, self._signed()))
            elif self._next.kind == "number":  # "x 2" or "1 000" is more likely a slip.
                raise self._mistake("a sign such as * is missing before this number")
            elif self._is_at_a_factor():
                tree = _times(tree, self._unsigned_factor(tree))
            else:
                return tree

    def _signed(self) -> Node:
        if not self._is_at("+", "-"):
            return self._power()
        is_negative = self._take().text == "-"
        with self._nested():
            value = self._signed()
        return Node("negative", (value,)) if is_negative else value

    def _exponent(self) -> Node | None:
        if self._next.kind == "superscript":
            digits = self._take().text
            size = Node("number", text=digits.lstrip("+-"))
            return Node("negative", (size,)) if digits.startswith("-") else size
        if self._is_at("^"):
            self._take()
            with self._nested():
                return self._signed()
        return None

    def _power(self) -> Node:
        base = self._atom()
        exponent = self._exponent()
        if exponent is None:
            return base
        if self._next.kind == "superscript" or self._is_at("^"):
            raise self._mistake("a second exponent needs brackets")
        return Node("^", (base, exponent))

    def _enclosed(self, closing: str, count: int = 1) -> tuple[Node, ...]:
        """So many sums with commas between them, after the opening sign that comes next."""
        opening = self._take()
        was_in_bars, self._is_in_bars = self._is_in_bars, closing == "|"
        closed_outside, self._closed_bars = self._closed_bars, []
        with self._nested():
            sums = [self._sum()]
            while self._is_at(",") and len(sums) < count:
                self._take()
                sums.append(self._sum())
        self._is_in_bars, self._closed_bars = was_in_bars, closed_outside
        if self._is_at(","):
            raise self._mistake("a comma has no meaning here (a decimal number has a point)")
        if not self._is_at(closing):
            name = "bracket" if closing == ")" else "bar"
            raise self._mistake(f"this {name} is never closed", opening)
        if len(sums) < count:
            raise self._mistake("this function takes two values, with a comma between them")
        if closing == "|":
            self._closed_bars.append(self._position)
        self._take()
        return tuple(sums)

    def _bare_argument(self, function: Token) -> Node:
        """As in "sin 2x". It ends at the next sign or function."""
        is_root = function.text in _ROOTS
        is_enclosed = self._is_at("|", OPENING_BAR, FRACTION, NTH_ROOT)
        with self._nested():
            tree = self._power()
            looks_complete = is_root or (is_enclosed and tree.has_variable)
            while self._next.kind in ("constant", "variable"):
                if looks_complete and not self._guessing:  # As in √2 x, or in ln|x| y.
                    raise self._unclear_end(function, tree)
                tree = _times(tree, self._power())
            if tree.has_variable:  # As in sin x (1 + y).
                may_go_on = self._is_at_a_factor() and self._next.kind == "sign"
            else:  # As in cos 2(x − 1), cos 2*x or sin 1/x. But √2 is a number to all.
                may_go_on = not is_root and (self._is_at_a_factor() or self._is_at("*", "/"))
            if may_go_on and not self._guessing:
                raise self._unclear_end(function, tree)
        return tree

    def _unclear_end(self, function: Token, argument: Node) -> InputError:
        """The factor that comes next may lie inside the function's argument, or outside."""
        sign = self._take().text if self._is_at("*", "/") else "*"
        factor = self._signed()
        inside = Node(function.text, (Node(sign, (argument, factor)),))
        outside = Node(sign, (Node(function.text, (argument,)), factor))
        return self._two_readings(inside, outside, function)

    def _call(self) -> Node:
        function = self._take()
        exponent = None
        if self._next.kind == "superscript":  # As in cos²(x).
            exponent = self._exponent()
        elif self._is_at("^"):
            self._take()
            exponent = self._signed() if self._is_at("-") else self._atom()
        if exponent and exponent.kind == "negative":
            raise self._mistake("write an inverse function by its name, such as asin", function)
        count = 2 if function.text in FUNCTIONS_OF_TWO else 1
        if self._is_at("("):
            arguments = self._enclosed(")", count)
        elif count == 1 and (self._is_at_a_factor() or self._is_at("|")):
            arguments = (self._bare_argument(function),)
        else:
            raise self._mistake(f"{function.text} needs its argument in brackets")
        call = Node("^" if function.text == "pow" else function.text, arguments)
        return Node("^", (call, exponent)) if exponent else call

    def _braces(self, command: Token) -> Node:
        if not self._is_at("("):
            raise self._mistake("each part of this needs its own braces", command)
        return self._enclosed(")")[0]

    def _fraction(self) -> Node:
        command = self._take()
        return Node("/", (self._braces(command), self._braces(command)))

    def _nth_root(self) -> Node:
        command = self._take()
        degree, radicand = self._braces(command), self._braces(command)
        if degree == Node("number", text="3"):
            return Node("cbrt", (radicand,))
        return Node("^", (radicand, Node("/", (Node("number", text="1"), degree))))

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "number" and math.isinf(float(token.text)):
            raise self._mistake("this number is too large")
        if token.kind in ("number", "constant", "variable"):
            return Node(token.kind, text=self._take().text)
        if token.kind == "function":
            with self._nested():
                return self._call()
        if self._is_at("("):
            return self._enclosed(")")[0]
        if self._is_at("|"):
            return Node("abs", self._enclosed("|"))
        if self._is_at(OPENING_BAR):
            return Node("abs", self._enclosed(CLOSING_BAR))
        if self._is_at(FRACTION):
            return self._fraction()
        if self._is_at(NTH_ROOT):
            return self._nth_root()
        if token.kind == "end":
            raise self._mistake("the formula ends too early")
        raise self._mistake("a number, a variable or a bracket is missing here")


def parse(text: str, guessing: bool = False) -> Node:
    """Raises an InputError that points at the first mistake. Only older files need `guessing`."""
    return _Parser(text, tokens_of(text, guessing), guessing).whole()
