"""How formulas are read, and their values and gradients against an independent evaluation."""

import ast
import contextlib
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

import sampler
from sampler.models.formula import parser
from sampler.models.formula.kernels import formula_data
from sampler.models.formula.parser import parse
from sampler.models.formula.tape import tape_of
from sampler.models.formula.tree import FUNCTIONS
from sampler.models.formula.typeset import to_latex
from tests.support import action_gradient_sign

X, Y = 0.7, -1.3
SEEDED = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def evaluated(text, point=(X, Y)):
    data = formula_data(tape_of(parse(text), len(point)), 1.0)
    return action_gradient_sign(data, np.array(point, float))[:2]


@pytest.mark.parametrize(
    "text, value",
    [
        ("x^2 + y**2 + x² + y⁻¹", 2 * X**2 + Y**2 + 1 / Y),
        ("2x + 3(x+1) + (x)(y) + xy + x(2)", 2 * X + 3 * (X + 1) + 2 * X * Y + 2 * X),
        ("x − y – 1", X - Y - 1),
        ("pi + π + 2πx + Pi", 3 * math.pi + 2 * math.pi * X),
        ("ln(x) + log x + log10(x)", 2 * math.log(X) + math.log10(X)),
        ("-x^2", -(X**2)),
        ("2^3^2 + 2^-x", 512 + 2**-X),
        ("1/2x", X / 2),
        ("x/y/2", X / Y / 2),
        ("1e-3x + 2e + 2e^x + .5", 1e-3 * X + 2 * math.e + 2 * math.exp(X) + 0.5),
        ("cos²(x) + cos^2 x + cos(x)^2 + cos x²", 3 * math.cos(X) ** 2 + math.cos(X**2)),
        ("sin 2x cos y", math.sin(2 * X) * math.cos(Y)),
        ("|x| + 2|y| + |x - |y|| + |x||y|", X + 2 * 1.3 + 0.6 + X * 1.3),
        ("S(x, y) = r² + √r", X**2 + Y**2 + math.hypot(X, Y) ** 0.5),
        ("np.exp(x[0]) * math.sin(x[1])", math.exp(X) * math.sin(Y)),
        ("x₀ · x_1 × x_{1} ÷ x0", Y**2),
        ("{x + [y]}\u00a0\n+ max(x, y) + atan2(y, x)", 2 * X + Y + math.atan2(Y, X)),
        ("y^3 + y^-2 + y^0 + x^1.5", Y**3 + Y**-2 + 1 + X**1.5),
    ],
)
def test_formulas_as_people_type_them(text, value):
    assert evaluated(text)[0] == pytest.approx(value, rel=1e-13)
    assert convert(to_latex(parse(text)))


@pytest.mark.parametrize(
    "text, place, words",
    [
        ("(x + 1", 1, "never closed"),
        ("x + 1)", 6, "never opened"),
        ("x + * y", 5, "missing"),
        ("x +", 4, "ends too early"),
        ("x + w", 5, "'w' is unknown"),
        ("1 + sqr(x)", 5, "did you mean sqrt"),
        ("beta x^2", 1, "β multiplies"),
        ("0,5 x^2", 2, "decimal"),
        ("x 2", 3, "missing before this number"),
        ("x2 + y", 6, "either x and y"),
        ("x16", 1, "last variable is x15"),
        ("sin⁻¹(x)", 1, "inverse"),
        ("min(x)", 6, "two values"),
        ("1e999 x", 1, "too large"),
        ("x $ y", 3, "no meaning"),
        ("__import__('os')", 1, "no meaning"),
        ("(" * 40 + "x" + ")" * 40, 32, "nested 30 deep"),
    ],
)
def test_a_mistake_is_pointed_at(text, place, words):
    with pytest.raises(sampler.InputError, match=f"at character {place}: .*{words}.*▸"):
        parse(text)


@pytest.mark.parametrize(
    "text, words", [(" ", "empty"), ("x+" * 500 + "x", "1,000 characters"), ("x" * 201, "200")]
)
def test_limits(text, words):
    with pytest.raises(sampler.InputError, match=words):
        parse(text)


@pytest.mark.parametrize(
    "text", ["x" * 200, "+".join("x" * 200), "sin " * 14 + "x", "-" * 30 + "x"]
)
def test_formulas_at_the_limits_work(text):
    assert math.isfinite(evaluated(text)[0])
    assert to_latex(parse(text))


@pytest.mark.parametrize(
    "text, latex",
    [
        ("1/2x", r"\frac{1}{2}\, x"),
        ("-x^2", "-{x}^{2}"),
        ("(-x)^2", r"{\left(-x\right)}^{2}"),
        ("x-(y-1)", r"x - \left(y - 1\right)"),
        ("2*3", r"2 \cdot 3"),
    ],
)
def test_the_typeset_formula_shows_how_it_was_read(text, latex):
    assert to_latex(parse(text)) == latex


def test_no_text_is_run_as_code():
    for path in Path(parser.__file__).parent.glob("*.py"):
        names = {node.id for node in ast.walk(ast.parse(path.read_bytes())) if hasattr(node, "id")}
        assert not names & {"eval", "exec", "compile", "__import__"}


# A random formula is its text, and the same as a function of complex numbers. A tiny imaginary step
# then gives its slopes without cancellation.

_COMPLEX = {
    name: getattr(np, name.replace("a", "arc", 1) if name[0] == "a" else name, None)
    for name in FUNCTIONS
}
_COMPLEX["abs"] = lambda z: z * np.sign(z.real)
_COMPLEX["sign"] = lambda z: np.complex128(np.sign(z.real))
_COMPLEX["cbrt"] = lambda z: np.sign(z.real) * (z * np.sign(z.real)) ** (1 / 3)
_LEAVES = st.one_of(
    st.sampled_from(
        [
            ("x", lambda x, y: x),
            ("y", lambda x, y: y),
            ("r", lambda x, y: np.sqrt(x * x + y * y)),
            ("π", lambda x, y: np.complex128(math.pi)),
        ]
    ),
    st.integers(1, 40).map(lambda n: (str(n / 8), lambda x, y: np.complex128(n / 8))),
)
_BINARY = {
    " + ": np.add,
    " − ": np.subtract,
    "*": np.multiply,
    "": np.multiply,
    "/": np.divide,
    "^": np.power,
    "**": np.power,
}


def _real_only(value):
    """NaN where the real function has no value."""
    return value if abs(value.imag) < 1e-60 and abs(value) < 1e6 else np.complex128("nan")


def _larger(parts):
    def binary(sign, a, b):
        def function(x, y):
            first, second = a[1](x, y), b[1](x, y)
            if _BINARY[sign] is np.power and first.real <= 0:
                return np.complex128("nan")
            return _real_only(_BINARY[sign](first, second))

        return f"({a[0]}){sign}({b[0]})", function

    def call(name, a):
        return f"{name}({a[0]})", lambda x, y: _real_only(_COMPLEX[name](a[1](x, y)))

    def power(n, a):
        return f"({a[0]})^{n}", lambda x, y: _real_only(a[1](x, y) ** n)

    return st.one_of(
        st.builds(binary, st.sampled_from(list(_BINARY)), parts, parts),
        st.builds(call, st.sampled_from(FUNCTIONS), parts),
        st.builds(power, st.integers(-3, 7), parts),
    )


@SEEDED
@given(st.recursive(_LEAVES, _larger, max_leaves=8), st.integers(0, 10**6))
def test_values_and_gradients_of_random_formulas(formula, seed):
    (text, function), tiny = formula, 1e-100
    x, y = np.random.default_rng(seed).uniform(-2, 2, 2).astype(complex)
    with np.errstate(all="ignore"):
        along = np.array([function(x + 1j * tiny, y), function(x, y + 1j * tiny)])
    assume(np.isfinite(along).all())
    action, gradient = evaluated(text, (x.real, y.real))
    assume(np.isfinite(gradient).all())  # As at sqrt(x − x).
    assert action == pytest.approx(along[0].real, rel=1e-7, abs=1e-7)
    assert gradient == pytest.approx(along.imag / tiny, rel=1e-6, abs=1e-6)


@SEEDED
@given(st.lists(st.sampled_from(["+", "-", "*", "/", "**-", "**"]), min_size=1, max_size=4))
def test_precedence_is_that_of_python(signs):
    operands = ["x", "1.25", "1.5", "x", "0.5"]
    text = "-" + operands[0] + "".join(map("".join, zip(signs, operands[1:], strict=False)))
    assert evaluated(text)[0] == pytest.approx(eval(text, {"x": X}), rel=1e-12, abs=1e-12)


@SEEDED
@given(st.text("xyr0129.e+-*/^()|, ²sincoπ√[_\\<", max_size=14) | st.text(max_size=6))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(sampler.InputError):
        tree = parse(text)
        assert len(tape_of(tree, 16).values) >= 16
        assert "<" not in to_latex(tree)
