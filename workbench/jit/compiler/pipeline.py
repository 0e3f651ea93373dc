"""The passes that a kernel goes through."""

from inspect import iscode
from typing import Any

from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.registry import CPUDispatcher

from workbench.jit.compiler.contexts import contexts
from workbench.jit.compiler.libraries import Library, LinkOnlyLibrary
from workbench.jit.compiler.lowering import Lowering


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lower(typed_passes.NativeLowering):
    _name = "workbench_lowering"
    lowering_class = Lowering


@register_pass(mutates_CFG=True, analysis_only=False)
class _FuseArrayExpressions(typed_passes.NopythonRewrites):
    _name = "workbench_array_expressions"

    def run_pass(self, state: Any) -> bool:
        has_any = any(
            isinstance(expr, ir.Expr)
            and expr.op in ("binop", "unary")
            and isinstance(signature.return_type, types.Array)
            for expr, signature in state.calltypes.items()
        )
        return has_any and bool(super().run_pass(state))


_READING = [untyped_passes.TranslateByteCode, untyped_passes.FixupArgs]
_FOR_CLOSURES = [
    untyped_passes.IRProcessing,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
]
_COMPILING = [
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.InlineOverloads,
    _FuseArrayExpressions,
    typed_passes.IRLegalization,
    _Lower,
    typed_passes.NoPythonBackend,
]


class Compiler(compiler.CompilerBase):
    """Leaves out Numba's passes for `with`, `literal_unroll`, `literally` and ``inline=``."""

    library_class = Library

    def __init__(self, _typing: Any, _target: Any, _library: Any, *rest: Any) -> None:
        typing, target = contexts()
        library = self.library_class(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)

    def define_pipelines(self) -> list[Any]:
        has_closures = any(map(iscode, self.state.func_id.code.co_consts))
        manager = PassManager("kernel")
        for step in [*_READING, *(_FOR_CLOSURES if has_closures else []), *_COMPILING]:
            manager.add_pass(step)
        manager.finalize()
        return [manager]


class _LinkOnlyCompiler(Compiler):
    library_class = LinkOnlyLibrary

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.flags.no_compile = self.state.flags.no_cpython_wrapper = True


class LinkOnly(CPUDispatcher):
    """A kernel as other kernels call it: lowered to LLVM's instructions, and no further."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(
            function, locals={}, targetoptions=options, pipeline_class=_LinkOnlyCompiler
        )

    def add_overload(self, result: Any) -> None:
        # Numba knows a callee by its entry point, and a link-only kernel has none.
        result = result._replace(entry_point=object())
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result
