"""The model whose action is β times a formula."""

import functools
from dataclasses import dataclass

from sampler.arrays import Array
from sampler.kernels import interface
from sampler.models.formula.kernels import FormulaData
from sampler.models.formula.landscape import WIDTH, Landscape, landscape_of
from sampler.models.formula.tree import LETTERS
from sampler.models.formula.typeset import to_latex
from sampler.models.own.declarations import StartsNear
from sampler.models.own.general import blind_search, general_updates, usual_n_md
from sampler.models.own.grid import Grid
from sampler.models.own.kernels import COMMON_SYMBOLS, CommonObservables
from sampler.models.parts import Defaults, GaussianPart, Pit, Remedy, Slider, Tails
from sampler.models.planes import Axis, Plane, site_axes, usual_extent
from sampler.models.survey.landmarks import Survey
from sampler.models.target import Target
from sampler.schema.table import HALVING
from sampler.updates.update import Update


@interface.observe.register(FormulaData)
def _observe(
    model: FormulaData, field: Array, n_sites: int, action: float, sign: float, out: Array
) -> None:
    common = CommonObservables(interface.l1_norm(field), abs(field[0]), action)
    interface.write(common, out)
    interface.copy(field, out[len(common) :])


@dataclass(frozen=True, kw_only=True)
class Formula(Target):
    action: str = "(r − 3)² − 4 ln|r − 3|"
    beta: float = 1.0

    name = "formula"
    width = WIDTH
    may_not_be_finite = True
    may_hide_modes = True
    slider = Slider(
        "beta", (0.05, 20), "coldness", "β multiplies the action: a smaller β heats the model."
    )

    def __post_init__(self) -> None:
        _ = self._landscape  # It refuses a formula that is no distribution.

    @functools.cached_property
    def _landscape(self) -> Landscape:
        return landscape_of(self.action, self.beta)

    @functools.cached_property
    def n_sites(self) -> int:  # type: ignore[override]
        return self._landscape.dimension

    @property
    def gradient_seconds(self) -> float:
        return self._landscape.gradient_seconds

    def kernel_data(self) -> FormulaData:
        return self._landscape.kernel_data()

    @property
    def latex(self) -> str:
        return to_latex(self._landscape.tree)

    @functools.cached_property
    def _component_names(self) -> list[str]:
        """As the formula has them."""
        is_numbered = any(node.text[:1] == "x" != node.text for node in self._landscape.tree.walk())
        if is_numbered:
            return [site_axes("x", (index, index), 1)[0].label for index in range(self.n_sites)]
        return list(LETTERS[: self.n_sites])

    @functools.cached_property
    def observables(self) -> dict[str, str]:
        components = {f"x_{index}": name for index, name in enumerate(self._component_names)}
        symbols = COMMON_SYMBOLS | components
        symbols["abs_first"] = f"|{self._component_names[0]}|"
        if "y" in self._component_names:
            symbols["l1_norm"] = " + ".join(f"|{name}|" for name in self._component_names)
        elif self.n_sites == 1:  # A symbol must not stand for two observables.
            symbols["l1_norm"] = "Σ|x|"
        return symbols

    @functools.cached_property
    def updates(self) -> tuple[Update, ...]:
        seconds = self.gradient_seconds
        return general_updates(self.n_sites, seconds, seconds / 2, self.defaults)

    @property
    def survey(self) -> Survey:
        return self._landscape.survey

    @property
    def probe(self) -> Update:
        return blind_search(self, self.gradient_seconds / 2, for_scouts=False)

    @property
    def scout(self) -> Update:
        return blind_search(self, self.gradient_seconds / 2, for_scouts=True)

    def remedy(self, update: str) -> Remedy:
        return self._landscape.cures.after(update)

    def pit_beyond(self, update: str) -> Pit | None:
        return self._landscape.cures.pit_beyond(update)

    def why_not(self, update: str) -> str:
        return "its barriers have no known period"

    @functools.cached_property
    def defaults(self) -> Defaults:
        return Defaults(
            n_md=usual_n_md(self.n_sites),
            trajectory_length=WIDTH,
            observable="action" if self.lacks("x_0") else "x_0",
            moving_observable="l1_norm",
            integrator=HALVING,
        )

    @property
    def starts(self) -> StartsNear:
        return StartsNear(1, self.n_sites, WIDTH, centre=self._landscape.centre)

    @property
    def gaussian(self) -> GaussianPart:
        return GaussianPart(WIDTH, self.defaults.n_md)

    @property
    def tails(self) -> Tails:
        return self._landscape.tails

    @property
    def caveats(self) -> tuple[str, ...]:
        return self._landscape.undefined_parts

    @property
    def exact_grid(self) -> Grid | None:
        return self._landscape.grid

    def exact_means(self) -> dict[str, float]:
        return self.exact_grid.means if self.exact_grid else {}

    def plane(self, sites: tuple[int, int]) -> Plane:
        grid = self.exact_grid
        # Without a grid the wells can lie anywhere, so the plot is generous.
        extent = (grid and grid.extent) or 3 * usual_extent(WIDTH)
        across, up = (Axis(self._component_names[site], (-extent, extent)) for site in sites)
        if grid:
            return Plane((across, up), density=functools.partial(grid.plane, sites))
        return Plane((across, up))
