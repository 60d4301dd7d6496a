"""Formulas in lessons: what reaches the browser."""

import base64
import re
from xml.etree.ElementTree import fromstring

import pytest

from app.page.markup import plain_heading, render_heading, render_latex
from app.page.visit import Visit
from tests.support import wait_for


def tree(latex):
    return fromstring(render_latex(latex).replace("&nbsp;", " "))


def test_a_binomial_has_no_bar():
    assert tree(r"\binom{n}{k}").find(".//mfrac").get("linethickness") == "0"


@pytest.mark.parametrize("name", ["aligned", "align*", "split"])
def test_equations_line_up(name):
    formula = tree(rf"\begin{{{name}}} a &= b \\ c &= d \end{{{name}}}")
    cells = [(cell.get("columnalign"), "".join(cell.itertext())) for cell in formula.iter("mtd")]
    assert cells == [("right", "a"), ("left", "=b"), ("right", "c"), ("left", "=d")]


def test_spaces_are_those_of_tex():
    assert [sign.get("form") for sign in tree("a = -b - c").iter("mo")] == [None, "prefix", None]
    assert {bar.get("lspace") for bar in tree("2|x|/3").iter("mo")} == {"0"}
    assert [node.tag for node in tree(r"2\cos^2 x")[0]] == ["mn", "mspace", "msup", "mspace", "mi"]
    assert [node.tag for node in tree(r"\det M")[0]] == ["mi", "mspace", "mi"]
    assert tree(r"\exp(x)").find(".//mspace") is None


def test_alphabets_need_no_mathvariant():
    assert "".join(tree(r"\mathbf{ab} \mathbb{RZ} \mathcal{DO}").itertext()) == "𝐚𝐛ℝℤ𝒟𝒪"


def test_markup_in_a_formula_stays_text():
    formula = tree(r"\text{<b>bold</b>} < 1")
    assert "".join(formula.itertext()) == "<b>bold</b><1"
    assert formula.find(".//b") is None


@pytest.mark.parametrize(
    "heading, plain, formulas",
    [
        (r"At $\beta = \frac{1}{2\sigma^2}$", "At β = 1/(2σ^2)", 1),
        (r"$e^{-S}$ and $N_{MD}$", "e^(−S) and N_MD", 2),
        ("$5 or $10, *a* <b>b</b> &amp; N_MD", "$5 or $10, *a* <b>b</b> &amp; N_MD", 0),
        (r"$\left( x$", r"\left( x", 0),
        ("", "", 0),
    ],
)
def test_a_heading_is_text_with_formulas(heading, plain, formulas):
    assert plain_heading(heading) == plain
    html = render_heading(heading)
    assert html.count("<math") == formulas
    assert not re.search("<(b|em)>", html)


@pytest.mark.parametrize("groups", [["planes"], []])
def test_the_font_comes_once_and_after_the_first_screen(groups):
    visit = Visit({}, lambda: True)
    replies = []

    def has_come():
        replies.append(visit.answer({"groups": groups}))
        return "math_font" in replies[-1]

    try:
        wait_for(has_come)
        assert not has_come()
    finally:
        visit.leave()
    assert any(("sides" if groups else "setup") in reply for reply in replies[:-2])
    assert base64.b64decode(replies[-2]["math_font"]).startswith(b"wOF2")
