"""A function on its way to the formula language: its names, its helpers and its text."""

from __future__ import annotations

import ast
import copy
from collections.abc import Iterable, Iterator

from cabsim import language
from cabsim._source import Source, names_set_in
from cabsim._vocabulary import PLAIN


class Word(ast.Name):
    """A name of the language, which none of the user's may hide."""

    def __init__(self, id: str = "", ctx: ast.expr_context | None = None) -> None:
        super().__init__(id, ctx or ast.Load())


class _Unparser(ast.NodeTransformer):
    def visit_Word(self, node: Word) -> ast.Name:
        return ast.Name(node.id, ast.Load())


def _code(node: ast.AST) -> str:
    return ast.unparse(_Unparser().visit(copy.deepcopy(node)))


def _lines(statements: Iterable[ast.stmt], source: Source, indent: str = "") -> Iterator[str]:
    for node in statements:
        mark = f"  # cabsim-source: {source.place(node)}"
        lines = _code(node).splitlines()
        if not isinstance(node, ast.If | ast.For | ast.FunctionDef):
            yield from (indent + line + mark for line in lines)
            continue
        yield indent + lines[0] + mark
        yield from _lines(node.body or [ast.Pass(lineno=node.lineno)], source, indent + "    ")
        if otherwise := getattr(node, "orelse", []):
            yield f"{indent}else:{mark}"
            yield from _lines(otherwise, source, indent + "    ")


def assignment(name: str, value: ast.expr, place: ast.AST) -> ast.stmt:
    return ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], value), place)


def as_definition(name: str, function: ast.Lambda) -> ast.FunctionDef:
    (definition,) = ast.parse(f"def {name}(): return").body
    assert isinstance(definition, ast.FunctionDef)
    definition.args = function.args
    definition.body = [ast.copy_location(ast.Return(function.body), function.body)]
    return ast.copy_location(definition, function)


class Translation:
    """A function, with the helpers and arrays that it takes from outside."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.helpers: list[tuple[ast.FunctionDef, Source]] = []
        self.arrays: dict[str, object] = {}
        functions = [
            one for one in ast.walk(source.tree) if isinstance(one, ast.FunctionDef | ast.Lambda)
        ]
        self.own = {name for function in functions for name in names_set_in(function)}
        self._taken = self.own | PLAIN | set(vars(language)) | {"w", "p", "x", "y", "loss"}
        self.named: dict[object, str] = {}

    def fresh(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def array(self, name: str, value: language.Array) -> str:
        key = (value.shape, value.tobytes())
        if key not in self.named:
            self.named[key] = self.fresh(name)
            self.arrays[self.named[key]] = {"value": value}
        return self.named[key]

    def written_out(self, name: str, function: ast.Lambda, source: Source) -> str:
        if name not in self.named:
            self.named[name] = self.fresh(name)
            self.helpers.append((as_definition(self.named[name], function), source))
        return self.named[name]

    def rename(self, old: str, new: str, statements: Iterable[ast.AST]) -> None:
        for node in (node for statement in statements for node in ast.walk(statement)):
            if isinstance(node, ast.Name) and not isinstance(node, Word) and node.id == old:
                node.id = new
            elif isinstance(node, ast.FunctionDef) and node.name == old:
                node.name = new
            elif isinstance(node, ast.arg) and node.arg == old:
                node.arg = new
            elif isinstance(node, ast.Call) and not isinstance(node.func, Word):
                for keyword in node.keywords:
                    keyword.arg = new if keyword.arg == old else keyword.arg

    def text(self, statements: list[ast.stmt], with_helpers: bool = False) -> str:
        helpers = [
            line for tree, source in self.helpers * with_helpers for line in _lines([tree], source)
        ]
        return "\n".join([*helpers, *_lines(statements, self.source)])
