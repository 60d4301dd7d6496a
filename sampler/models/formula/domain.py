"""Where a formula has no value, so that its weight is zero without the user having said so."""

import math

import numpy as np

from sampler.arrays import Array
from sampler.models.evaluation import actions_at
from sampler.models.formula.kernels import formula_data
from sampler.models.formula.tape import tape_of
from sampler.models.formula.tree import Node
from sampler.models.formula.writing import to_text

_SCALES = 1, 0.1, 10, 100, 1000  # At each, so many random points are tried:
_POINTS = 400
_DOMAINS = dict.fromkeys(["sqrt", "log", "log2", "log10", "^"], (0.0, math.inf))
_DOMAINS |= {"log1p": (-1.0, math.inf), "asin": (-1.0, 1.0), "acos": (-1.0, 1.0)}


def _trial_points(tree: Node, dimension: int) -> Array:
    """A narrow gap mostly lies at the numbers that were typed, so those are tried too."""
    rng, shape = np.random.default_rng(0), (_POINTS, dimension)
    typed = [0.0, *(float(node.text) for node in tree.walk() if node.kind == "number")]
    at_typed = rng.choice(typed, shape) * rng.choice([-1, 1], shape)
    return np.vstack([*(scale * rng.standard_normal(shape) for scale in _SCALES), at_typed])


def _values(node: Node, points: Array) -> Array:
    """NaN where they are not finite."""
    values = np.empty(len(points))
    actions_at(formula_data(tape_of(node, points.shape[1]), 1.0), points, values)
    return np.where(np.isfinite(values), values, np.nan)


def _gap(node: Node, points: Array) -> str:
    """The condition under which this function or power has no value, if any point meets it."""
    argument, (least, most) = node.children[0], _DOMAINS[node.kind]
    if node.kind == "^":  # A whole power takes any base.
        points = points[_values(node.children[1], points) % 1 > 0]
    if not len(points):
        return ""
    values = _values(argument, points)
    if not ((values < least) | (values > most)).any():
        return ""
    if math.isfinite(most):
        return f"|{to_text(argument)}| > {most:g}"
    return f"{to_text(argument)} < {least:g}"


def undefined_parts(tree: Node, dimension: int) -> tuple[str, ...]:
    """A sentence for each region in which the formula was found to have no value."""
    points = _trial_points(tree, dimension)
    sentences: dict[str, str] = {}
    for node in dict.fromkeys(tree.walk()):
        if node.kind in _DOMAINS and (gap := _gap(node, points)):
            sentence = f"The weight is zero where {gap}, since {to_text(node)} is undefined there."
            if node.kind == "^":
                sentence += " To keep that region, take abs or cbrt of the base."
            sentences.setdefault(gap, sentence)
    return tuple(sentences.values())
