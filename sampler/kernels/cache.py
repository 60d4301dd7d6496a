"""Entry points from Python into the kernels, cached on disk."""

import contextlib
import functools
import gc
import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import platformdirs

from sampler.kernels import internals
from sampler.kernels.jit import OPTIONS
from sampler.kernels.pipeline import EntryCompiler, UnrollingCompiler, compiler_option

_SAMPLER = Path(__file__).parents[1]
_CLASSES_IN_NAME = 4  # The model, its update, its probe and the integrator.
_compiling = threading.Lock()


@functools.cache
def _digest_of(*files: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in files:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def source_digest() -> str:
    """Of the code that every kernel may call. Numba does not notice an edit to a callee."""
    return _digest_of(*sorted(_SAMPLER.glob("kernels/*.py")))


@functools.cache
def _kernel_files(folder: Path) -> list[Path]:
    """Those whose code a kernel in this folder may use."""
    files = [path for path in sorted(folder.glob("*.py")) if path.is_file()]
    if not folder.is_relative_to(_SAMPLER):
        return files  # A user's kernel may take a helper or a constant from any of them.
    # Each of ours that has a kernel imports this package, so other edits compile nothing.
    return [path for path in files if b"sampler.kernels" in path.read_bytes()]


def _digest_around(definitions: Iterable[Any]) -> str | None:
    """Of the kernels in the folders of these functions and classes. None if one has no file."""
    folders = set()
    for definition in definitions:
        file = getattr(sys.modules.get(definition.__module__), "__file__", None)
        if file is None or not Path(file).is_file():  # As in a notebook, or a piped script.
            return None
        folders.add(Path(file).parent)
    files = []
    for folder in sorted(folders):
        files += _kernel_files(folder)
    return _digest_of(*files)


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
        self._function = function
        self._size = size
        self._variants: dict[tuple[type, ...], Any] = {}

    def __call__(self, *args: Any) -> Any:
        return self._variant(args)(*args)

    def address(self, *args: Any) -> int:
        """For other kernels to call it with arguments of these types."""
        return internals.address_of(self._variant(args))

    def _variant(self, args: tuple[Any, ...]) -> Any:
        classes = tuple(type(arg) for arg in args if isinstance(arg, tuple))
        if classes not in self._variants:
            with _compiling, _garbage_left():
                if classes not in self._variants:
                    self._variants[classes] = self._compile(classes, args)
        return self._variants[classes]

    def _compile(self, classes: tuple[type, ...], args: tuple[Any, ...]) -> Any:
        signature = tuple(numba.typeof(arg) for arg in args)
        variant = "_".join(cls.__name__ for cls in classes[:_CLASSES_IN_NAME])
        named_tuples = [cls for cls in classes if cls is not tuple]
        own_digest = _digest_around([self._function, *named_tuples])
        # The folder's digest is in the name too, since Numba falls back to folders of its choice.
        name = f"{self._function.__name__}{self._size}_{variant}_{source_digest()}_{own_digest}"
        if own_digest is None:
            return self._dispatcher(name, signature, cached=False)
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
        # Numba names the cache's files after the function, so each variant is a renamed copy.
        given = self._function
        function = FunctionType(given.__code__, given.__globals__, name, None, given.__closure__)
        function.__qualname__ = name
        compiler = UnrollingCompiler if self._size else EntryCompiler
        needs_runtime = any(internals.is_random_generator(kind) for kind in signature)
        options = OPTIONS | internals.runtime_option(needs_runtime) | compiler_option(compiler)
        dispatcher = numba.njit(**options, nogil=True)(function)
        if cached:
            internals.cache_in(dispatcher, cache_folder())
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher
