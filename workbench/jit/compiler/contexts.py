"""Numba's tables of types and of implementations, with the shortcuts first and answers remembered."""

from functools import cache
from typing import Any

from numba import types
from numba.core import cpu, typing
from numba.core.registry import cpu_target
from numba.core.runtime.context import NRTContext
from numba.extending import models, register_model

from workbench.jit.compiler.shortcuts import SHORTCUTS, array_field, reshaped


class _Function(types.Function):
    """Numba tries all its templates for ``+`` at each use, several times over."""

    def __init__(self, original: Any) -> None:
        super().__init__(original.templates)
        self._original = original
        self._signatures: dict[Any, Any] = {}
        self.shortcuts: dict[Any, Any] = {}

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        if kws:
            return self._original.get_call_type(context, args, kws)
        if (args := tuple(args)) not in self._signatures:
            shortcut = SHORTCUTS.get(self.typing_key)
            if found := shortcut and shortcut(context, *args):
                signature, self.shortcuts[signature.args] = found
            else:
                signature = self._original.get_call_type(context, args, kws)
            self._signatures[args] = signature
        return self._signatures[args]

    def get_impl_key(self, signature: Any) -> Any:
        return self._original.get_impl_key(signature)


register_model(_Function)(models.OpaqueModel)
_remembering = cache(_Function)


class _Typing(typing.Context):
    def _lookup_global(self, value: Any) -> Any:
        kind = super()._lookup_global(value)
        return _remembering(kind) if type(kind) is types.Function else kind


class _References(NRTContext):
    def get_meminfos(self, builder: Any, kind: Any, value: Any) -> Any:
        """Numba takes out every field of every value, to look for memory that it counts."""
        if type(kind) is types.Array:
            return [(kind, array_field(self._context, builder, kind, value, "meminfo"))]
        return super().get_meminfos(builder, kind, value) if is_counted(kind) else []


@cache
def is_counted(kind: Any) -> bool:
    """Whether a value of this type holds a reference to memory."""
    return bool(cpu_target.target_context.data_model_manager[kind].contains_nrt_meminfo())


def _shortcut(function: Any, signature: Any) -> Any:
    if isinstance(function, _Function):
        return function.shortcuts.get(signature.args)
    is_reshaping = getattr(function, "typing_key", None) in ("array.reshape", "array.ravel")
    if is_reshaping and signature.recvr.layout == "C" and set(signature.args) <= {types.intp}:
        return reshaped
    return None


class _Target(cpu.CPUContext):
    @property
    def nrt(self) -> Any:
        return _References(self, self.enable_nrt)

    def load_additional_registries(self) -> None:
        """All are imported by now, but an intrinsic adds to one as it is typed."""
        for registry in self._registries:
            self.install_registry(registry)

    def get_function(self, function: Any, signature: Any, _firstcall: bool = True) -> Any:
        if lower := _shortcut(function, signature):
            whole = signature.as_function()
            return lambda builder, values, place=None: lower(self, builder, whole, values)
        # A miss is common, and would have Numba read all its registries again.
        may_be_new = _firstcall and isinstance(function, types.Callable)
        return super().get_function(function, signature, may_be_new)


@cache
def contexts() -> tuple[Any, Any]:
    """For typing and for lowering. They share all their tables with Numba's own."""
    cpu_target.target_context.refresh()
    typing_context: Any = object.__new__(_Typing)
    target: Any = object.__new__(_Target)
    typing_context.__dict__.update(vars(cpu_target.typing_context))
    target.__dict__.update(vars(cpu_target.target_context), typing_context=typing_context)
    return typing_context, target
