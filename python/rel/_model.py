"""Loading a model, and asking it."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any

from rel._function import Function
from rel._inputs import as_csv, in_rel
from rel._library import encoded, library
from rel._loaded import Loaded, Recipe
from rel._result import Result, take_result


class Model:
    """A loaded model. It never changes, threads take turns at it, and it can be pickled."""

    def __init__(self, loaded: Loaded) -> None:
        self._loaded = loaded

    def evaluate(self, expression: str) -> Result:
        """The value of any expression, such as "mttf(cable) as yr" or "plot(cable)"."""
        loaded = self._loaded
        return take_result(loaded.call(library.rel_model_evaluate, loaded.handle, encoded(expression)))

    def compile(self, expression: str, *inputs: str) -> Function:
        """Each input is a param or a new variable, with the unit in which you will pass it: "t as h"."""
        return Function(self._loaded, expression, inputs)

    def with_params(self, params: Mapping[str, Any]) -> "Model":
        """A copy with these params or laws overridden, as in {"lambda": "250 FIT", "n": 3}."""
        recipe = self._loaded.recipe
        return Model(Loaded(dataclasses.replace(recipe, settings=recipe.settings | _settings(params))))

    def __repr__(self) -> str:
        return f"<rel.Model {self._loaded.recipe.name}>"


def _settings(params: Mapping[str, Any] | None) -> dict[str, str]:
    return {name: in_rel(value) for name, value in (params or {}).items()}


def _with_tables(recipe: Recipe, tables: Mapping[str, Any]) -> Recipe:
    """A table with a name is declared in a further file, which exists only here."""
    declarations = ""
    for number, (name, table) in enumerate(tables.items(), 1):
        if name.lower().endswith(".csv"):
            path = os.path.join(os.path.dirname(recipe.name), name)
        elif name.isidentifier():
            path = f"<table {name}>"
            declarations += f'let `{name}` = read("{path}")\n'
        else:
            raise ValueError(f"table {number} needs a name such as parts or parts.csv, not {name!r}")
        recipe.files[recipe.whole_path(path)] = as_csv(name, table)
    if not declarations:
        return recipe
    recipe.files[recipe.whole_path("<tables>")] = declarations.encode()
    return dataclasses.replace(recipe, further_files=(*recipe.further_files, "<tables>"))


def _load(recipe: Recipe, tables: Mapping[str, Any] | None) -> Model:
    recipe = _with_tables(recipe, tables or {})
    given = set(recipe.files)
    loaded = Loaded(recipe)
    for path in given - loaded.files_read:
        raise ValueError(f"a table is given in place of {path}, but no declaration reads that file")
    return Model(loaded)


def load(
    path: str | os.PathLike[str],
    *further_paths: str | os.PathLike[str],
    params: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    threads: int = 0,
) -> Model:
    """Loads a .rel file, a .dft file, or Open-PSA .xml files.

    `params` overrides params and laws. `tables` gives pandas frames or dicts of columns to the model, each
    under a name. `threads` limits the threads of one call; 0 means all cores.
    """
    further = tuple(os.fspath(own) for own in further_paths)
    return _load(Recipe(os.fspath(path), None, os.getcwd(), further, _settings(params), threads), tables)


def loads(
    text: str,
    *,
    params: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    threads: int = 0,
) -> Model:
    """As `load`, from the text of a model. Its paths start from the working directory."""
    return _load(Recipe("<model>", encoded(text), os.getcwd(), (), _settings(params), threads), tables)
