"""Run what is missing, then renew the table of scans and the two pictures of docs/evidence.md.

The other tables are printed, and the other plots go to build/paper. With the argument `sectors`,
only the study of perylene's sectors runs, which takes about 7 minutes.
"""

import sys

import matplotlib

from scripts.paper import figures, sectors, studies, table
from scripts.serving import ROOT

_PAGE, _MARK = ROOT / "docs" / "evidence.md", "<!-- make paper -->\n"
_PICTURES = ROOT / "assets" / "paper"


def main() -> None:
    print(*sectors.lines(), sep="\n")
    if sys.argv[1:] == ["sectors"]:
        return
    minima = "\n".join(table.minima())
    before, _, after = _PAGE.read_text("utf-8").split(_MARK)
    _PAGE.write_text(_MARK.join([before, f"\n{minima}\n\n", after]), "utf-8")
    print("", minima, "", *table.powers(), sep="\n")
    matplotlib.use("agg")
    for draw, folder in (
        (figures.scatters, _PICTURES),
        (figures.scaling, _PICTURES),
        (figures.correlators, studies.FOLDER),
        (figures.scans, studies.FOLDER),
    ):
        draw().savefig(folder / f"{draw.__name__}.png", dpi=90)


if __name__ == "__main__":
    main()
