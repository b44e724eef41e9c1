"""Errors and warnings, and the one way in which the package makes a call that can fail."""

import ctypes
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import FrameType
from typing import Any

from rel._library import CDiagnostic, decoded, interrupt, library

_INTERRUPTED = 130


@dataclass(frozen=True)
class Diagnostic:
    """An error or warning. `text` is as the command prints it. One without a place has the line 0."""

    file: str
    line: int
    column: int
    message: str
    text: str


def diagnostic_of(own: CDiagnostic) -> Diagnostic:
    return Diagnostic(decoded(own.file), own.line, own.column, decoded(own.message), decoded(own.text))


class Error(Exception):
    """What is wrong with a model or a query. Its text underlines the place."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(diagnostic.text for diagnostic in self.diagnostics)


class ModelWarning(UserWarning):
    """A warning of Rel's about a model or a query."""


def warn(diagnostics: list[Diagnostic]) -> None:
    """At the line of the user's that called the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for diagnostic in diagnostics:
        warnings.warn(diagnostic.text.removeprefix("warning: "), ModelWarning, stacklevel=level)


def call(stop: ctypes.c_int, function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls a function whose last argument is its error. `stop` is the flag that its model polls."""
    is_main = threading.get_ident() == threading.main_thread().ident
    while True:
        error = ctypes.c_void_p()
        try:
            if is_main:
                interrupt.rel_py_watch(ctypes.byref(stop))
            result = function(*arguments, ctypes.byref(error))
        finally:
            if is_main:
                interrupt.rel_py_unwatch()
        if not error:
            return result
        status = library.rel_error_status(error)
        diagnostics: list[Diagnostic] = []
        while own := library.rel_error_diagnostic(error, len(diagnostics)):
            diagnostics.append(diagnostic_of(own.contents))
        library.rel_error_free(error)
        if status != _INTERRUPTED:
            raise Error(*diagnostics)
        # No KeyboardInterrupt has come: Ctrl-C was meant for another thread, or a handler wants to go on.
        time.sleep(0.01)
