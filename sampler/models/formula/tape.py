"""A formula as a list of steps, each of which works out one value from at most two earlier ones.

The values lie in one array: first the components, then the constants, then the steps' results.
"""

import enum
import math
from typing import NamedTuple

import numpy as np

from sampler.arrays import Array
from sampler.models.formula.tree import Node, component_of

_LARGEST_WHOLE_POWER = 64  # Up to it, a power is made by squaring, which is fast and allows x < 0.
_HUGE = 1e200  # Twice multiplied by it, even the least positive number is above 1.


class Step(enum.IntEnum):
    ADD = enum.auto()
    SUBTRACT = enum.auto()
    MULTIPLY = enum.auto()
    DIVIDE = enum.auto()
    POWER = enum.auto()
    MIN = enum.auto()
    MAX = enum.auto()
    ATAN2 = enum.auto()
    SQRT = enum.auto()
    EXP = enum.auto()
    LOG = enum.auto()
    LOG10 = enum.auto()
    ABS = enum.auto()
    SIN = enum.auto()
    COS = enum.auto()
    TAN = enum.auto()
    ASIN = enum.auto()
    ACOS = enum.auto()
    ATAN = enum.auto()
    SINH = enum.auto()
    COSH = enum.auto()
    TANH = enum.auto()
    ASINH = enum.auto()


_OPERATORS = {"+": Step.ADD, "-": Step.SUBTRACT, "*": Step.MULTIPLY, "/": Step.DIVIDE}
_CONSTANTS = {"pi": math.pi, "e": math.e}


class Tape(NamedTuple):
    steps: Array  # Rows of a Step, and the places of its two inputs and of its result.
    values: Array  # The constants are filled in.
    result: int  # The place of the whole formula's value.
    work: int  # The number of steps, without those that only guard a root's slope.


def _number_of(node: Node) -> float | None:
    """If the node is a plain number, with or without a minus."""
    if node.kind == "negative" and node.children[0].kind == "number":
        return -float(node.children[0].text)
    return float(node.text) if node.kind == "number" else None


def _is_a_root(exponent: Node) -> bool:
    """Whether it is a plain number or fraction between 0 and 1."""
    parts = exponent.children if exponent.kind == "/" else (exponent, Node("number", text="1"))
    above, below = map(_number_of, parts)
    return above is not None and below is not None and 0 < above < below


class _Recorder:
    """Each method returns the place of a value. What comes up twice is worked out once."""

    def __init__(self, dimension: int) -> None:
        self._dimension = dimension
        self.values = [0.0] * dimension
        self.steps: dict[tuple[Step, int, int], int] = {}
        self.guards: set[int] = set()
        self._constants: dict[float, int] = {}

    def _new_place(self, value: float) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def constant(self, value: float) -> int:
        if value not in self._constants:
            self._constants[value] = self._new_place(value)
        return self._constants[value]

    def step(self, step: Step, first: int, second: int | None = None) -> int:
        key = step, first, self.constant(0.0) if second is None else second
        if key not in self.steps:
            self.steps[key] = self._new_place(0.0)
        return self.steps[key]

    def _guarded(self, root: int) -> int:
        """A root's slope at 0 is infinite. max(root, 0) has none there, so a chain can start."""
        place = self.step(Step.MAX, root, self.constant(0.0))
        self.guards.add(place)
        return place

    def _sqrt(self, value: int) -> int:
        return self._guarded(self.step(Step.SQRT, value))

    def _is_positive(self, value: int) -> int:
        """1 or 0, with no slope anywhere."""
        for _ in range(2):
            value = self.step(Step.MULTIPLY, value, self.constant(_HUGE))
        value = self.step(Step.MAX, value, self.constant(0.0))
        return self.step(Step.MIN, value, self.constant(1.0))

    def _negative(self, value: int) -> int:
        return self.step(Step.MULTIPLY, self.constant(-1.0), value)

    def _sign(self, value: int) -> int:
        above, below = self._is_positive(value), self._is_positive(self._negative(value))
        return self.step(Step.SUBTRACT, above, below)

    def _cbrt(self, value: int) -> int:
        size = self.step(Step.POWER, self.step(Step.ABS, value), self.constant(1 / 3))
        return self.step(Step.MULTIPLY, self._sign(value), self._guarded(size))

    def _log2(self, value: int) -> int:
        return self.step(Step.DIVIDE, self.step(Step.LOG, value), self.constant(math.log(2)))

    def _log1p(self, value: int) -> int:
        """ln(1 + v) = 2 asinh(v / (2 √(1 + v))), which keeps all digits of a tiny v."""
        two = self.constant(2.0)
        root = self.step(Step.SQRT, self.step(Step.ADD, self.constant(1.0), value))
        ratio = self.step(Step.DIVIDE, value, self.step(Step.MULTIPLY, two, root))
        return self.step(Step.MULTIPLY, two, self.step(Step.ASINH, ratio))

    def _radius_squared(self) -> int:
        total = self.step(Step.MULTIPLY, 0, 0)
        for component in range(1, self._dimension):
            total = self.step(Step.ADD, total, self.step(Step.MULTIPLY, component, component))
        return total

    def _whole_power(self, base: int, exponent: int) -> int:
        if exponent < 0:
            return self.step(Step.DIVIDE, self.constant(1.0), self._whole_power(base, -exponent))
        if exponent <= 1:
            return base if exponent else self.constant(1.0)
        half = self._whole_power(base, exponent // 2)
        square = self.step(Step.MULTIPLY, half, half)
        return self.step(Step.MULTIPLY, square, base) if exponent % 2 else square

    def _power(self, base: Node, exponent: Node) -> int:
        if base == Node("constant", text="e"):
            return self.step(Step.EXP, self.record(exponent))
        power = _number_of(exponent)
        if power is None or not power.is_integer() or abs(power) > _LARGEST_WHOLE_POWER:
            value = self.step(Step.POWER, self.record(base), self.record(exponent))
            return self._guarded(value) if _is_a_root(exponent) else value
        if base == Node("variable", text="r") and power % 2 == 0:  # It is smooth at the origin.
            return self._whole_power(self._radius_squared(), int(power) // 2)
        return self._whole_power(self.record(base), int(power))

    def record(self, node: Node) -> int:
        if (number := _number_of(node)) is not None:
            return self.constant(number)
        if node.kind == "constant":
            return self.constant(_CONSTANTS[node.text])
        if node.kind == "variable":
            component = component_of(node.text)
            return self._sqrt(self._radius_squared()) if component is None else component
        if node.kind == "^":
            return self._power(*node.children)
        first = self.record(node.children[0])
        made_of_steps = {
            "negative": self._negative,
            "sqrt": self._sqrt,
            "cbrt": self._cbrt,
            "sign": self._sign,
            "log2": self._log2,
            "log1p": self._log1p,
        }
        if node.kind in made_of_steps:
            return made_of_steps[node.kind](first)
        second = self.record(node.children[1]) if len(node.children) > 1 else None
        return self.step(_OPERATORS.get(node.kind) or Step[node.kind.upper()], first, second)


def tape_of(tree: Node, dimension: int) -> Tape:
    recorder = _Recorder(dimension)
    result = recorder.record(tree)
    rows = [(*key, place) for key, place in recorder.steps.items()]
    steps = np.array(rows, np.uint32).reshape(-1, 4)
    return Tape(steps, np.array(recorder.values), result, len(rows) - len(recorder.guards))
