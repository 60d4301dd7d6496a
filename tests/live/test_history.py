import numpy as np

from sampler.chain.tally import column_of
from sampler.live.history import MOST_HISTORY_POINTS, DrawHistory
from tests.page.sides import linked, started


def test_the_history_spans_the_run_evenly_whatever_the_blocks():
    chain = started(linked("model=toy"))[1].chain
    history = DrawHistory()
    blocks = [chain.advance(length) for length in (1, 7, 491, 2, 4000, 3, 5496)]
    for block in blocks:
        history.add(block)
    records = np.vstack([block.records for block in blocks])
    for name in chain.settings.observables:
        draws = records[:, column_of(name, chain.settings)]
        iterations, values = history.rows(name).T
        assert np.array_equal(values, draws[iterations.astype(int) - 1])
        assert MOST_HISTORY_POINTS / 2 <= len(values) <= MOST_HISTORY_POINTS
        assert iterations[-1] > len(draws) - history.stride
        assert history.latest(name) == draws[-1]


def test_a_measurement_that_begins_later_leaves_the_other_histories_whole():
    history = DrawHistory()
    for query in ("model=two-site", "model=two-site&physics=true"):
        history.add(started(linked(query))[0].chain.advance(10))
    assert np.isfinite(history.rows("phi_squared")).all()
    assert np.isnan(history.rows("double_occupancy")[:, 1]).tolist() == [True] * 10 + [False] * 10
