"""Where a formula may have a well that is too narrow for any descent to roll into.

Such a well is one term of a mixture, which the other terms cover everywhere else. By itself that
term slopes towards the well from afar, so each is rolled down alone.
"""

from collections.abc import Iterator

import numpy as np

from sampler.arrays import Array
from sampler.models.formula.kernels import formula_data
from sampler.models.formula.tape import tape_of
from sampler.models.formula.tree import Node
from sampler.models.own.trials import FAR
from sampler.models.survey.descent import descend

_STEPS = 500  # Of one descent.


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


def possible_spikes(tree: Node, start: Array) -> Array:
    """One row for each term that has a least value."""
    dimension = len(start)
    bottoms = []
    for term in dict.fromkeys(_terms_that_can_hide(tree)):
        if not any(node.kind == "variable" for node in term.walk()):
            continue
        alone = formula_data(tape_of(term, dimension), 1.0)
        bottom = descend(alone, start, np.ones(dimension), _STEPS)
        if np.abs(bottom).max() < FAR:
            bottoms.append(bottom)
    return np.reshape(bottoms, (-1, dimension))
