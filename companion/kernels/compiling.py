"""A shorter way through Numba's compiler. It changes the wait for a first fit, and no result.

Numba optimises every function and turns it into machine code, and then does both again within each
of its callers. Here that is done once, for the kernel that Python calls. This leans on Numba's
private parts, so it is used only with the releases that it was tried on.
"""

# ruff: noqa: SLF001

from typing import Any

from numba import version_info
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TRIED = {(0, 68)}


class _Whole(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr" and function.name.startswith(
                "_ZN9companion"
            ):
                function.linkage = "private"  # so that it can lose the arguments it never reads
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Whole):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Once(Compiler):
    def compile_extra(self, function: Any) -> Any:
        state = self.state
        state.flags.no_compile = is_part = state.flags.no_cpython_wrapper
        state.library = (_Part if is_part else _Whole)(state.targetctx.codegen(), function.__name__)
        state.library.enable_object_caching()
        result = super().compile_extra(function)
        if is_part:  # Numba files a function under its entry point, which must be some built-in
            result = result._replace(entry_point=object().__reduce__)
            state.targetctx.insert_user_function(result.entry_point, result.fndesc, [state.library])
        return result


PIPELINE = _Once if version_info.short in _TRIED else Compiler
