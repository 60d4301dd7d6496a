"""Models that are only formulas, each with what frees it."""

from typing import Any, NamedTuple

from sampler.schema.table import HALVING, PLAIN_HMC


class Exhibit(NamedTuple):
    title: str
    action: str
    cure: str | None  # An update, or HALVING. None if nothing helps.
    settings: dict[str, Any]  # Those that differ from a formula's defaults.

    @property
    def curing_settings(self) -> dict[str, Any]:
        if self.cure == HALVING:
            return {"integrator": HALVING, "update": PLAIN_HMC}
        return {"update": self.cure} if self.cure else {}


GALLERY = {
    "double-well": Exhibit("A double well", "(x² − 4)² + x/4 + y²/2", "tempered", {}),
    "four-wells": Exhibit("Four wells", "(x² − 4)² + (y² − 4)² + (x + y)/4", "tempered", {}),
    "two-rings": Exhibit("Two rings", "(r − 3)² − 4 ln|r − 3|", "radial", {}),
    "funnel": Exhibit("Neal's funnel", "y²/18 + y/2 + x² exp(−y)/2", None, {"n_md": 100}),
    # Rosenbrock's, in variables in which it fits a square plot.
    "banana": Exhibit("A banana", "x²/2 + 50(y + 3 − x²/3)²", HALVING, {"n_md": 7}),
    "heavy-tail": Exhibit("A heavy tail", "1.1 ln(1 + 5r²)", "sinh-radial", {}),
    "tilted": Exhibit(
        "A narrow tilted Gaussian", "(x − y/25)²/2 + (y + x/25)²/450", "tempered", {}
    ),
}
