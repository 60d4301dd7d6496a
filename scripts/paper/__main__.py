"""Run what is missing, then rewrite the tables and plots of docs/paper.md."""

import matplotlib

from scripts.paper import figures, table
from scripts.serving import ROOT

_MARK = "<!-- make paper -->\n"


def main() -> None:
    matplotlib.use("agg")
    page, pictures = ROOT / "docs" / "paper.md", ROOT / "assets" / "paper"
    tables = "\n".join(table.lines())
    before, _, after = page.read_text("utf-8").split(_MARK)
    page.write_text(_MARK.join([before, f"\n{tables}\n\n", after]), "utf-8")
    pictures.mkdir(exist_ok=True)
    for draw in (figures.scatters, figures.correlators, figures.scans, figures.scaling):
        draw().savefig(pictures / f"{draw.__name__}.png", dpi=90)
    print(tables)


if __name__ == "__main__":
    main()
