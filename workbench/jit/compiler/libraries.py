"""What LLVM does with a kernel's instructions.

Numba optimises each function alone, then twice with all that it calls, and turns that into machine
code. A helper three calls deep is then compiled four times. Here a helper is only simplified, and is
optimised as a part of the kernel that Python calls.
"""

from typing import Any

from numba.core import codegen


class Library(codegen.JITCodeLibrary):
    """For a kernel that Python calls."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # it unpacks Python's arguments, and is all calls
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Numba would also build all the passes for each function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class LinkOnlyLibrary(Library):
    """For a kernel that other kernels call."""

    def _optimize_final_module(self) -> None:
        """Left to the caller."""

    def _finalize_final_module(self) -> None:
        self._finalized = True
