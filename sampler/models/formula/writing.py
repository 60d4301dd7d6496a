"""A formula's tree as plain text with its brackets, which is read back as the same tree."""

from sampler.models.formula.tree import Node

# How tightly each kind binds. A part that binds less than its place asks for gets brackets.
_SUM, _QUOTIENT, _PRODUCT, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "/": _QUOTIENT, "*": _PRODUCT, "negative": _PRODUCT, "^": _POWER}


def _part(node: Node, least_binding: int) -> str:
    text = to_text(node)
    return text if _BINDING.get(node.kind, _ATOM) >= least_binding else f"({text})"


def to_text(node: Node) -> str:
    kind, children = node.kind, node.children
    if not children:
        return node.text
    if kind == "negative":
        return f"-{_part(children[0], _POWER)}"
    if kind in ("+", "-"):
        return f"{to_text(children[0])} {kind} {_part(children[1], _QUOTIENT)}"
    if kind in ("*", "/"):
        return f"{_part(children[0], _PRODUCT)}{kind}{_part(children[1], _POWER)}"
    if kind == "^":
        return f"{_part(children[0], _ATOM)}^{_part(children[1], _ATOM)}"
    return f"{'ln' if kind == 'log' else kind}({', '.join(map(to_text, children))})"
