"""The lower panels that show single draws: the landscape, the history and the whole field."""

from app.page.connection.messages import Frame, HistoryView, LandscapeView, PortraitView
from app.page.connection.packing import packed
from app.page.explore.readouts import shown_moves
from sampler.frontend import HMC, SECTOR_LABEL, Budget, Landscape, WatchedChain, landscapes

LANDSCAPE = "landscape"  # The panel's name, in a link and among the groups that are in sight.
# A running chain's landscape is renewed only while all of them take this share of the time.
_RUNNING_LANDSCAPES = Budget(share=0.05)


def _describe_landscape(landscape: Landscape) -> LandscapeView:
    move = landscape.move
    floor = landscape.ball[0, 1]  # A large lattice's action would use up the digits that travel.
    return {
        "line": landscape.kind,
        "range": (float(landscape.range[0]), float(landscape.range[1])),
        "floor": float(floor),
        "curves": [packed(curve - floor) for curve in landscape.curves],
        "walls": [packed(walls) for walls in landscape.walls],
        "ball": packed(landscape.ball - [0, floor, floor]),
        "is_jump": move is not None and move.update != HMC,
        "accepted": move.accepted if move else None,
    }


def _describe_history(chain: WatchedChain, name: str, symbol: str) -> HistoryView:
    history = chain.history
    return {"symbol": symbol, "rows": packed(history.rows(name)), "stride": history.stride}


def _observable_history(chain: WatchedChain) -> HistoryView:
    settings = chain.settings
    name = settings.observable
    if name not in settings.observables:  # It stands for a whole curve.
        name = settings.target.defaults.observable
    return _describe_history(chain, name, settings.observables[name])


def _describe_portrait(chain: WatchedChain) -> PortraitView:
    portrait = chain.settings.target.portrait
    assert portrait
    charge = chain.history.latest(SECTOR_LABEL)
    return {
        "kind": portrait.kind,
        "values": packed(portrait.values(chain.field)),
        "charge": None if charge is None else int(charge),
        "history": _describe_history(chain, SECTOR_LABEL, "Q"),
    }


class SidePictures:
    """Remembers the last landscape, which is dear."""

    def __init__(self) -> None:
        self._drawn: tuple[object, ...] = ()  # What it was made of.
        self._analysis: object = None
        self._landscapes: list[LandscapeView] = []

    def add(self, chain: WatchedChain, groups: list[str], frame: Frame) -> None:
        if LANDSCAPE in groups:
            frame["landscapes"] = self._landscapes_of(chain)
        if "history" in groups:
            frame["history"] = _observable_history(chain)
        if "field" in groups and chain.settings.target.portrait:
            frame["portrait"] = _describe_portrait(chain)

    def _landscapes_of(self, chain: WatchedChain) -> list[LandscapeView]:
        state = chain.chain, chain.tally.iterations
        # A chain that pauses or steps is analysed anew, so its last landscape is never left out.
        may_wait = _RUNNING_LANDSCAPES.is_spent and chain.analysis is self._analysis
        if state != self._drawn and not may_wait:
            moves = shown_moves(chain.moves)
            with _RUNNING_LANDSCAPES.spending():
                found = landscapes(chain.settings, chain.chain.plane, chain.field, moves)
            self._landscapes = [_describe_landscape(each) for each in found]
            self._drawn, self._analysis = state, chain.analysis
        return self._landscapes
