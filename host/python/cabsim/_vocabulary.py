"""How Python's and NumPy's functions are spelled in the formula language, and the other way."""

import math
import sys
from collections.abc import Callable
from functools import reduce
from types import FunctionType
from typing import Any

import numpy as np

from cabsim import language

_OF_NUMPY = """abs sign sqrt exp expm1 log log1p log2 log10 logaddexp sin cos tan tanh floor ceil
    round clip where zeros ones eye diag arange outer concatenate roll sum mean median argmin argmax
    any all cumsum sort dot trace"""
_OF_LINALG = "norm solve inv cholesky eigh"
_OF_MATH = "sqrt exp expm1 log log1p log2 log10 sin cos tan tanh floor ceil erf"

# A name of the language, or a lambda that is written in it.
_SPELLINGS: dict[str, dict[str, str]] = {
    "builtins": {
        name: name for name in ("abs", "len", "range", "round", "min", "max", "any", "all")
    }
    | {
        "sum": "lambda a: sum(a, axis=0)",
        "pow": "lambda a, b: a ** b",
        "float": "lambda a: 1 * a",
        "int": "lambda a: sign(a) * floor(abs(a))",
    },
    "math": {name: name for name in _OF_MATH.split()} | {"fabs": "abs"},
    "scipy.special": {name: name for name in ("erf", "softmax", "logsumexp")},
    "numpy.linalg": {name: name for name in _OF_LINALG.split()},
    "numpy": {name: name for name in _OF_NUMPY.split()}
    | dict.fromkeys(("array", "asarray", "copy"), "lambda a: a")
    | dict.fromkeys(("max", "amax"), "lambda a, axis=None: max(a, axis=axis)")
    | dict.fromkeys(("min", "amin"), "lambda a, axis=None: min(a, axis=axis)")
    | {
        "fabs": "abs",
        "rint": "round",
        "identity": "eye",
        "maximum": "lambda a, b: max(a, b)",
        "minimum": "lambda a, b: min(a, b)",
        "add": "lambda a, b: a + b",
        "subtract": "lambda a, b: a - b",
        "multiply": "lambda a, b: a * b",
        "divide": "lambda a, b: a / b",
        "mod": "lambda a, b: a % b",
        "power": "lambda a, b: a ** b",
        "square": "lambda a: a ** 2",
        "exp2": "lambda a: 2 ** a",
        "cbrt": "lambda a: sign(a) * abs(a) ** (1 / 3)",
        "matmul": "lambda a, b: a @ b",
        "inner": "lambda a, b: a @ b.T",
        "transpose": "lambda a: a.T",
        "logical_and": "lambda a, b: (a != 0) & (b != 0)",
        "logical_or": "lambda a, b: (a != 0) | (b != 0)",
        "logical_not": "lambda a: a == 0",
        "isnan": "lambda a: a != a",
        "isfinite": "lambda a: abs(a) < inf",
        "full": "lambda shape, fill_value: fill_value * ones(shape)",
        "zeros_like": "lambda a: where(a == a, 0, 0)",
        "ones_like": "lambda a: where(a == a, 1, 1)",
        "var": "lambda a: mean((a - mean(a)) ** 2)",
        "std": "lambda a: sqrt(mean((a - mean(a)) ** 2))",
        "linspace": "lambda start, stop, num=50: "  # between vectors, a row for each step
        "start + ([stop - start].T * arange(num)).T / max(num - 1, 1)",
    },
}

# Each method of an array that is NumPy's function of that name.
_METHODS = "sum mean min max argmin argmax any all cumsum dot clip round trace copy var std"
METHODS = frozenset(_METHODS.split())


def language_name(value: object) -> str | None:
    """Of what cabsim.language exports."""
    if isinstance(value, language.Given):
        return value.name
    is_ours = isinstance(value, FunctionType) and value.__module__ == language.__name__
    return getattr(value, "__name__", None) if is_ours else None


def spelling_of(value: object) -> str | None:
    for module, spellings in _SPELLINGS.items():
        members = vars(sys.modules[module]) if module in sys.modules else {}
        for name, spelling in spellings.items():
            if name in members and members[name] is value:
                return spelling
    return language_name(value)


def _filled(make: Callable[[Any], language.Array], d: int) -> Callable[..., language.Array]:
    return lambda *shape: make(shape[0] if len(shape) == 1 else shape or d)


def _extreme(of_two: np.ufunc) -> Callable[..., object]:
    def extreme(*values: language.Array, axis: int | None = None) -> object:
        return of_two.reduce(values[0], axis=axis) if len(values) == 1 else reduce(of_two, values)

    return extreme


def plain_functions(d: int) -> dict[str, object]:
    """The language's names that need no engine, in NumPy."""
    return (
        {name: getattr(np, name) for name in [*_OF_NUMPY.split(), "pi", "inf"]}
        | {name: getattr(np.linalg, name) for name in _OF_LINALG.split()}
        | {name: getattr(language, name) for name in ("unit", "softmax", "logsumexp")}
        | {"zeros": _filled(np.zeros, d), "ones": _filled(np.ones, d)}
        | {"min": _extreme(np.minimum), "max": _extreme(np.maximum), "erf": np.vectorize(math.erf)}
    )


PLAIN = frozenset(plain_functions(1))

AXES_OF_GIVEN = {"index": 1, "centre": 1, "offsets": 1, "normals": 2}
_AXES_OF_RESULT = {
    name: axes
    for axes, names in enumerate(
        [
            "len play peek gauss integers choice trace",
            "sphere basis arange gradient peek_gradient barrier_step",
            "eye identity outer",
        ]
    )
    for name in names.split()
}
_REDUCING = "sum mean median var std min max amin amax argmin argmax any all norm logsumexp"


def axes_of_call(name: str, given: list[int], has_axis: bool, lengths: int) -> int:
    """How many axes a result has. A first argument that is a tuple has `lengths` items."""
    first = given[0] if given else 0
    if name in _REDUCING.split():
        return max(first - 1, 0) if has_axis else 0
    match name:
        case "zeros" | "ones" | "full":
            return lengths or 1
        case "normal" | "signs":
            return lengths or len(given) or 1
        case "uniform" | "exponential" | "laplace":
            return lengths or len(given)
        case "dot" | "inner" | "matmul" if all(given):
            return sum(given) - 2
        case "diag":
            return 3 - first
        case "linspace":
            return 1 + max(given, default=0)
        case "concatenate":
            return first - 1
        case "solve":
            return min(given, default=0)
    return _AXES_OF_RESULT.get(name, max(given, default=0))
