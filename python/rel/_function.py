"""Compiled expressions, on NumPy arrays."""

import ctypes
import struct
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rel._errors import call
from rel._library import decoded, encoded, library, strings
from rel._loaded import Loaded
from rel._result import Result

Array = NDArray[np.float64]
_FLOAT = np.dtype(np.float64)
_Bytes = ctypes.c_char * 0


def _address(array: Any) -> int:
    """A large call empties the caches, so each line around it counts, and NumPy's own way has many."""
    try:
        return ctypes.addressof(_Bytes.from_buffer(array))
    except TypeError:  # read-only
        return int(array.ctypes.data)


def _addresses(arrays: Sequence[Array]) -> bytes:
    return struct.pack("P" * len(arrays), *map(_address, arrays))


def _numbers(given: ArrayLike, written: str) -> Array:
    """Refuses what NumPy would turn into other numbers without a word."""
    if isinstance(given, Result) and given.unit != written.partition(" as ")[2].strip():
        raise ValueError(f'this result is in "{given.unit}", but the input is "{written}"')
    array = np.asarray(given)
    if array.dtype.kind not in "biuf" or (isinstance(given, np.ma.MaskedArray) and given.mask.any()):
        raise TypeError(f'the input "{written}" takes real numbers, none of them masked, not {array.dtype}')
    return array.astype(np.float64, copy=False)


class Function:
    """An expression of a model as machine code. Call it with a number or an array for each input.

    The arrays broadcast as in NumPy. The result is in `unit`. Many threads may call it at once.
    """

    def __init__(self, loaded: Loaded, expression: str, inputs: tuple[str, ...]) -> None:
        self._loaded = loaded
        self.expression = expression
        self.inputs = inputs
        self._handle = self._compile(library.rel_compile)
        self._gradient_handle: int | None = None
        self.unit = decoded(library.rel_function_unit(self._handle))

    def _compile(self, compiler: Any) -> int:
        inputs = (strings(self.inputs), len(self.inputs))
        handle: int = self._loaded.call(compiler, self._loaded.handle, encoded(self.expression), *inputs)
        weakref.finalize(self, library.rel_function_free, handle).atexit = False
        return handle

    def _columns(self, given: tuple[Any, ...]) -> tuple[Sequence[Array], tuple[int, ...]]:
        if len(given) != len(self.inputs):
            raise TypeError(f"{self!r} takes {len(self.inputs)} inputs, not {len(given)}")
        for own in given:
            is_ready = type(own) is np.ndarray and own.dtype is _FLOAT and own.flags.carray
            if not is_ready or own.shape != given[0].shape:
                return self._broadcast(given)
        return given, given[0].shape if given else ()

    def _broadcast(self, given: tuple[ArrayLike, ...]) -> tuple[list[Array], tuple[int, ...]]:
        arrays = [_numbers(own, written) for own, written in zip(given, self.inputs, strict=True)]
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        return [
            array
            if array.shape == shape and array.flags.c_contiguous and array.flags.aligned
            else np.array(np.broadcast_to(array, shape), order="C")
            for array in arrays
        ], shape

    def __call__(self, *inputs: ArrayLike, out: Array | None = None) -> Any:
        """An array, which is `out` if that is given; or a float, if all inputs are single numbers."""
        columns, shape = self._columns(inputs)
        if out is not None and (out.shape != shape or out.dtype != _FLOAT or not out.flags.writeable):
            raise ValueError(f"out must be a writeable array of float64 with the shape {shape}")
        values = out
        if values is None or not values.flags.carray or any(np.may_share_memory(values, c) for c in columns):
            values = np.empty(shape)
        places = (_addresses(columns), values.size, _address(values))
        call(self._loaded.stop, library.rel_eval, self._handle, *places)
        if out is not None and values is not out:
            out[...] = values
        return out if out is not None else values if shape else values[()]

    def gradient(self, *inputs: ArrayLike) -> tuple[Any, ...]:
        """The exact derivative by each input, in the result's unit for each unit of that input."""
        if self._gradient_handle is None:
            self._gradient_handle = self._compile(library.rel_compile_gradient)
        columns, shape = self._columns(inputs)
        values, *slopes = (np.empty(shape) for _ in range(1 + len(columns)))
        places = (_addresses(columns), values.size, _address(values), _addresses(slopes))
        call(self._loaded.stop, library.rel_eval_gradient, self._gradient_handle, *places)
        return tuple(slope[()] for slope in slopes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Function, (self._loaded, self.expression, self.inputs)

    def __repr__(self) -> str:
        return f"<rel.Function ({', '.join(self.inputs)}) => {self.expression}>"
