"""A share of the process's time, for work that may wait while the server is busy."""

import contextlib
import time
from collections.abc import Iterator

_BURST_SECONDS = 0.25


class Budget:
    def __init__(self, share: float) -> None:
        self._share, self._paid_at = share, 0.0

    @property
    def is_spent(self) -> bool:
        return self._paid_at > time.monotonic() + _BURST_SECONDS

    @contextlib.contextmanager
    def spending(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        cost = (time.thread_time() - began) / self._share
        self._paid_at = max(self._paid_at, time.monotonic()) + cost
