"""Fill the kernel cache ahead of need, so that choosing another model does not mean waiting."""

import atexit
import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

from sampler.chain.chain import Chain
from sampler.kernels.cache import cache_folder
from sampler.schema.catalogue import MODELS
from sampler.settings.resolution import resolve
from sampler.version import BUILD

_LOWEST_PRIORITY = 19
_START = "import sys; sys.path.insert(0, sys.argv[1]); import {0}; {0}.compile_all()"


def _marker() -> Path:
    build = re.sub(r"\W+", "-", BUILD)
    return cache_folder() / f"complete-{sys.implementation.cache_tag}-{build}"


def compile_default() -> None:
    Chain(resolve({})).compile()


def compile_all() -> None:
    """Every listed model with each of its updates and measurements."""
    # A large lattice measures with kernels of its own, and shares all others with perylene.
    systems = [{"model": model} for model in MODELS] + [{"lattice": "honeycomb:4x4"}]
    for given in systems:
        usual = resolve(given)
        everything = frozenset(each.switch for each in usual.target.measurements)
        for update in usual.target.updates:
            Chain(usual.with_update(update.name).but(measured=everything)).compile()
    with contextlib.suppress(OSError):
        _marker().touch()


def compile_rest_in_background() -> None:
    """In a process of low priority: compiling in ours would hold the GIL against the page."""
    if not os.access(cache_folder(), os.W_OK) or _marker().exists():
        return
    command = [sys.executable, "-P", "-c", _START.format(__name__), str(Path(__file__).parents[2])]
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    atexit.register(process.kill)
    if hasattr(os, "setpriority"):
        os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
    process.wait()
