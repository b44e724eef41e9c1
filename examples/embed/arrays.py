"""A Python host: Rel reads and fills NumPy arrays in place, through ctypes.

usage: arrays.py [PATH_OF_LIBREL]
"""

import ctypes
import sys
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_void_p

import numpy as np
from numpy.typing import NDArray

MODEL = """
param lambda = 500 FIT
component A1, A2, A3, D1, D2, F1, F2 : exponential(lambda)
system cable = (A1|A2|A3) & (D1|D2) & (F1|F2)
"""


def load(path: str) -> ctypes.CDLL:
    rel = ctypes.CDLL(path)
    error = POINTER(c_void_p)
    for name, result, arguments in (
        ("rel_model_from_string", c_void_p, [c_char_p, error]),
        ("rel_compile", c_void_p, [c_void_p, c_char_p, POINTER(c_char_p), c_size_t, error]),
        ("rel_eval", c_int, [c_void_p, POINTER(c_void_p), c_size_t, c_void_p, error]),
        ("rel_error_message", c_char_p, [c_void_p]),
        ("rel_model_free", None, [c_void_p]),
        ("rel_function_free", None, [c_void_p]),
        ("rel_error_free", None, [c_void_p]),
    ):
        function = getattr(rel, name)
        function.restype, function.argtypes = result, arguments
    return rel


class Function:
    """A compiled expression of a model."""

    def __init__(self, rel: ctypes.CDLL, source: str, expression: str, *inputs: str) -> None:
        self.rel = rel
        self.inputs = len(inputs)
        self.handle = None
        error = c_void_p()
        model = rel.rel_model_from_string(source.encode(), byref(error))
        self.check(error)
        names = (c_char_p * len(inputs))(*(name.encode() for name in inputs))
        self.handle = rel.rel_compile(model, expression.encode(), names, len(inputs), byref(error))
        rel.rel_model_free(model)
        self.check(error)

    def __del__(self) -> None:
        self.rel.rel_function_free(self.handle)

    def __call__(self, *columns: NDArray[np.float64]) -> NDArray[np.float64]:
        # An array of doubles that is already contiguous is not copied.
        arrays = [np.ascontiguousarray(column, dtype=np.float64) for column in columns]
        if len(arrays) != self.inputs or len({array.shape for array in arrays}) != 1:
            raise ValueError(f"this function takes {self.inputs} arrays of one shape")
        out = np.empty_like(arrays[0])
        starts = (c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
        error = c_void_p()
        self.rel.rel_eval(self.handle, starts, out.size, out.ctypes.data, byref(error))
        self.check(error)
        return out

    def check(self, error: c_void_p) -> None:
        if error:
            message = self.rel.rel_error_message(error).decode()
            self.rel.rel_error_free(error)
            raise ValueError(message)


def main() -> None:
    rel = load(sys.argv[1] if len(sys.argv) > 1 else "librel.so.1")
    years = np.linspace(0, 100, 1_000_001)
    reliability = Function(rel, MODEL, "R(cable, t)", "t as yr")(years)
    print(f"R({years[250_000]:g} yr) = {reliability[250_000]:.9f}")


if __name__ == "__main__":
    main()
