"""Entry points from Python into the kernels, cached on disk."""

import contextlib
import functools
import gc
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import platformdirs
from numba.core.types import NumPyRandomGeneratorType

from sampler.kernels.jit import OPTIONS
from sampler.kernels.pipeline import EntryCompiler, UnrollingCompiler
from sampler.kernels.pointer import address_of

_PACKAGE = Path(__file__).parents[1]
_KERNEL_SOURCES = (
    "kernels/*.py",
    "models/*.py",
    "updates/*.py",
    "analysis/history.py",
    "chain/iteration.py",
)
_compiling = threading.Lock()


@functools.cache
def source_digest() -> str:
    """Numba does not notice an edit to a callee in another file; this does."""
    digest = hashlib.sha256(numba.__version__.encode())
    for pattern in _KERNEL_SOURCES:
        for path in sorted(_PACKAGE.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def cache_folder() -> Path:
    root = os.environ.get("ERGOSCOPE_CACHE") or platformdirs.user_cache_dir("ergoscope")
    return Path(root) / source_digest()


@contextlib.contextmanager
def _garbage_left() -> Iterator[None]:
    """The compiler keeps most of its many objects, so the collector would search them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class EntryPoint:
    """A kernel that Python calls, without the GIL.

    Each combination of model and update gets a cache index of its own: processes that add
    different signatures to one index at the same moment can mix up their files.
    """

    def __init__(self, function: Callable[..., Any], size: int = 0) -> None:
        """With a `size`, the function is a closure whose loops have that length."""
        self._function, self._size = function, size
        self._variants: dict[tuple[type, ...], Any] = {}

    def __call__(self, *args: Any) -> Any:
        return self._variant(args)(*args)

    def address(self, *args: Any) -> int:
        """For other kernels to call it with arguments of these types."""
        return address_of(self._variant(args))

    def _variant(self, args: tuple[Any, ...]) -> Any:
        classes = tuple(type(arg) for arg in args if isinstance(arg, tuple))
        if classes not in self._variants:
            with _compiling, _garbage_left():
                if classes not in self._variants:
                    self._variants[classes] = self._compile(classes, args)
        return self._variants[classes]

    def _compile(self, classes: tuple[type, ...], args: tuple[Any, ...]) -> Any:
        signature = tuple(numba.typeof(arg) for arg in args)
        variant = "_".join(cls.__name__ for cls in classes[:4])
        # The digest is in the name too, since Numba falls back to folders of its own choice.
        name = f"{self._function.__name__}{self._size}_{variant}_{source_digest()}"
        try:
            return self._dispatcher(name, signature, cached=True)
        except numba.core.errors.NumbaError:
            raise
        except Exception:  # A damaged, full or unwritable cache only costs time.
            with contextlib.suppress(OSError):
                for path in cache_folder().rglob(f"*{name}*"):
                    path.unlink()
        return self._dispatcher(name, signature, cached=False)

    def _dispatcher(self, name: str, signature: tuple[Any, ...], cached: bool) -> Any:
        given = self._function
        function = FunctionType(given.__code__, given.__globals__, name, None, given.__closure__)
        function.__qualname__ = name
        compiler = UnrollingCompiler if self._size else EntryCompiler
        # Only a random generator needs the runtime, which counts references on every call.
        needs_runtime = any(isinstance(kind, NumPyRandomGeneratorType) for kind in signature)
        options = {**OPTIONS, "_nrt": needs_runtime, "nogil": True, "pipeline_class": compiler}
        dispatcher = numba.njit(**options)(function)
        if cached:
            config: Any = numba.config
            users_folder, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
            try:
                dispatcher.enable_caching()
            finally:
                config.CACHE_DIR = users_folder
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher
