"""Compiles an inner function only as far as its callers need, and then as a private part of each.

Numba optimises every function together with all that it calls, and turns it into machine code, even
if Python never calls it. Doing that for the entry points alone makes the first run several times shorter.
"""

from __future__ import annotations

import gc
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler


class _NoEnvironments:
    """A code generator for code that is never loaded, and so has nowhere to keep an environment."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class LinkOnly(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        generator = _NoEnvironments(self.state.targetctx.codegen())
        self.state.library = _LinkOnlyLibrary(generator, self.state.func_id.func_qualname)
        return super().define_pipelines()


class _ClosedLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # LLVM may drop the unused arguments of a private function, and most words of an array are unused.
        for function in self._final_module.functions:
            if function.name.startswith("_ZN5gbdmp") and function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        self._optimize()

    def _optimize(self) -> None:
        super()._optimize_final_module()


class _BranchyLibrary(_ClosedLibrary):
    def _optimize(self) -> None:
        """Most of its loops turn once or twice, so vectors and unrolling would only cost time."""
        options = llvm.create_pipeline_tuning_options(3)
        options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = False
        passes = llvm.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class Closed(compiler.Compiler):  # type: ignore[misc]
    """For an entry point: the inner functions become its own."""

    library_class = _ClosedLibrary

    def define_pipelines(self) -> Any:
        self.state.library = self.library_class(
            self.state.targetctx.codegen(), self.state.func_id.func_qualname
        )
        self.state.library.enable_object_caching()
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        """Numba makes millions of small objects, which the collector would go through again and again."""
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()


class Branchy(Closed):
    library_class = _BranchyLibrary
