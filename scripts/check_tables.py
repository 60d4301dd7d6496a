"""Write the manual's tables of checks from their declarations: `python -m scripts.check_tables`."""

from pathlib import Path

from sampler.verdict.rule import Rule
from sampler.verdict.rules import GROUPS

PAGE = Path(__file__).parent.parent / "docs" / "verdict.md"
_BEGIN = "<!-- From here on, `python -m scripts.check_tables` writes the tables. -->"
_END = "<!-- The end of those tables. -->"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _limit(rule: Rule) -> str:
    if rule.limit_in_words:
        return rule.limit_in_words
    mantissa, _, exponent = f"{rule.limit:g}".partition("e")
    if mantissa == "1" and exponent:
        return "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return f"{rule.limit:g}"


def _row(rule: Rule) -> str:
    """A result gives the remedy, and the declaration gives the reason for the limit."""
    failure = f"`{rule.verdict}`"
    if rule.clear:
        failure += f", or `{rule.clear.verdict}` if {rule.clear.condition}"
    passes = f"{rule.side.words} {_limit(rule)}"
    return f"| `{rule.name}` | {rule.number} | {passes} | {failure} |"


def with_current_tables(text: str) -> str:
    lines = [_BEGIN, ""]
    for title, rules in GROUPS.items():
        lines += [f"### {title}", ""]
        lines += ["| Check | Its number | It must be | Otherwise |", "| --- | --- | --- | --- |"]
        lines += [*map(_row, rules), ""]
    return text[: text.index(_BEGIN)] + "\n".join([*lines, text[text.index(_END) :]])


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text("utf-8")), "utf-8")
