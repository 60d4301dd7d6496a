"""A formula as it was read."""

from collections.abc import Iterator
from typing import NamedTuple

FUNCTIONS = (
    *("sqrt", "exp", "log", "log10", "abs"),
    *("cbrt", "log2", "log1p", "sign"),
    *("sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh"),
)
FUNCTIONS_OF_TWO = ("min", "max", "atan2", "pow")
CONSTANTS = ("pi", "e")
LETTERS = "xyz"  # The first components, unless they are numbered.
MOST_COMPONENTS = 16


class Node(NamedTuple):
    #: "number", "constant", "variable", "negative", one of + − * / ^, or a function's name.
    kind: str
    children: tuple["Node", ...] = ()
    text: str = ""  # Of a number, a constant or a variable.

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def has_variable(self) -> bool:
        return any(node.kind == "variable" for node in self.walk())


def component_of(variable: str) -> int | None:
    """None for the radius r."""
    if variable == "r":
        return None
    return LETTERS.index(variable) if len(variable) == 1 else int(variable[1:])
