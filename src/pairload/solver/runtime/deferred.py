"""Let LLVM work on a function only once, as part of the entry point that calls it.

Numba optimises and emits each function together with all that it calls, so a loop eight calls
deep is compiled eight times. Deferring that halves the first run's wait. It reaches into Numba's
code library, so it is used only with versions that it was tried on; others compile as usual.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

_NEWEST_TRIED = (0, 68)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Keep the raw code for callers to link, and leave nothing here to emit."""
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


#: Options for ``numba.njit`` on a function that Python never calls.
DEFERRED = {"pipeline_class": _Compiler} if numba.version_info.short <= _NEWEST_TRIED else {}
