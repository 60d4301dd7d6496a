import numpy as np
import pytest

from sampler.statistics.allocation import cheapest_lengths

VARIANCES, COSTS = np.array([1.0, 4.0, 9.0]), np.array([5.0, 1.0, 2.0])


def error_of_the_sum(lengths):
    return np.sqrt([(VARIANCES / lengths).sum()])


def test_the_lengths_are_neymans():
    lengths = cheapest_lengths(lambda n: error_of_the_sum(n) / 0.01, COSTS, np.ones(3), 1e9)
    neymans = np.sqrt(VARIANCES / COSTS) * np.sqrt(VARIANCES * COSTS).sum() / 0.01**2
    assert lengths == pytest.approx(neymans, rel=0.01)


def test_no_length_is_below_its_least():
    least = np.array([1e6, 1, 1])
    lengths = cheapest_lengths(lambda n: error_of_the_sum(n) / 0.01, COSTS, least, 1e9)
    assert lengths[0] == pytest.approx(1e6)
    assert error_of_the_sum(lengths) == pytest.approx(0.01, rel=1e-3)


def test_an_error_out_of_reach_has_no_lengths():
    assert cheapest_lengths(lambda n: error_of_the_sum(n) / 1e-6, COSTS, np.ones(3), 1e9) is None
