"""Fill the kernel cache ahead of need, so that choosing another model does not mean waiting."""

import atexit
import contextlib
import os
import subprocess
import sys
from pathlib import Path

from sampler.chain.chain import Chain
from sampler.kernels.cache import cache_folder
from sampler.settings import complete
from sampler.updates import UPDATES

_START = "import sys; sys.path.insert(0, sys.argv[1]); import {0}; {0}.compile_all()"


def _marker() -> Path:
    return cache_folder() / f"complete-{sys.implementation.cache_tag}"


def compile_default() -> None:
    Chain(complete({})).compile()


def compile_all() -> None:
    for update in UPDATES:
        for model in ("toy", "two-site", "four-site"):
            given = {"model": model, "update": update, "correlators": model != "toy"}
            Chain(complete(given)).compile()
    Chain(complete({"model": "perylene"})).compile()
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
        os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    process.wait()
