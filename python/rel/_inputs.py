"""Python's values as Rel reads them: params as text, and tables as CSV."""

import csv
import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from rel._result import Result


def in_rel(value: Any) -> str:
    """A text is Rel already, such as "250 FIT"."""
    if isinstance(value, str):
        return value
    if isinstance(value, Result):
        if value.kind not in ("number", "numbers"):
            raise TypeError(f"a param takes a number or a list of them, not a {value.kind}")
        unit = value.unit.removeprefix("1") if value.unit.startswith("1/") else f" {value.unit}".rstrip()
        return in_rel(value.value) + unit if value.kind == "number" else in_rel(list(value))
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (int, float, np.integer, np.floating)) and not isinstance(value, np.timedelta64):
        if math.isnan(value):
            raise ValueError("a param cannot be NaN")
        return repr(float(value))
    if isinstance(value, (list, tuple, range)) or np.ndim(value) > 0:
        return f"[{', '.join(map(in_rel, value))}]"
    raise TypeError(f'a param takes a number, a list, or Rel such as "250 FIT", not {type(value).__name__}')


def _cell(value: Any) -> str:
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (float, np.floating)):
        # With an exponent, no point can be taken for a separator of thousands.
        number = float(value)
        if number.is_integer() and abs(number) < 2**53:
            return str(int(number))
        return "" if math.isnan(number) else np.format_float_scientific(number)
    return str(value)


def _column(name: str, cells: Any) -> tuple[str, list[str]]:
    has_unit = name.rstrip().endswith("]")
    if isinstance(cells, Result):
        if has_unit:
            raise ValueError(f"the column {name} is a result, which brings its own unit")
        name, cells = f"{name} [{cells.unit}]" if cells.unit else name, np.asarray(cells)
    if np.ndim(cells) != 1:
        raise ValueError(f"the column {name} must be a list or an array of one dimension")
    if np.asarray(cells).dtype.kind == "m":
        if has_unit:
            raise ValueError(f"the column {name} holds time spans, which bring their own unit")
        name, cells = f"{name} [h]", np.asarray(cells) / np.timedelta64(1, "h")
    if not has_unit and any(isinstance(cell, str) and re.match(r"\s*[-+]?[.,]?\d", cell) for cell in cells):
        name += " [text]"
    return name, [_cell(cell) for cell in cells]


def as_csv(name: str, table: Any) -> bytes:
    """Of a pandas frame, a dict of columns, or a result that is a table."""
    if isinstance(table, Result) and table.kind == "table":
        table = table.value
    if not isinstance(table, Mapping) and not hasattr(table, "columns"):
        raise TypeError(f"the table {name} must be a pandas frame or a dict of columns")
    if hasattr(table, "index") and any(level is not None for level in table.index.names):
        table = table.reset_index()
    columns = [_column(str(header), cells) for header, cells in table.items()]
    if len({len(cells) for _, cells in columns}) != 1:
        raise ValueError(f"the table {name} needs columns, all of one length")
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerow(header for header, _ in columns)
    for position, row in enumerate(zip(*(cells for _, cells in columns), strict=True)):
        if not any(cell.strip() for cell in row):
            raise ValueError(f"the table {name} has an empty row at position {position}; drop or fill it")
        writer.writerow(row)
    return ("sep=,\n" + text.getvalue()).encode()
