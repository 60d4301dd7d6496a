"""Make the sheet's runs, and renew the plots, tables and fits in its solutions."""

import textwrap

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from scripts.homework.runs import FOLDER, exercises, table_of
from scripts.homework.solutions import SOLUTIONS, Rows, Solution

_PAGE = FOLDER / "solutions.md"
_MARK = "<!-- python -m scripts.homework -->\n"  # A pair of these encloses what is made here.
_INCHES = 7.5, 3.2
_SHORT_AXIS = 1000  # The ratio of its ends.
_LINE_LENGTH = 120


def _markdown_table(rows: Rows, solution: Solution) -> str:
    heads = [rows[0]["settings"][name]["label"] for name in solution.settings]
    heads += [rows[0]["numbers"][name]["label"] for name in solution.numbers]
    lines = [[*heads, "Verdict"], ["---"] * (len(heads) + 1)]
    for row in rows:
        assert row["verdict"]
        settings = [row["settings"][name]["text"] for name in solution.settings]
        numbers = [row["numbers"][name]["text"] for name in solution.numbers]
        lines.append([*settings, *numbers, row["verdict"][1]])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _plain_ticks(figure: Figure) -> None:
    """On a short logarithmic axis, Matplotlib's own labels run into each other."""
    for axis in (axis for plot in figure.axes for axis in (plot.xaxis, plot.yaxis)):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high / low < _SHORT_AXIS:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")


def _solve(number: int, rows: Rows, solution: Solution) -> str:
    figure = Figure(figsize=_INCHES, layout="constrained")
    findings = textwrap.fill(solution.draw(rows, figure), _LINE_LENGTH)
    _plain_ticks(figure)
    picture = f"{number}.svg"
    figure.savefig(FOLDER / picture, metadata={"Date": None, "Creator": None})
    table = _markdown_table(rows, solution)
    return f"\n![The plot of exercise {number}]({picture})\n\n{table}\n\n{findings}\n\n"


def main() -> None:
    matplotlib.rcParams["svg.hashsalt"] = "ergoscope"  # So that the same plot gives the same file.
    parts = _PAGE.read_text("utf-8").split(_MARK)
    for number, (exercise, solution) in enumerate(zip(exercises(), SOLUTIONS, strict=True), 1):
        parts[2 * number - 1] = _solve(number, table_of(exercise), solution)
        print(parts[2 * number - 1], flush=True)
    _PAGE.write_text(_MARK.join(parts), "utf-8")


if __name__ == "__main__":
    main()
