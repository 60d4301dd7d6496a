"""A formula's tree as LaTeX, to show how it was read. None of the user's text goes into it."""

from sampler.models.formula.tree import Node, component_of

# How tightly each kind binds. A part that binds less than its place asks for gets brackets.
_SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(5)
_BINDING = {"+": _SUM, "-": _SUM, "negative": _SUM, "*": _PRODUCT, "/": _FRACTION, "^": _POWER}
_NAMES = {"log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "asinh": "arsinh"}


def _number(text: str) -> str:
    digits, _, exponent = f"{float(text):.12g}".partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits


def _binding(node: Node) -> int:
    if node.kind == "number" and "cdot" in _number(node.text):
        return _PRODUCT
    return _BINDING.get(node.kind, _ATOM)


def _bracketed(latex: str) -> str:
    return rf"\left({latex}\right)"


def _part(node: Node, least_binding: int) -> str:
    return to_latex(node) if _binding(node) >= least_binding else _bracketed(to_latex(node))


def _product(left: Node, right: Node) -> str:
    first = _part(left, _SUM if left.kind == "negative" else _PRODUCT)
    second = _part(right, _PRODUCT)
    could_merge = second[0].isdigit() or second.startswith(r"\frac")  # 2·3 is not 23, nor 2½.
    return rf"{first} \cdot {second}" if could_merge else rf"{first}\, {second}"


def to_latex(node: Node) -> str:
    kind, children = node.kind, node.children
    if kind == "number":
        return _number(node.text)
    if kind == "constant":
        return r"\pi" if node.text == "pi" else "e"
    if kind == "variable":
        return node.text if len(node.text) == 1 else f"x_{{{component_of(node.text)}}}"
    if kind == "negative":
        return f"-{_part(children[0], _PRODUCT)}"
    if kind in ("+", "-"):
        return f"{to_latex(children[0])} {kind} {_part(children[1], _PRODUCT)}"
    if kind == "*":
        return _product(*children)
    if kind == "/":
        return rf"\frac{{{to_latex(children[0])}}}{{{to_latex(children[1])}}}"
    if kind == "^":
        return f"{{{_part(children[0], _ATOM)}}}^{{{to_latex(children[1])}}}"
    if kind == "sqrt":
        return rf"\sqrt{{{to_latex(children[0])}}}"
    if kind == "cbrt":
        return rf"\sqrt[3]{{{to_latex(children[0])}}}"
    if kind == "abs":
        return rf"\left|{to_latex(children[0])}\right|"
    arguments = ", ".join(map(to_latex, children))
    return rf"\operatorname{{{_NAMES.get(kind, kind)}}}{_bracketed(arguments)}"
