"""Numba's compiler, made to do its work once. Otherwise that work is most of a first start.

Numba optimises and assembles each function alone, and again inside its callers, at every depth.
Here a callee stays as it was lowered, until an entry point links it and optimises the whole.
Numba has no option for that, so these classes override private methods of its code library.
They serve only the version that they were written for. Any other gets the stock compiler.
"""

from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

IS_KNOWN_NUMBA = numba.__version__.startswith("0.68.")


def compiler_option(compiler: type[Compiler]) -> dict[str, Any]:
    """The option that has `numba.njit` use one of the compilers below, where that is safe."""
    return {"pipeline_class": compiler} if IS_KNOWN_NUMBA else {}


class _Library(JITCodeLibrary):
    """It skips the pass that optimises each function alone."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _CalleeLibrary(_Library):
    """It is neither optimised nor turned into machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba hands it the finished function's environment, which only Python objects need."""
        return self if self._finalized else self._codegen

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _EntryLibrary(_Library):
    """It is optimised once, with all of its callees linked in."""

    unrolls = False  # That doubles the code, and pays only for loops of known length.

    def _optimize_final_module(self) -> None:
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = True
        tuning.loop_unrolling = self.unrolls
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class CalleeCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: None, *rest: Any) -> None:
        super().__init__(typing, target, _CalleeLibrary(target.codegen(), "callee"), *rest)


class EntryCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: None, *rest: Any) -> None:
        super().__init__(typing, target, _EntryLibrary(target.codegen(), "entry"), *rest)
        self.state.library.enable_object_caching()


class UnrollingCompiler(EntryCompiler):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.state.library.unrolls = True
