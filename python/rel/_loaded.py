"""One model inside the library, and all that it takes to make it again in another process."""

import ctypes
import errno
import os
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rel._errors import Diagnostic, call, diagnostic_of, warn
from rel._library import FileWriter, Reader, WarningHandler, encoded, interrupt, library


@dataclass(frozen=True)
class Recipe:
    name: str
    source: bytes | None  # None for the file `name`
    folder: str  # that paths start from
    further_files: tuple[str, ...]
    settings: dict[str, str]
    threads: int
    # By their whole paths. Each is read once, so that a copy of the model gives the same answers.
    files: dict[str, bytes] = field(default_factory=dict)

    def whole_path(self, path: str | bytes) -> str:
        return os.path.realpath(os.path.join(self.folder, os.fsdecode(path)))


# A fork waits until no thread is inside a model, so that the child finds each one whole.
_all: "weakref.WeakSet[Loaded]" = weakref.WeakSet()
_all_lock = threading.RLock()
_held: list["Loaded"] = []


def _hold_all() -> None:
    _all_lock.acquire()
    for loaded in list(_all):
        loaded.lock.acquire()
        _held.append(loaded)


def _release_all() -> None:
    while _held:
        _held.pop().lock.release()
    _all_lock.release()


os.register_at_fork(before=_hold_all, after_in_parent=_release_all, after_in_child=_release_all)


def _callbacks(recipe: Recipe, warnings: list[Diagnostic], files_read: set[str]) -> tuple[Any, Any, Any]:
    def read(path: bytes, write: Callable[[bytes, int, int], int], sink: int, _: None) -> int:
        whole = recipe.whole_path(path)
        try:
            if whole not in recipe.files:
                recipe.files[whole] = Path(whole).read_bytes()
        except OSError as problem:
            return problem.errno or errno.EIO
        files_read.add(whole)
        return write(recipe.files[whole], len(recipe.files[whole]), sink)

    def write_file(path: bytes, start: int, size: int, _: None) -> int:
        try:
            if recipe.whole_path(path) in recipe.files:
                return errno.EBUSY
            Path(recipe.whole_path(path)).write_bytes(ctypes.string_at(start, size))
        except OSError as problem:
            return problem.errno or errno.EIO
        return 0

    note = WarningHandler(lambda warning, _: warnings.append(diagnostic_of(warning.contents)))
    return Reader(read), FileWriter(write_file), note


class Loaded:
    def __init__(self, recipe: Recipe, is_copy: bool = False) -> None:
        self.recipe = recipe
        self.lock = threading.RLock()
        self.stop = ctypes.c_int()
        self.files_read: set[str] = set()
        self._warnings: list[Diagnostic] = []
        self._callbacks = read, write_file, note = _callbacks(recipe, self._warnings, self.files_read)
        with _all_lock:
            _all.add(self)
        options = library.rel_options_new()
        try:
            library.rel_options_set_reader(options, read, None)
            library.rel_options_set_file_writer(options, write_file, None)
            library.rel_options_on_warning(options, note, None)
            library.rel_options_set_interrupt(options, interrupt.rel_py_should_stop, ctypes.byref(self.stop))
            for path in recipe.further_files:
                library.rel_options_add_file(options, encoded(path))
            for name, value in recipe.settings.items():
                library.rel_options_add_setting(options, encoded(f"{name} = {value}"))
            text = (encoded(recipe.name), recipe.source, len(recipe.source or b""))
            self.handle = self.call(library.rel_model_load, *text, options, is_quiet=is_copy)
        finally:
            library.rel_options_free(options)
        # At the process's end, other threads may still be using it.
        weakref.finalize(self, library.rel_model_free, self.handle).atexit = False
        library.rel_model_set_threads(self.handle, recipe.threads)

    def call(self, function: Callable[..., Any], *arguments: Any, is_quiet: bool = False) -> Any:
        found: list[Diagnostic] = []
        try:
            with self.lock:
                try:
                    return call(self.stop, function, *arguments)
                finally:
                    found, self._warnings[:] = self._warnings[:], []
        finally:
            warn([] if is_quiet else found)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.recipe,)


_last_restored: list[Loaded] = []


def _restored(recipe: Recipe) -> Loaded:
    """A pool sends the same model with each task, and loading it once is enough."""
    if not _last_restored or _last_restored[0].recipe != recipe:
        _last_restored[:] = [Loaded(recipe, is_copy=True)]
    return _last_restored[0]
