"""The font that comes with the page."""

import pytest

from app.page.markup import render_latex


@pytest.mark.long
def test_formulas_are_set_in_our_font_whose_brackets_grow(visit):
    tab = visit("stop=100&pace=full")
    tab.wait_for_function("[...document.fonts].some(font => font.status === 'loaded')")
    brackets = render_latex(r"\left( \begin{matrix} 1 \\ 2 \\ 3 \\ 4 \end{matrix} \right)")
    bracket, table = tab.locator("#action").evaluate(
        """(host, html) => {
            host.innerHTML = html
            host.firstChild.style.fontFamily = getComputedStyle(host.firstChild).fontFamily
                .split(",")[0] // No font of the system may stand in.
            return ["mo", "mtable"].map(tag => host.querySelector(tag).clientHeight)
        }""",
        brackets,
    )
    assert bracket > 0.9 * table > 0
