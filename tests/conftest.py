import math
import signal

import pytest
from hypothesis import settings

from sampler.live.budget import Budget

pytest.register_assert_rewrite("tests.saving.released", "tests.page.claims")

# A shell's background job ignores Ctrl-C, and would pass that on to the processes we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def unlimited_time_for_analyses(monkeypatch):
    """So that the seed, and not the machine's speed, decides which verdicts a live chain shows.

    The real budget goes by the clock. It only delays an analysis, and `tests/live/test_live.py`
    tests both how it is spent and what a chain shows then.
    """
    monkeypatch.setattr("sampler.live.watched._EARLY_ANALYSES", Budget(share=math.inf))
