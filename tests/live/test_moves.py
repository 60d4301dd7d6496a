import numpy as np

from sampler.live.moves import read_moves
from tests.support import warm_chain


def test_an_update_that_traces_no_path_is_left_out():
    chain = warm_chain((0, 1))
    trace = chain.advance(1, trace=True).trace
    assert [move.update for move in read_moves(chain.settings, trace)] == ["radial", "hmc"]
    first_outcome = np.flatnonzero(trace["is_outcome"])[0]
    assert [move.update for move in read_moves(chain.settings, trace[first_outcome:])] == ["hmc"]
