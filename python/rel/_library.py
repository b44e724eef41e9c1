"""The C API of <rel/rel.h>, through ctypes, which releases the GIL for each call."""

import ctypes
from collections.abc import Sequence
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any


class CDiagnostic(ctypes.Structure):
    _fields_ = (
        ("status", c_int),
        ("file", c_char_p),
        ("line", c_uint),
        ("column", c_uint),
        ("message", c_char_p),
        ("text", c_char_p),
    )


Writer = CFUNCTYPE(c_int, c_void_p, c_size_t, c_void_p)
Reader = CFUNCTYPE(c_int, c_char_p, Writer, c_void_p, c_void_p)
FileWriter = CFUNCTYPE(c_int, c_char_p, c_void_p, c_size_t, c_void_p)
WarningHandler = CFUNCTYPE(None, POINTER(CDiagnostic), c_void_p)

_ANY = c_void_p
# The result, and then the arguments.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "rel_version": (c_char_p,),
    "rel_error_status": (c_int, _ANY),
    "rel_error_diagnostic": (POINTER(CDiagnostic), _ANY, c_size_t),
    "rel_error_free": (None, _ANY),
    "rel_options_new": (_ANY,),
    "rel_options_add_setting": (None, _ANY, c_char_p),
    "rel_options_add_file": (None, _ANY, c_char_p),
    "rel_options_on_warning": (None, _ANY, WarningHandler, _ANY),
    "rel_options_set_interrupt": (None, _ANY, _ANY, _ANY),
    "rel_options_set_reader": (None, _ANY, Reader, _ANY),
    "rel_options_set_file_writer": (None, _ANY, FileWriter, _ANY),
    "rel_options_free": (None, _ANY),
    "rel_model_load": (_ANY, c_char_p, c_char_p, c_size_t, _ANY, _ANY),
    "rel_model_set_threads": (None, _ANY, c_uint),
    "rel_model_evaluate": (_ANY, _ANY, c_char_p, _ANY),
    "rel_model_free": (None, _ANY),
    "rel_compile": (_ANY, _ANY, c_char_p, _ANY, c_size_t, _ANY),
    "rel_compile_gradient": (_ANY, _ANY, c_char_p, _ANY, c_size_t, _ANY),
    "rel_eval": (c_int, _ANY, _ANY, c_size_t, _ANY, _ANY),
    "rel_eval_gradient": (c_int, _ANY, _ANY, c_size_t, _ANY, _ANY, _ANY),
    "rel_function_unit": (c_char_p, _ANY),
    "rel_function_free": (None, _ANY),
    "rel_value_kind": (c_int, _ANY),
    "rel_value_size": (c_size_t, _ANY),
    "rel_value_numbers": (POINTER(c_double), _ANY),
    "rel_value_unit": (c_char_p, _ANY),
    "rel_value_text": (c_char_p, _ANY),
    "rel_value_is_truth": (c_int, _ANY),
    "rel_value_method": (c_char_p, _ANY),
    "rel_value_draw": (c_int, _ANY, Writer, _ANY, _ANY),
    "rel_value_item": (_ANY, _ANY, c_size_t),
    "rel_value_item_name": (c_char_p, _ANY, c_size_t),
    "rel_value_free": (None, _ANY),
}

_FOLDER = Path(__file__).parent / "_native"
try:
    library = ctypes.CDLL(str(_FOLDER / "librel.so.1"))
    # Its calls are short, and must not let a signal's handler run between them and their `try`.
    interrupt = ctypes.PyDLL(str(_FOLDER / "interrupt.so"))
except OSError as problem:
    raise ImportError(
        f"Rel's library cannot be loaded: {problem}\n"
        "hint: docs/python.md lists the packages that it needs; in a checkout, use PYTHONPATH=build/python"
    ) from problem

for _name, (_result, *_arguments) in _SIGNATURES.items():
    getattr(library, _name).restype = _result
    getattr(library, _name).argtypes = _arguments


def encoded(text: str) -> bytes:
    if not isinstance(text, str):
        raise TypeError(f"a text is needed here, not {type(text).__name__}")
    if "\0" in text:
        raise ValueError("the text holds a zero byte, at which Rel would stop reading")
    return text.encode(errors="surrogateescape")


def decoded(text: bytes) -> str:
    return text.decode(errors="replace")


def strings(texts: Sequence[str]) -> "ctypes.Array[c_char_p]":
    return (c_char_p * len(texts))(*map(encoded, texts))
