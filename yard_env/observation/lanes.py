"""Four floats that a kernel works on at once, with the processor's vector instructions.

They add, subtract, multiply and divide lane by lane, and round exactly as single floats do. Each function here is
written with NumPy, which says what it means and serves when compiling is switched off.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

LANES = 4
FOUR = (np.float32, LANES)  # as a field of a record


def load(row: np.ndarray) -> np.ndarray:
    return row.copy()


def store(row: np.ndarray, values: np.ndarray) -> None:
    row[:] = values


def spread(value: Any) -> np.ndarray:
    return np.full(LANES, value, np.float32)


def if_less(left: np.ndarray, right: np.ndarray, then: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    return np.where(left < right, then, otherwise)


def lesser(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.minimum(left, right)


def greater(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.maximum(left, right)


class Lanes(types.Type):
    """Their type in a kernel."""


_LANES, _VECTOR = Lanes("lanes"), ir.VectorType(ir.FloatType(), LANES)
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _compile_as(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """`emit` gets LLVM's builder and the arguments. An array comes as a pointer to its first four floats."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            return gives(*given) if len(given) == len(takes) and all(map(isinstance, given, takes)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        values = [
            builder.bitcast(context.make_array(kind)(context, builder, value).data, _VECTOR.as_pointer())
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        result = emit(builder, *values)
        return context.get_dummy_value() if gives is types.none else result

    lower_builtin(function, *takes)(lower)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _if_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


_compile_as(load, (types.Array,), _LANES, lambda builder, row: builder.load(row, align=4))
_compile_as(store, (types.Array, Lanes), types.none, lambda builder, row, values: builder.store(values, row, align=4))
_compile_as(spread, (types.Float,), _LANES, _spread)
_compile_as(if_less, (Lanes,) * 4, _LANES, _if_less)
_compile_as(lesser, (Lanes, Lanes), _LANES, lambda builder, left, right: _if_less(builder, left, right, left, right))
_compile_as(greater, (Lanes, Lanes), _LANES, lambda builder, left, right: _if_less(builder, right, left, left, right))
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _compile_as(getattr(operator, _name), (Lanes, Lanes), _LANES, getattr(ir.IRBuilder, _instruction))
