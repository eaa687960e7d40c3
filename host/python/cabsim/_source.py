"""A Python function's text, and what its names mean."""

from __future__ import annotations

import ast
import builtins
import contextlib
import inspect
import os
import sys
from dataclasses import dataclass, field
from types import CodeType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cabsim._core import InputError
from cabsim._vocabulary import language_name, spelling_of
from cabsim.language import Given

OWN = object()  # what a name means that the function sets itself, or any other expression
UNDEFINED = object()  # a name that Python does not know, and the engine may

_SEEN: WeakKeyDictionary[FunctionType, tuple[CodeType, list[str], int]] = WeakKeyDictionary()


def _shown_name(file: str) -> str:
    """A notebook's cell as its tracebacks call it, or the path from the working folder."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    namer = getattr(getattr(shell, "compile", None), "format_code_name", None)
    if cell := namer and namer(file):
        return " ".join(cell)
    near = os.path.relpath(file) if os.path.isfile(file) else file
    return " ".join((file if near.startswith("..") else near).splitlines())


def _first_seen(function: FunctionType) -> tuple[list[str], int]:
    """Its lines, and the first one's number. A later change to the file does not reach them."""
    code = function.__code__  # which IPython's autoreload replaces
    if function not in _SEEN or _SEEN[function][0] is not code:
        _SEEN[function] = (code, *inspect.getsourcelines(code))
    return _SEEN[function][1:]


def _definition_in(lines: list[str], first: int) -> ast.FunctionDef | None:
    # Under a line of its own, an indented function keeps its columns.
    is_indented = lines[0][0].isspace()
    try:
        module = ast.parse("if 1:\n" * is_indented + "".join(lines))
    except SyntaxError:
        return None
    ast.increment_lineno(module, first - 1 - is_indented)
    return next((node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)), None)


def names_set_in(function: ast.FunctionDef | ast.Lambda) -> set[str]:
    """Its arguments and local names, without those of the functions inside it."""
    names = {one.arg for one in ast.walk(function.args) if isinstance(one, ast.arg)}
    waiting: list[ast.AST] = list(function.body) if isinstance(function.body, list) else []
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.FunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.split(".")[0])
        else:
            waiting += ast.iter_child_nodes(node)
    return names


def name_under(target: ast.expr) -> str:
    """The A of `A[i][j]`, or "" if no name stands there."""
    while isinstance(target, ast.Subscript):
        target = target.value
    return target.id if isinstance(target, ast.Name) else ""


def is_helper(value: object) -> bool:
    """Whether it is a function of the user's own."""
    if not isinstance(value, FunctionType) or spelling_of(value) is not None:
        return False
    return (value.__module__ or "").split(".")[0] not in {
        "numpy",
        "scipy",
        *sys.stdlib_module_names,
    }


@dataclass
class Source:
    tree: ast.FunctionDef  # with the file's own line numbers
    file: str
    function: Any = None  # None for a text in the formula language
    lines: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, function: object) -> Source:
        name = getattr(function, "__name__", repr(function))
        if not isinstance(function, FunctionType) or name == "<lambda>":
            raise InputError(f"{name}: this is no plain function\n  fix: write it with def")
        try:
            lines, first = _first_seen(function)
        except OSError:
            raise InputError(
                f"{name}: Python has not kept this function's text\n"
                "  fix: define it in a file or a notebook's cell"
            ) from None
        code, tree = function.__code__, _definition_in(lines, first)
        if tree is None or (tree.name, first) != (code.co_name, code.co_firstlineno):
            raise InputError(
                f"{_shown_name(code.co_filename)}: this file has changed since {name} was defined\n"
                "  fix: import it again, or restart Python"
            )
        return cls(tree, code.co_filename, function, dict(enumerate(lines, first)))

    def place(self, node: ast.AST) -> str:
        return f"{_shown_name(self.file)}:{getattr(node, 'lineno', self.tree.lineno)}"

    def error(self, node: ast.AST, cause: str, fix: str) -> InputError:
        shown = self.lines.get(getattr(node, "lineno", self.tree.lineno), "").strip()
        return InputError(f"{self.place(node)}: {cause}\n    {shown}\n  fix: {fix}")

    def outer_names(self) -> dict[str, object]:
        """As they are now."""
        if self.function is None:
            return {}
        names = dict(self.function.__globals__)
        for name, cell in zip(
            self.function.__code__.co_freevars, self.function.__closure__ or (), strict=True
        ):
            with contextlib.suppress(ValueError):  # it has no value yet
                names[name] = cell.cell_contents
        return names

    def loop_of_rounds(self) -> ast.For:
        reader = NameReader(self)
        for node in self.tree.body:
            if (
                isinstance(node, ast.For)
                and isinstance(node.iter, ast.Call)
                and reader.word(node.iter.func) == "rounds"
            ):
                if (
                    node.iter.args
                    or node.iter.keywords
                    or node.orelse
                    or not isinstance(node.target, ast.Name)
                ):
                    raise self.error(
                        node,
                        "this loop takes no arguments and no else",
                        "write `for t in rounds():`, and set the study's horizon",
                    )
                return node
        raise self.error(
            self.tree,
            "the function has no loop over the rounds",
            "write `for t in rounds():` in it, outside any other statement, with the round inside",
        )


class NameReader(ast.NodeTransformer):
    """Walks a function, and knows at each node which names are its own."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.outer = vars(builtins) | source.outer_names()
        self.scopes = [names_set_in(source.tree)]

    def meaning(self, node: ast.AST) -> object:
        """Of a name, or of names with dots between them."""
        if isinstance(node, ast.Name):
            is_own = any(node.id in scope for scope in self.scopes)
            return OWN if is_own else self.outer.get(node.id, UNDEFINED)
        if not isinstance(node, ast.Attribute):
            return OWN
        owner = self.meaning(node.value)
        # An array's members are the language's: A.T, x.sum().
        if owner is OWN or owner is UNDEFINED or isinstance(owner, np.ndarray | Given):
            return OWN
        if not hasattr(owner, node.attr):
            raise self.source.error(
                node, f"{ast.unparse(node.value)} has no {node.attr}", "check its spelling"
            )
        return getattr(owner, node.attr)

    def word(self, node: ast.AST) -> str | None:
        """The language's name that it stands for, with an import or without."""
        value = self.meaning(node)
        return (
            node.id if value is UNDEFINED and isinstance(node, ast.Name) else language_name(value)
        )

    def inside(self, function: ast.FunctionDef | ast.Lambda) -> None:
        """Transforms a function that the function defines."""
        defaults, function.args.defaults = [self.visit(one) for one in function.args.defaults], []
        self.scopes.append(names_set_in(function))
        self.generic_visit(function)
        self.scopes.pop()
        function.args.defaults = defaults
