"""Models that are only formulas, each with the update that frees it."""

from typing import Any, NamedTuple


class Exhibit(NamedTuple):
    title: str
    action: str
    cure: str | None  # None if no update helps.
    settings: dict[str, Any]  # Those that differ from a formula's defaults.


GALLERY = {
    "double-well": Exhibit("A double well", "(x² − 4)² + x/4 + y²/2", "tempered", {}),
    "four-wells": Exhibit("Four wells", "(x² − 4)² + (y² − 4)² + (x + y)/4", "tempered", {}),
    "two-rings": Exhibit("Two rings", "(r − 3)² − 4 ln|r − 3|", "radial", {}),
    "funnel": Exhibit("Neal's funnel", "y²/18 + y/2 + x² exp(−y)/2", None, {"n_md": 100}),
    "heavy-tail": Exhibit("A heavy tail", "1.1 ln(1 + 5r²)", "sinh-radial", {}),
    "tilted": Exhibit(
        "A narrow tilted Gaussian", "(x − y/25)²/2 + (y + x/25)²/450", "tempered", {}
    ),
}
