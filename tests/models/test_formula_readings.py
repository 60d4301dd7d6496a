"""A formula is read as it was meant, or it is refused with both of its readings."""

import math
import random
import re

import numpy as np
import pytest

import sampler
from sampler.models.formula.domain import undefined_parts
from sampler.models.formula.parser import parse
from sampler.models.formula.tree import FUNCTIONS, Node
from sampler.models.formula.writing import to_text
from tests.models.test_formula_language import X, Y, evaluated
from tests.support import target


def offered(text):
    with pytest.raises(sampler.InputError) as refusal:
        parse(text)
    return re.search("can mean (.*) or (.*), so write", str(refusal.value)).groups()


@pytest.mark.parametrize(
    "text, readings",
    [
        ("x^2/2 + 2cos 2(x-1)", ("cos(2*(x - 1))", "cos(2)*(x - 1)")),
        ("cos 2pi(x+y)", ("cos(2*pi*(x + y))", "cos(2*pi)*(x + y)")),
        (r"\cos 2\left(x-1\right)", ("cos(2*(x - 1))", "cos(2)*(x - 1)")),
        ("cos 2|x|", ("cos(2*abs(x))", "cos(2)*abs(x)")),
        ("cos 2√x", ("cos(2*sqrt(x))", "cos(2)*sqrt(x)")),
        ("cos 2*x", ("cos(2*x)", "cos(2)*x")),
        ("sin 1/x", ("sin(1/x)", "sin(1)/x")),
        ("sin x (1+y)", ("sin(x*(1 + y))", "sin(x)*(1 + y)")),
        ("ln|x| y", ("ln(abs(x)*y)", "ln(abs(x))*y")),
        ("1/√2 x^2", ("sqrt(2*x^2)", "sqrt(2)*x^2")),
        ("√2π", ("sqrt(2*pi)", "sqrt(2)*pi")),
        ("|2|x|-3|", ("abs(2*abs(x) - 3)", "abs(2)*x*abs(-3)")),
        ("|x|y|-1|", ("abs(x*abs(y) - 1)", "abs(x)*y*abs(-1)")),
        ("2½x", ("2 + 1/2", "2*(1/2)")),
        ("log2x", ("ln(2*…)", "ln(…)/ln(2)")),
        ("log3 x", ("ln(3*…)", "ln(…)/ln(3)")),
        ("x + log100", ("ln(100*…)", "ln(…)/ln(100)")),
        ("sin2 x", ("sin(2*…), sin(2)*…", "sin(…)^2")),
        ("(r-3)^2 + z^2", ("sqrt(x^2 + y^2)", "sqrt(x^2 + y^2 + z^2)")),
    ],
)
def test_two_likely_readings_are_both_offered(text, readings):
    assert offered(text) == readings


@pytest.mark.parametrize("text", ["x[[1]]^2", "x [1]", "x[ 1 ]", "x[-1]", "y[0]", "x(1)^2"])
def test_an_index_is_never_taken_for_a_factor(text):
    with pytest.raises(sampler.InputError, match="an index or a factor"):
        parse(text)


def test_indices_that_count_from_one_are_refused():
    with pytest.raises(sampler.InputError, match="counted from 0"):
        target(action="x[1]^2 + x[2]^2")


def test_the_offered_readings_have_the_right_means():
    cosine = target(action=f"x^2/2 + 2{offered('cos 2(x-1)')[0]}").exact_means()
    assert cosine["x_0"] == pytest.approx(-0.32, abs=0.005)
    bars = target(action=offered("|2|x|-3| + x^2/2")[0]).exact_means()
    assert (bars["x_0"], bars["abs_first"]) == pytest.approx((0, 1.1534), abs=1e-4)


@pytest.mark.parametrize(
    "text, value",
    [
        ("log2 x + log2(x) + log₂x", 3 * math.log2(X)),
        (r"\log_2 x + \log_{10}(x) + log10x", math.log2(X) + 2 * math.log10(X)),
        (r"$\frac{x^2}{2} + \frac{y^4}{4}$", X**2 / 2 + Y**4 / 4),
        (r"\[ S\left(x\right) = 2 \cdot \ln\left(1 + x\right)\,y \]", 2 * math.log(1 + X) * Y),
        (r"\left|2\left|y\right|-3\right| + \frac12 x", 0.4 + X / 2),
        (r"\sqrt[3]{y} + \sqrt[4]{x} + \sqrt{2}x", math.cbrt(Y) + X**0.25 + 2**0.5 * X),
        (r"\mathrm{e}^{-x} \operatorname{sgn}(y) \sin^{2}{x}", -math.exp(-X) * math.sin(X) ** 2),
        (r"\sin\frac{\pi}{2}x", math.sin(math.pi * X / 2)),
        ("y(1 - x) + r(x)", Y * (1 - X) + math.hypot(X, Y) * X),
        ("pow(y, 3) + cbrt(y) + sign(y) + sign(0x)", Y**3 + math.cbrt(Y) - 1),
        ("½x² + x^¾ + √2(x + 1) + √2/2", X**2 / 2 + X**0.75 + 2**0.5 * (X + 1.5)),
        ("sin\u2061(2\u2062x)\u2062y", math.sin(2 * X) * Y),
        ("|x| - 2|y| + |x - 1| - x|y| + |x| |y| |x|", X - 2.6 + 0.3 - 1.3 * X + 1.3 * X**2),
    ],
)
def test_spellings_have_their_values(text, value):
    assert evaluated(text)[0] == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize("x", [-1 + 1e-12, -0.5, -1e-300, 0, 1e-20, 1e-9, 3, 1e40])
def test_log1p_keeps_its_digits(x):
    value, slope = evaluated("log1p(x)", [x])
    assert (value, *slope) == pytest.approx((math.log1p(x), 1 / (1 + x)), rel=1e-14, abs=0)


def test_z_is_the_third_variable():
    assert evaluated("x + 2y + 3z", [1, 10, 100])[0] == 321
    symbols = target(action="x² + y² + z⁴").observables
    assert (symbols["x_2"], symbols["l1_norm"]) == ("z", "|x| + |y| + |z|")
    with pytest.raises(sampler.InputError, match="does not depend on y"):
        target(action="x² + z²")


@pytest.mark.parametrize(
    "text", ["(r-3)^2", "(sqrt(x²+y²) - 3)²", "(x²+y²)^0.5", "|x|^(2/3) + y²", "cbrt(x) + sign(y)"]
)
def test_a_root_has_no_force_at_the_origin(text):
    action, gradient = evaluated(text, (0, 0))
    assert math.isfinite(action)
    np.testing.assert_array_equal(gradient, 0)


@pytest.mark.parametrize(
    "text, regions",
    [
        ("x^(2/3) + x^2", ["x < 0"]),
        ("x - ln x + sqrt(x) + asin(y/50)", ["x < 0", "|y/50| > 1"]),
        ("log1p(x) + sqrt((y-7)^2 - 1e-9)", ["x < -1", "(y - 7)^2 - 1e-9 < 0"]),
        ("x^(4/2) + cbrt(x)^2 + |x|^1.5 + ln(1 + exp(y)) + ln|r - 3| + 2^x", []),
    ],
)
def test_where_a_formula_is_undefined(text, regions):
    sentences = undefined_parts(parse(text), 2)
    assert [re.search("where (.*), since", each)[1] for each in sentences] == regions


def test_a_run_says_where_its_formula_is_undefined():
    result = sampler.run(action="x^(2/3) + x^2", steps=50, chains=1)
    assert "The weight is zero where x < 0" in " ".join(result.advice)


# Random trees are written in random spellings, of which {0} and {1} are the enclosed parts.

_BRACKETS = ["({0})", "[{0}]", "{{{0}}}", r"\left({0}\right)", r"\bigl[{0}\bigr]", r"\{{{0}\}}"]
_LEAVES = {
    Node("variable", text="x"): ["x", "𝑥"],
    Node("variable", text="y"): ["y", "𝑦"],
    Node("variable", text="z"): ["z", "𝑧"],
    Node("constant", text="pi"): ["pi", "π", r"\pi ", "np.pi", "Pi"],
    Node("constant", text="e"): ["e", r"\mathrm{e}", "math.e"],
    Node("number", text="2.5"): ["2.5"],
    Node("number", text="1e-3"): ["1e-3"],
    Node("/", (Node("number", text="1"), Node("number", text="2"))): ["½", r"\tfrac12 "],
}
_OF_TWO = {
    "+": ["{0} + {1}", "{0}+{1}"],
    "-": ["{0} - {1}", "{0}−{1}", "{0} – {1}"],
    "*": ["{0}*{1}", "{0}{1}", "{0} × {1}", "{0}·{1}", "{0}\u2062{1}", r"{0}\cdot{1}", r"{0}\,{1}"],
    "/": ["{0}/{1}", "{0} ÷ {1}", r"\frac{{{0}}}{{{1}}}", r"\dfrac{{{0}}}{{{1}}}"],
    "^": ["{0}^{1}", "{0}**{1}", "pow({0}, {1})", "np.power({0}, {1})"],
    "min": ["min({0}, {1})", r"\min\left({0}, {1}\right)"],
    "max": ["Max[{0}, {1}]"],
    "atan2": ["atan2({0}, {1})", "np.arctan2({0}, {1})"],
}
_OF_ONE = {
    name: [
        *(name + call for call in ("{0}", "\u2061{0}", " {0}")),
        *(f"{name.title()}{{0}}", f"np.{name}{{0}}", rf"\operatorname{{{{{name}}}}}{{0}}"),
    ]
    for name in FUNCTIONS
}
_OF_ONE["negative"] = ["-{0}", "−{0}"]
_OF_ONE["abs"] += ["|{0}|", r"\left|{0}\right|", r"\lvert{0}\rvert", "fabs{0}"]
_OF_ONE["sqrt"] += ["√{0}", r"\sqrt{{{0}}}"]
_OF_ONE["cbrt"] += ["∛{0}", r"\sqrt[3]{{{0}}}"]
_OF_ONE["log"] += ["ln{0}", r"\ln{0}"]
_OF_ONE["log2"] += ["log₂{0}", r"\log_2{0}", r"\log_{{2}}{0}"]
_OF_ONE["asin"] += ["arcsin{0}", r"\arcsin{0}"]
_OF_ONE["sign"] += ["sgn{0}"]
_FRAMES = ["{0}", "${0}$", "$$ S = {0} $$", r"\[{0}\]", "S(x, y) = {0}"]


def random_formula(rng, depth):
    """A tree, and one way to write it."""
    if depth == 0 or rng.random() < 0.15:
        leaf = rng.choice(list(_LEAVES))
        return leaf, rng.choice(_LEAVES[leaf])
    count, spellings = rng.choice([(1, _OF_ONE), (2, _OF_TWO)])
    kind = rng.choice(list(spellings))
    children, texts = zip(*(random_formula(rng, depth - 1) for _ in range(count)), strict=True)
    enclosed = [rng.choice(_BRACKETS).format(text) for text in texts]
    if kind == "*" and children[0].kind == "variable":  # As in y(1 − x).
        enclosed[0] = texts[0]
    return Node(kind, children), rng.choice(spellings[kind]).format(*enclosed)


def test_random_formulas_are_read_back_from_every_spelling():
    rng = random.Random(0)
    for _ in range(500):
        tree, text = random_formula(rng, depth=4)
        assert parse(rng.choice(_FRAMES).format(text)) == tree, text
        assert parse(to_text(tree)) == tree, text
