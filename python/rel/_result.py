"""What `Model.evaluate` gives."""

import ctypes
import html
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from rel._errors import call
from rel._library import Writer, decoded, library

if TYPE_CHECKING:
    import pandas  # type: ignore[import]

Kind = Literal["number", "numbers", "text", "list", "table", "record"]
_KINDS: tuple[Kind, ...] = ("number", "numbers", "text", "list", "table", "record")
_ROWS_SHOWN = 60


class Result:
    """A number, text, list, table or record, with its `unit` and the `method` that found it.

    `value` is a float, a bool, a str, a NumPy array, a list of results, or a dict of them. A table's
    columns and a record's fields are `result["name"]`, or `result.name`.
    A plot or diagram has its picture in `svg`.
    """

    def __init__(self, kind: Kind, value: Any, unit: str, method: str, svg: str | None = None) -> None:
        self.kind = kind
        self.value = value
        self.unit = unit
        self.method = method
        self.svg = svg

    def _need(self, purpose: str, *kinds: Kind) -> None:
        if self.kind not in kinds:
            names = f"; take one of {', '.join(self.value)}" if isinstance(self.value, dict) else ""
            kind = "list" if self.kind == "numbers" else self.kind
            raise TypeError(f"this result is a {kind}, which has no {purpose}{names}")

    def __float__(self) -> float:
        self._need("single number", "number")
        return float(self.value)

    def __bool__(self) -> bool:
        self._need("truth value", "number")
        return bool(self.value)

    def __eq__(self, other: object) -> bool:
        # The default would be False, whatever the values.
        raise TypeError("a result has a unit; compare float(result) or result.value")

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> NDArray[Any]:
        self._need("array", "number", "numbers", "list")
        if self.kind != "list":
            return np.array(self.value, dtype)
        return np.array([np.asarray(item.value if item.kind == "text" else item) for item in self], dtype)

    def __len__(self) -> int:
        """The elements of a list, or the rows of a table."""
        self._need("length", "numbers", "list", "table")
        return len(next(iter(self.value.values())) if self.kind == "table" else self.value)

    def __iter__(self) -> Iterator["Result"]:
        self._need("elements", "numbers", "list")
        return (self[position] for position in range(len(self)))

    def __getitem__(self, key: int | str) -> "Result":
        """An element, counted from 0 as in Python; or a column or field."""
        if isinstance(key, str):
            self._need("columns or fields", "table", "record")
        else:
            self._need("elements", "numbers", "list")
        found = self.value[key]
        return found if isinstance(found, Result) else Result("number", found.item(), self.unit, self.method)

    def __getattr__(self, name: str) -> "Result":
        value = self.__dict__.get("value")
        if not isinstance(value, dict) or name not in value:
            raise AttributeError(f"this result has no column or field {name}")
        return self[name]

    def _columns(self) -> dict[str, list[Any]]:
        self._need("columns", "table", "record")
        columns: dict[str, Any] = {}
        for name, item in self.value.items():
            cells = item.value if self.kind == "table" else [item]
            plain = cells if isinstance(cells, np.ndarray) else [_plain(cell) for cell in cells]
            columns[f"{name} [{item.unit}]" if item.unit else name] = plain
        return columns

    def to_pandas(self) -> "pandas.DataFrame":
        """A table, or a record as one row. Each header has its unit, as in "life [h]"."""
        import pandas

        return pandas.DataFrame(self._columns())

    def _rows(self) -> list[list[str]]:
        columns = self._columns()
        rows = [[str(cells[row]) for cells in columns.values()] for row in range(min(len(self), _ROWS_SHOWN))]
        more = [[f"and {len(self) - _ROWS_SHOWN} more"] + [""] * (len(columns) - 1)]
        return [list(columns), *rows, *(more if len(self) > _ROWS_SHOWN else [])]

    def _text(self) -> str:
        if self.kind == "table":
            rows = self._rows()
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
        if self.kind == "record":
            return ", ".join(f"{name} = {item._text()}" for name, item in self.value.items())
        if self.kind == "list":
            return f"[{', '.join(item._text() for item in self)}]"
        return f"{self.value} {self.unit}" if self.unit else str(self.value)

    def __repr__(self) -> str:
        gap = "\n" if self.kind == "table" else "  "
        return self._text() + (f"{gap}[{self.method}]" if self.method != "exact" else "")

    def _repr_svg_(self) -> str | None:
        return self.svg

    def _repr_html_(self) -> str | None:
        if self.kind != "table" or self.svg is not None:
            return None
        rows = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in self._rows())
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<table><caption>{html.escape(self.method)}</caption>{body}</table>"


def _plain(result: Result) -> Any:
    """Only a column as a whole has a header for its unit."""
    return [_plain(item) for item in result] if result.kind == "list" else result.value


def _copy_of(handle: int, method: str) -> Result:
    kind = _KINDS[library.rel_value_kind(handle) - 1]
    size = library.rel_value_size(handle)
    value: Any = decoded(library.rel_value_text(handle))
    if kind in ("number", "numbers"):
        numbers = np.ctypeslib.as_array(library.rel_value_numbers(handle), (size,)) if size else np.empty(0)
        value = numbers.astype(bool if library.rel_value_is_truth(handle) else float)
        value = value.item() if kind == "number" else value
    elif kind != "text":
        value = [_copy_of(library.rel_value_item(handle, i), method) for i in range(size)]
        if kind != "list":
            value = {decoded(library.rel_value_item_name(handle, i)): item for i, item in enumerate(value)}
    return Result(kind, value, decoded(library.rel_value_unit(handle)), method)


def take_result(handle: int) -> Result:
    """Frees the handle."""
    pieces: list[bytes] = []

    def collect(start: int, size: int, _: None) -> int:
        pieces.append(ctypes.string_at(start, size))
        return 0

    try:
        result = _copy_of(handle, decoded(library.rel_value_method(handle)))
        call(ctypes.c_int(), library.rel_value_draw, handle, Writer(collect), None)
    finally:
        library.rel_value_free(handle)
    result.svg = decoded(b"".join(pieces)) if pieces else None
    return result
