"""Whatever a chain gives can be written down: an error here would stop the page."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from sampler.tables.formatting import with_error_and_power

LONGEST_TEXT = 40
SMALLEST_FLOAT = 5e-324


@pytest.mark.parametrize(
    "value, error, text",
    [
        (1.234, 0.056, "1.234 ± 0.056"),
        (-1.234e-9, 5.6e-11, "(−1.234 ± 0.056)e−9"),
        (1.234e308, 5.6e306, "(1.234 ± 0.056)e+308"),
        (0.0, SMALLEST_FLOAT, "(0.0 ± 4.9)e−324"),
    ],
)
def test_a_value_and_its_error_share_a_power(value, error, text):
    assert with_error_and_power(value, error) == text


@given(st.floats(allow_nan=False, allow_infinity=False), st.floats(0, allow_infinity=False))
@example(SMALLEST_FLOAT, SMALLEST_FLOAT)
def test_every_finite_number_has_a_short_text(value, error):
    assert 0 < len(with_error_and_power(value, error)) <= LONGEST_TEXT
