"""Passes a named tuple of arrays to compiled functions as one pointer.

Numba would pass seven words for each array at every call. With dozens of arrays, most of the time of
compiling would go into those, and every new table would slow the models that do not use it.
"""

from __future__ import annotations

import zlib
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.imputils import lower_getattr_generic
from numba.core.types.containers import BaseTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.core.typing.typeof import typeof_impl
from numba.extending import NativeValue, register_model, unbox

T = TypeVar("T", bound=type)


def by_reference(cls: T) -> T:
    """For a `NamedTuple` that compiled code only reads the fields of, and does not return."""

    @typeof_impl.register(cls)  # type: ignore[untyped-decorator]
    def _(value: Any, context: Any) -> _Reference:
        return _Reference(BaseTuple.from_types([typeof_impl(each, context) for each in value], cls))

    return cls


class _Reference(types.Type):
    def __init__(self, named_tuple: Any) -> None:
        self.named_tuple = named_tuple
        super().__init__(f"&{named_tuple}")

    @property
    def key(self) -> Any:
        return self.named_tuple

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self.named_tuple.instance_class.__name__, (zlib.crc32(self.name.encode()),)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(
            manager, reference, manager.lookup(reference.named_tuple).get_value_type().as_pointer()
        )


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _unbox(reference: _Reference, value: Any, call: Any) -> Any:
    """The tuple stays on the stack of the wrapper that Python calls, which never inlines the function."""
    native = call.unbox(reference.named_tuple, value)
    return NativeValue(cgutils.alloca_once_value(call.builder, native.value), native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return dict(zip(reference.named_tuple.fields, reference.named_tuple, strict=True)).get(name)


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    place = reference.named_tuple.fields.index(name)
    kind, field = reference.named_tuple[place], cgutils.gep_inbounds(builder, pointer, 0, place)

    def constant(*path: int) -> Any:
        word = builder.load(cgutils.gep_inbounds(builder, field, 0, *path) if path else field)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    if not isinstance(kind, types.Array) or kind.ndim != 1 or kind.layout != "C":
        return constant()
    model, array = context.data_model_manager[kind], context.get_constant_null(kind)
    length = constant(model.get_field_position("nitems"))
    size = context.get_constant(types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    words = {"data": constant(model.get_field_position("data")), "nitems": length, "itemsize": size}
    words |= {"shape": cgutils.pack_array(builder, [length]), "strides": cgutils.pack_array(builder, [size])}
    for member, word in words.items():
        array = model.set(builder, array, word, member)
    return array
