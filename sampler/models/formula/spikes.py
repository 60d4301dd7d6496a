"""Where a formula may have a well that is too narrow for any descent to roll into.

Such a well is one term of a mixture, which the other terms cover everywhere else. By itself that
term slopes towards the well from afar, so each is rolled down alone.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from sampler.arrays import Array
from sampler.models.formula.kernels import formula_data
from sampler.models.formula.tape import tape_of
from sampler.models.formula.tree import Node
from sampler.models.own.trials import FAR
from sampler.models.survey.landmarks import Landmark, Survey


def _negative(node: Node) -> Node:
    return Node("negative", (node,))


def _terms_that_can_hide(tree: Node) -> Iterator[Node]:
    """Each is least where it stands out most."""
    for node in tree.walk():
        if node.kind in ("exp", "max"):
            yield from map(_negative, node.children)
        elif node.kind == "min":
            yield from node.children
        elif node.kind == "/":
            yield node.children[1]
        elif node.kind == "^":
            base, exponent = node.children
            yield _negative(exponent)
            if exponent.kind == "negative":
                yield base


def wells_of_terms(tree: Node, start: Array, width: float) -> list[Landmark]:
    """One for each term that has a least value."""
    wells = []
    for term in dict.fromkeys(_terms_that_can_hide(tree)):
        if not term.has_variable:
            continue
        alone = functools.partial(formula_data, tape_of(term, len(start)), 1.0)
        well = Survey(alone, start, width, gradient_seconds=math.inf).nearest_well()
        if np.abs(well.point).max() < FAR and np.isfinite(well.widths).all():
            wells.append(well)
    return wells
