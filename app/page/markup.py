"""Markdown and LaTeX as HTML that is safe to show. MathML needs no scripts."""

import functools
import html
from typing import Any
from xml.etree.ElementTree import tostring

import nh3
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from app.page.mathml import as_text, mathml

_MATHML_TAGS = {
    *("math", "mrow", "mstyle", "mi", "mn", "mo", "ms", "mtext", "mspace"),
    *("msub", "msup", "msubsup", "mover", "munder", "munderover"),
    *("mfrac", "msqrt", "mroot", "mtable", "mtr", "mtd", "mpadded", "mphantom", "menclose"),
}
_MATHML_ATTRIBUTES = {  # They only lay a formula out.
    *("display", "displaystyle", "scriptlevel", "mathvariant", "linethickness", "notation"),
    *("stretchy", "form", "minsize", "maxsize", "lspace", "rspace", "accent", "movablelimits"),
    *("width", "height", "depth", "columnalign"),
}


def _mathml(latex: str, options: dict[str, Any]) -> str:
    try:
        formula = mathml(latex, options["display_mode"])
    except Exception:  # The source is the next best thing.
        return f"<code>{html.escape(latex)}</code>"
    return tostring(formula, encoding="unicode", short_empty_elements=False)


def _plain(latex: str) -> str:
    try:
        return as_text(mathml(latex))
    except Exception:
        return latex


def _cleaned(markup: str, images: bool = False) -> str:
    attributes = dict.fromkeys(_MATHML_TAGS, _MATHML_ATTRIBUTES) | {"a": {"href"}}
    if images:
        attributes["img"] = {"src", "alt"}
    return nh3.clean(markup, tags=nh3.ALLOWED_TAGS | _MATHML_TAGS, attributes=attributes)


def _parser() -> MarkdownIt:
    """Markup in the text stays text."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    return parser.use(dollarmath_plugin, renderer=_mathml, double_inline=True)


def render_markdown(markdown: str, images: bool = False) -> str:
    parser = _parser()
    if images:
        parser.enable("image")
    return _cleaned(parser.render(markdown), images)


def render_inline(markdown: str) -> str:
    """One line, with formulas and emphasis but without links."""
    return _cleaned(_parser().disable(["link", "autolink"]).renderInline(markdown))


@functools.cache
def _heading_parser() -> MarkdownIt:
    """Only formulas count, and "$5 or $10" is none."""
    return MarkdownIt("zero").use(dollarmath_plugin, renderer=_mathml, allow_digits=False)


def render_heading(text: str) -> str:
    """A title or a label, in which all but the formulas stays as it was typed."""
    return _cleaned(_heading_parser().renderInline(text))


def plain_heading(text: str) -> str:
    """The same as text, for a menu."""
    (line,) = _heading_parser().parseInline(text)
    return "".join(
        _plain(token.content) if token.type == "math_inline" else token.content
        for token in line.children or []
    )


@functools.lru_cache(maxsize=128)  # Every move of a slider asks again.
def render_latex(latex: str) -> str:
    return _cleaned(_mathml(latex, {"display_mode": False}))
