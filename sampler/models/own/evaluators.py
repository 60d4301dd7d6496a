"""What the kernels call: the user's functions, wrapped so that no exception enters a kernel."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from sampler.arrays import Array
from sampler.models.own.functions import GENERATOR, VECTOR, Function
from sampler.models.own.kernels import FARTHEST, FUNCTION_FAILED, HOP_FAILED, CustomData

#: Takes the field, an array to write to, and whether the gradient is wanted. Returns the action.
Work = Callable[[Array, Array, bool], float]
_MODEL = numba.typeof(CustomData(0, 0, 0, np.empty(1)))
_SIGNATURE = (_MODEL, VECTOR, VECTOR, numba.boolean)
_SEEDS = 2**53  # As many as one random double can tell apart.


@numba.njit
def _note_failure(model: CustomData, culprit: int, field: Array) -> None:
    if not model.failure[0]:
        model.failure[0] = culprit
        for i in range(len(field)):
            model.failure[i + 1] = field[i]


def _guarded(work: Work, jitted: bool) -> Any:
    """If `work` raises, the point gets no weight, and the model's `failure` says where."""
    fast = numba.njit(work) if jitted else None

    def slow(field: Array, out: Array, both: bool) -> tuple[float, bool]:
        try:
            with np.errstate(all="ignore"):
                return work(field.copy(), out, both), False
        except Exception:
            return math.inf, True

    def attempt_fast(field: Array, out: Array, both: bool) -> tuple[float, bool]:
        try:
            return fast(field, out, both), False  # type: ignore[misc]
        except Exception:
            return math.inf, True

    def attempt_slow(field: Array, out: Array, both: bool) -> tuple[float, bool]:
        with numba.objmode(value="float64", failed="boolean"):
            value, failed = slow(field, out, both)
        return value, failed

    attempt = numba.njit(attempt_fast if jitted else attempt_slow)

    @numba.njit(_SIGNATURE)
    def evaluate(model: CustomData, field: Array, out: Array, both: bool) -> tuple[float, float]:
        for value in field:
            if not abs(value) < FARTHEST:
                return math.inf, 1.0
        action, failed = attempt(field, out, both)
        if failed:
            _note_failure(model, FUNCTION_FAILED, field)
        return action, 1.0

    return evaluate


def evaluator(action: Function, gradient: Function) -> Any:
    def work(field: Array, out: Array, both: bool) -> float:
        value = float(action(field))
        if both and abs(value) < math.inf:  # The gradient need not exist where there is no weight.
            slopes = gradient(field)
            for i in range(len(out)):
                out[i] = slopes[i]
        elif both:
            for i in range(len(out)):
                out[i] = 0.0
        return value

    return _guarded(work, is_jitted(action) and is_jitted(gradient))


def _nothing(field: Array, out: Array, both: bool) -> float:
    return 0.0


def _and_then(earlier: Any, function: Function, index: int) -> Work:
    def work(field: Array, out: Array, both: bool) -> float:
        out[index] = function(field)
        return earlier(field, out, both)

    return work


def observer(functions: Sequence[Function]) -> Any:
    """Numba cannot loop over functions, so each calls the one before."""
    jitted = all(map(is_jitted, functions))
    work: Work = _nothing
    for index, function in enumerate(functions):
        work = _and_then(numba.njit(work) if jitted else work, function, index)
    return _guarded(work, jitted)


def hopper(hop: Callable[..., Any], is_random: bool) -> Any:
    """It writes the new point. If the hop fails, it returns infinity, and `failure` says where."""

    def with_generator(field: Array, rng: np.random.Generator) -> Any:
        return hop(field.copy(), rng)

    def without_generator(field: Array, rng: np.random.Generator) -> Any:
        return hop(field.copy())

    land: Any = with_generator if is_random else without_generator
    if is_jitted(hop):
        land = numba.njit(land)

    def attempt(field: Array, out: Array, rng: np.random.Generator) -> bool:
        try:
            landed = land(field, rng)
            if len(landed) != len(out):
                return False
            for i in range(len(out)):
                out[i] = landed[i]
        except Exception:
            return False
        return True

    def attempt_with_seed(field: Array, out: Array, seed: int) -> bool:
        with np.errstate(all="ignore"):
            return attempt(field, out, np.random.default_rng(seed))

    def attempt_slow(field: Array, out: Array, rng: np.random.Generator) -> bool:
        seed = int(rng.random() * _SEEDS)
        with numba.objmode(worked="boolean"):
            worked = attempt_with_seed(field, out, seed)
        return worked  # noqa: RET504  Numba cannot return from within the block.

    works = numba.njit(attempt if is_jitted(hop) else attempt_slow)

    @numba.njit((_MODEL, VECTOR, VECTOR, GENERATOR))
    def propose(
        model: CustomData, field: Array, out: Array, rng: np.random.Generator
    ) -> tuple[float, float]:
        if works(field, out, rng):
            return 0.0, 1.0
        _note_failure(model, HOP_FAILED, field)
        return math.inf, 1.0

    return propose
