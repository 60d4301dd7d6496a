"""Ready-made settings, and their menu, which groups them by the kind of trap."""

import base64
import functools
from pathlib import Path
from typing import Any, NamedTuple

from app.page.connection.messages import PresetGroup, PresetView
from app.page.explore.gallery import GALLERY, Exhibit
from app.page.settings.options import OPENING_SEED
from sampler.schema.table import HALVING, LEAPFROG

THUMBNAILS = Path(__file__).parent / "thumbnails"  # scripts/thumbnails.py draws them.


class Preset(NamedTuple):
    title: str
    values: dict[str, Any]


def _preset(title: str, tab: str = "explore", seed: int = OPENING_SEED, **values: Any) -> Preset:
    return Preset(title, values | {"tab": tab, "seed": seed})


# By symmetry ⟨x⟩ is 0 in these, even in a chain that is wrong.
_TELLING_OBSERVABLES = {
    "two-rings": "l1_norm",
    "funnel": "abs_first",
    "tilted": "x_1",
    "banana": "abs_first",
}


def _of_the_gallery(name: str, exhibit: Exhibit) -> Preset:
    """Without a cure, the right side has the usual update."""
    values = {"model": "formula", "action": exhibit.action, **exhibit.settings}
    values |= exhibit.curing_settings
    if exhibit.cure == HALVING:
        values["left_integrator"] = LEAPFROG
    if name in _TELLING_OBSERVABLES:
        values["observable"] = _TELLING_OBSERVABLES[name]
    return _preset(exhibit.title, **values)


# At this V/β the charge has a spread of about 1, so five sectors are in sight.
_TO_THE_CONTINUUM: dict[str, Any] = {"fixed_ratio": 32, "below": "field"}

PRESETS = {
    "toy": _preset("Toy model, d = 2", model="toy", n_md=12, sigma_r=1.75),
    "two-site-1": _preset("Two sites, Nₜ = 1", model="two-site", n_t=1, n_md=60, sigma_r=1.8),
    "two-site-8": _preset(
        "Two sites, Nₜ = 8",
        seed=5,
        model="two-site",
        n_t=8,
        n_md=60,
        sigma_r=0.6,
        thin=10,
        pace="10000",
    ),
    "correlator": _preset(
        "Correlator, Nₜ = 40",
        tab="correlators",
        model="two-site",
        n_t=40,
        n_md=45,
        sigma_r=0.2,
        pace="full",
    ),
    "four-site": _preset(
        "Four sites, Nₜ = 1",
        model="four-site",
        n_t=1,
        n_md=60,
        sigma_r=1.33,
        observable="phi_squared",
    ),
    "perylene-4": _preset("Perylene, β = 4", model="perylene", beta=4, n_md=6, sigma_r=0.038),
    "perylene-8": _preset("Perylene, β = 8", model="perylene", beta=8, n_md=10, sigma_r=0.039),
    "rotor-2": _preset("Rotor, β = 2: mixing", model="rotor", beta=2, **_TO_THE_CONTINUUM),
    "rotor-10": _preset("Rotor, β = 10: frozen", model="rotor", beta=10, **_TO_THE_CONTINUUM),
    "u1-2": _preset("U(1), β = 2: mixing", model="u1", beta=2, **_TO_THE_CONTINUUM),
    "u1-10": _preset("U(1), β = 10: frozen", model="u1", beta=10, **_TO_THE_CONTINUUM),
    **{name: _of_the_gallery(name, exhibit) for name, exhibit in GALLERY.items()},
}


class _Trap(NamedTuple):
    title: str
    meaning: str
    presets: list[str]


_TRAPS = [
    _Trap(
        "Infinite barriers",
        "Walls on which the weight is zero lock the chain in.",
        [
            "toy",
            "two-rings",
            "two-site-1",
            "two-site-8",
            "four-site",
            "correlator",
            "perylene-4",
            "perylene-8",
        ],
    ),
    _Trap(
        "High barriers",
        "The chain could climb from one well to the next, but seldom does.",
        ["double-well", "four-wells"],
    ),
    _Trap(
        "Topology",
        "On a fine lattice, the topological charge stops changing.",
        ["rotor-2", "rotor-10", "u1-2", "u1-10"],
    ),
    _Trap("Heavy tails", "Much of the weight lies too far out for HMC to reach.", ["heavy-tail"]),
    _Trap(
        "Narrow shapes",
        "No one step size suits both the narrow and the wide parts.",
        ["banana", "funnel", "tilted"],
    ),
]


def _describe_preset(name: str) -> PresetView:
    encoded = base64.b64encode((THUMBNAILS / f"{name}.png").read_bytes()).decode()
    picture = f"data:image/png;base64,{encoded}"
    return {"name": name, "title": PRESETS[name].title, "picture": picture}


@functools.cache  # All visitors get the same menu.
def describe_presets() -> list[PresetGroup]:
    return [
        {"title": title, "meaning": meaning, "presets": list(map(_describe_preset, names))}
        for title, meaning, names in _TRAPS
    ]
