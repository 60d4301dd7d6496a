"""The map of where plain HMC is safe, as HTML: for the page, a lesson and an offline file.

Its style is in web/jobs/safety_map.css. Whatever text goes in is escaped here.
"""

import html
import math
from collections.abc import Mapping

import numpy as np

from app.queries import as_query, which_model
from sampler.frontend import Result, label_of, lattice_from_table
from sampler.schema.kinds import Role
from sampler.schema.table import PLAIN_HMC, names_with
from sampler.tables.formatting import compact, method_in, symbol_of, with_error_and_power
from sampler.tables.grid import missed_in_words, place_in_words, value_in_words
from sampler.tables.markup import tagged

# From no missed weight to all of it. It darkens steadily, so that it reads without colour too.
_RAMP = ("#fff3cf", "#fdd08a", "#f59552", "#c93f48", "#86206a", "#3d1259")
_LEGEND_WEIGHTS = (0.01, 0.1, 0.25, 0.5, 1.0)
_WHITE_TEXT_FROM = 0.54  # Along the ramp.
_CLEAR_BIAS = 3  # Errors. Among so many cells, smaller biases turn up by chance.
_OF_A_CELL = ("integrator", "n_md", "update", *names_with(Role.UPDATE), "observable", "seed")
_STATES = {True: "safe", False: "unsafe", None: "undecided"}
_WITHOUT_A_WEIGHT = {
    True: ("#cfeee3", "#0a5c48"),
    False: ("#6b4a55", "#fff"),
    None: ("#e6e9ef", "#3d4757"),
}
_SIDES = {"left": (-1, 0), "right": (1, 0), "top": (0, 1), "bottom": (0, -1)}

_Place = tuple[int, int]  # The column and the row. Rows count from the bottom.


def _query(result: Result, point: Result) -> str:
    """That of a link which shows plain HMC on the left, and the simplest cure on the right."""
    settings = point.plain_hmc.settings
    table = settings.get("lattice")
    values = which_model(settings.model, lattice_from_table(table) if table else None)
    names = [*names_with(Role.MODEL), *_OF_A_CELL, *point.at]
    if result.settings.get("trajectory_length"):  # Otherwise it follows the model.
        names.append("trajectory_length")
    names += [name for name in ("force", "n_hmc") if settings.get(name) not in ("auto", 1)]
    for name in names:
        if name not in ("model", "lattice") and settings.get(name) is not None:
            values[name] = settings[name]
    return as_query(values)


def _along_the_ramp(weight: float) -> float:
    """The root spreads out the small weights, which already spoil a precise result."""
    return min(max(weight, 0.0), 1.0) ** 0.5


def _colours(weight: float) -> tuple[str, str]:
    """Of a cell and its text."""
    place = _along_the_ramp(weight)
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in _RAMP), strict=True)
    stops = np.linspace(0, 1, len(_RAMP))
    fill = bytes(round(float(np.interp(place, stops, channel))) for channel in channels).hex()
    return f"#{fill}", "#fff" if place > _WHITE_TEXT_FROM else "#2b1608"


def cell_colours(plain: Result) -> tuple[str, str]:
    if plain.safe is False and plain.missed_weight is not None:
        return _colours(plain.missed_weight)
    return _WITHOUT_A_WEIGHT[plain.safe]


def _bias_in_brief(plain: Result) -> str:
    """As a share of the truth, unless that may be 0. One that is not clear comes with its error."""
    if plain.bias is None or plain.bias_error is None:
        return "unknown"
    scale, unit = (1.0, "") if plain.relative_bias is None else (100 / abs(plain.truth), "%")
    size, error = scale * abs(plain.bias), scale * plain.bias_error
    if size < _CLEAR_BIAS * error:
        decimals = max(0, -math.floor(math.log10(error)))
        size = round(size, decimals)
        digits = f"{size:.{decimals}f}±{error:.{decimals}f}"
    else:
        digits = compact(float(f"{size:.2g}"))
    sign = "+" if plain.bias > 0 else "−"
    return f"{sign if size else ''}{digits}{unit}"


def _headline(plain: Result) -> str:
    if plain.safe:
        return "safe"
    if plain.safe is None:
        return "?"
    return "unsafe" if plain.missed_weight is None else missed_in_words(plain)


def _cure(point: Result) -> str:
    if point.simplest_update == PLAIN_HMC:
        return "no update"
    return point.simplest_update or "none mixed"


def cell_lines(point: Result) -> tuple[str, str, str]:
    """The missed weight, the bias and the simplest update."""
    return _headline(point.plain_hmc), _bias_in_brief(point.plain_hmc), _cure(point)


def _in_full(result: Result, point: Result) -> str:
    plain = point.plain_hmc
    sentences = [f"{place_in_words(point)}.", plain.sentence]
    if plain.bias is not None:
        found = with_error_and_power(plain.mean, plain.error)
        truth = with_error_and_power(plain.truth, plain.truth_error)
        symbol = symbol_of(result, plain.observable)
        sentences.append(f"It finds ⟨{symbol}⟩ = {found}, and the best update finds {truth}.")
    if point.simplest_update is None:
        sentences.append("No update mixed in the time that the cell had.")
    elif point.simplest_update != PLAIN_HMC:
        sentences.append(f"The simplest update that mixes is {point.simplest_update}.")
    return " ".join(sentences)


def _borders(place: _Place, points: Mapping[_Place, Result]) -> list[str]:
    """The sides on which the safe region ends."""
    if not points[place].plain_hmc.safe:
        return []
    sides = []
    for side, (across, up) in _SIDES.items():
        neighbour = points.get((place[0] + across, place[1] + up))
        if neighbour and not neighbour.plain_hmc.safe:
            sides.append(f"ends-{side}")
    return sides


def _cell(result: Result, point: Result, borders: list[str], link: str) -> str:
    plain = point.plain_hmc
    words = html.escape(_in_full(result, point))
    fill, ink = cell_colours(plain)
    headline, bias, cure = cell_lines(point)
    classes = " ".join(["map-cell", _STATES[plain.safe], *borders])
    return (
        f'<a class="{classes}" href="{html.escape(link)}" title="{words}" aria-label="{words}"'
        f' style="background-color: {fill}; color: {ink}">{tagged("b", headline)}'
        f"<span><i>bias </i>{html.escape(bias).replace('±', '<wbr>±')}</span>"
        f"{tagged('em', cure)}</a>"
    )


def _legend(result: Result) -> str:
    method = method_in(result)
    observables = {point.plain_hmc.observable for point in result.points}
    biased = f"⟨{symbol_of(result, min(observables))}⟩" if len(observables) == 1 else "the mean"
    ticks = "".join(
        f'<span style="left: {_along_the_ramp(weight):.1%}">{weight:.0%}</span>'
        for weight in _LEGEND_WEIGHTS
    )
    gradient = f"background: linear-gradient(to right, {', '.join(_RAMP)})"
    ramp = f'<div class="map-ramp" style="{gradient}">{ticks}</div>'
    keys: dict[bool | None, str] = {True: f"Plain {method} is safe"}
    if any(point.plain_hmc.safe is None for point in result.points):
        keys[None] = "Undecided"
    swatches = "".join(
        f'<p><i class="{_STATES[safe]}" style="background-color: {_WITHOUT_A_WEIGHT[safe][0]}">'
        f"</i>{words}</p>"
        for safe, words in keys.items()
    )
    lines = (
        f"A cell shows that weight, the bias in {tagged('span', biased)}, and the simplest update "
        "that mixes. <b>Click it to watch its chains.</b>"
    )
    return (
        f'<div class="map-legend"><div class="map-keys">{swatches}</div>'
        f"<div>{tagged('p', f'The weight that plain {method} misses')}{ramp}</div>"
        f'<p class="map-help">{lines}</p></div>'
    )


def map_html(result: Result, page: str = "") -> str:
    """Unfinished cells are empty. The others link to the `page`."""
    (x_name, xs), (y_name, ys) = result.vary.items()
    points = {
        (xs.index(point.at[x_name]), ys.index(point.at[y_name])): point for point in result.points
    }
    parts = []
    for row in reversed(range(len(ys))):
        parts.append(tagged("span", value_in_words(ys[row]), "map-y"))
        for column in range(len(xs)):
            if point := points.get((column, row)):
                link = f"{page}?{_query(result, point)}"
                parts.append(_cell(result, point, _borders((column, row), points), link))
            else:
                parts.append('<span class="map-cell pending"></span>')
    parts.append("<span></span>")
    parts += [tagged("span", value_in_words(x), "map-x") for x in xs]
    return (
        f'<div class="safety-map" style="--columns: {len(xs)}; --rows: {len(ys)}"><div>'
        f'<div class="map-plot">{tagged("span", label_of(y_name), "map-y-name")}'
        f'<div class="map-grid">{"".join(parts)}</div>'
        f"{tagged('span', label_of(x_name), 'map-x-name')}</div>{_legend(result)}</div></div>"
    )
