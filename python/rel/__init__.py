"""Rel, a language for reliability engineering.

    import rel
    model = rel.load("cable.rel")
    float(model.evaluate("R(cable, 25 yr)"))
    model.compile("R(cable, t)", "t as yr")([1, 10, 25])
"""

from rel._errors import Diagnostic, Error, ModelWarning
from rel._function import Function
from rel._library import library as _library
from rel._model import Model, load, loads
from rel._result import Result

__all__ = ["Diagnostic", "Error", "Function", "Model", "ModelWarning", "Result", "load", "loads"]
__version__: str = _library.rel_version().decode()

for _public in (Diagnostic, Error, Function, Model, ModelWarning, Result):
    _public.__module__ = "rel"
