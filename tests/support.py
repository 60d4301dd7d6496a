"""What many tests share."""

import json
import subprocess
import time

import numpy as np

from sampler.chain.chain import Chain
from sampler.models.evaluation import evaluate
from sampler.schema.catalogue import MODELS
from sampler.settings.resolution import resolve
from sampler.statistics.history import History
from scripts.serving import ERGOSCOPE, ROOT

# In standard errors. A right result misses by more once in two million times.
ALLOWED_MISS = 5

# A star with unequal sublattices and bonds; a path whose sites come in no order; one site alone.
ODD_LATTICES = {
    "star": {"sites": 4, "bonds": [[0, 1, 0.5], [0, 2, 1.0], [0, 3, -1.7]]},
    "shuffled": {"sites": 3, "bonds": [[2, 0, 1.3], [1, 2, 0.4]]},
    "pair": {"sites": 2, "bonds": [[0, 1, -0.7]]},
    "single": {"sites": 1, "bonds": []},
}


def miss(value, error, expected, expected_error=0.0):
    return np.max(np.abs(np.subtract(value, expected)) / np.hypot(error, expected_error))


def target(**settings):
    return resolve(settings).target


def offered_updates():
    """The name of every update that any listed model offers, with the models that offer it."""
    models = {}
    for model in MODELS:
        for update in target(model=model).updates:
            models.setdefault(update.name, []).append(model)
    return models


def plane_extent(model):
    """Half the side of the square in which the first two sites are plotted."""
    return model.plane((0, 1)).axes[0].range[1]


def action_gradient_sign(data, field):
    gradient = np.empty(len(field))
    action, sign = evaluate(data, field, gradient)
    return action, gradient, sign


def warm_chain(plane=(0, 0), **settings):
    chain = Chain(resolve(settings), plane=plane)
    while chain.warmup_left:
        chain.warm_up()
    return chain


def history_of(series, capacity=2**16):
    series = np.asarray(series, float).reshape(len(series), -1)
    history = History.empty(series.shape[1], capacity)
    history.add(series)
    return history


def without_timings(result):
    return {key: value for key, value in result.items() if "second" not in key}


def ergoscope(*words, **options):
    command = [*ERGOSCOPE, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, **options)


def ergoscope_json(*words):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    done = ergoscope(*words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout, parse_constant=refuse)


def wait_for(condition, seconds=90):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value
