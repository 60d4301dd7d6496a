"""A stale, damaged or unwritable cache gives neither old code nor a crash."""

import os
import shutil
import subprocess
import sys

import pytest

from scripts.serving import ROOT

PROGRAM = """
import numpy as np
from sampler.models.evaluation import evaluate
from sampler.models.toy import ToyData
print(evaluate(ToyData(1.0), np.array([np.pi]), np.empty(1))[0] / np.pi**2)
"""

OUTSIDE_MODEL = """
from typing import NamedTuple
import numpy as np
from constants import STIFFNESS
from sampler.models.evaluation import evaluate
from sampler.kernels import interface

class WellData(NamedTuple):
    depth: float

@interface.action_and_gradient.register(WellData)
def _both(model, field, out):
    return STIFFNESS * field[0] - model.depth, 1.0

print(evaluate(WellData(1.0), np.ones(1), np.empty(1))[0])
"""


def action(folder, cache, program=("-c", PROGRAM)):
    environment = os.environ | {"ERGOSCOPE_CACHE": str(cache), "PYTHONPATH": str(ROOT)}
    output = subprocess.check_output([sys.executable, *program], cwd=folder, env=environment)
    return round(float(output), 9)


@pytest.mark.long
def test_an_edited_callee_and_a_damaged_cache(tmp_path):
    shutil.copytree(ROOT / "sampler", tmp_path / "sampler")
    cache, source = tmp_path / "cache", tmp_path / "sampler/models/toy.py"
    assert action(tmp_path, cache) == 1
    files = list(cache.rglob("*.nb?"))
    assert files
    for path in files:
        path.write_bytes(path.read_bytes()[:100])
    assert action(tmp_path, cache) == 1
    assert action(tmp_path, cache) == 1
    text = source.read_text("utf-8").replace("total += model.beta", "total += 2 * model.beta")
    source.write_text(text, "utf-8")
    assert action(tmp_path, cache) == 2


def test_an_edited_model_outside_the_package(tmp_path):
    cache = tmp_path / "cache"
    model, constants = tmp_path / "my-model.py", tmp_path / "constants.py"
    model.write_text(OUTSIDE_MODEL, "utf-8")
    constants.write_text("STIFFNESS = 3.0", "utf-8")
    assert action(tmp_path, cache, [model]) == 2
    assert list(cache.rglob("*WellData*.nbc"))
    model.write_text(OUTSIDE_MODEL.replace("- model.depth", "+ model.depth"), "utf-8")
    assert action(tmp_path, cache, [model]) == 4
    constants.write_text("STIFFNESS = 10.0", "utf-8")
    assert action(tmp_path, cache, [model]) == 11


def test_an_unwritable_cache(tmp_path):
    (tmp_path / "file").touch()
    assert action(ROOT, tmp_path / "file" / "cache") == 1


def test_the_library_imports_no_user_interface():
    program = "import sys, sampler; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert not {"app", "panel", "bokeh", "holoviews"} & set(modules)
