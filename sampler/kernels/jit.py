"""How kernels are compiled, and how one kernel serves every model and update."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.extending import lower_builtin, type_callable

from sampler.kernels.internals import runtime_option
from sampler.kernels.pipeline import CalleeCompiler, compiler_option

F = TypeVar("F", bound=Callable[..., Any])

# Not all of fastmath: its `nnan` and `ninf` would delete the checks that catch divergences.
OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    **runtime_option(False),
}
CALLEE_OPTIONS = {**OPTIONS, "no_cpython_wrapper": True, **compiler_option(CalleeCompiler)}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call. It must not allocate."""
    # Unless told otherwise, it inherits `forceinline` from its first caller.
    return cast(F, numba.njit(**CALLEE_OPTIONS, forceinline=False)(function))


def inlined(function: F) -> F:
    """A kernel so small or so hot that a call would cost more than its work."""
    return cast(F, numba.njit(**CALLEE_OPTIONS, forceinline=True)(function))


def with_runtime(function: F) -> F:
    """A kernel that needs Numba's runtime: it calls BLAS."""
    return cast(F, numba.njit(**(CALLEE_OPTIONS | runtime_option(True)))(function))


class Generic:
    """A kernel whose body is chosen, when compiling, by the class of its first argument.

    That argument is a NamedTuple of parameters and scratch arrays. Passing jitted functions
    instead would defeat Numba's disk cache. The decorated function is the default body.
    """

    def __init__(self, default: Callable[..., Any]) -> None:
        self._bodies: dict[type, Callable[..., Any]] = {}
        self._default = inlined(default)
        self.__name__ = default.__name__
        self.__doc__ = default.__doc__

        # Not Numba's `overload`, which compiles a body anew for each kind of caller.
        @type_callable(self)
        def choose(typing: Any) -> Callable[..., Any]:
            def typer(*args: Any) -> Any:
                return self._body(args[0]).get_call_type(typing, args, {})

            typer.pysig = inspect.signature(default)  # type: ignore[attr-defined]
            return typer

        @lower_builtin(self, types.VarArg(types.Any))
        def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return context.get_function(self._body(signature.args[0]), signature)(builder, args)

    def _body(self, subject: Any) -> Any:
        return numba.typeof(self._bodies.get(subject.instance_class, self._default))

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.__name__} can only be called from a kernel")

    def register(self, subject: type) -> Callable[[F], F]:
        def add(body: F) -> F:
            self._bodies[subject] = inlined(body)
            return body

        return add
