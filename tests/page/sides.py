"""The page's two chains, without its thread, so that a seed fixes every frame."""

from app.page.settings.setup import Setup
from app.page.sidebar.links import read_query
from sampler.chain.chain import Chain
from sampler.live.watched import WatchedChain


def linked(query):
    return Setup.of(read_query(query)[0])


def started(setup, correlators=False):
    common = Chain(setup.sides[0].with_update("none"))
    while common.warmup_left:
        common.warm_up()
    sides = [side.measuring("correlators") if correlators else side for side in setup.sides]
    return [WatchedChain(Chain(side, 0, common.state, plane=setup.plane)) for side in sides]


def run_to(chains, iterations):
    for watched in chains:
        while (left := iterations - watched.tally.iterations) > 0:
            watched.add(watched.chain.advance(min(left, watched.block_length)))
    return chains
