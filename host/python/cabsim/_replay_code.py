"""Compiles a function again for a replay. It keeps its file and lines, which a debugger shows."""

from __future__ import annotations

import ast
import builtins
import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from cabsim import _core
from cabsim._draw_numbers import STREAMS, DrawCounter
from cabsim._source import NameReader, Source, is_helper, name_under
from cabsim._translation import as_definition, assignment


def _call(name: str, *arguments: ast.expr | str | int) -> ast.Call:
    nodes = [one if isinstance(one, ast.expr) else ast.Constant(one) for one in arguments]
    return ast.Call(ast.Name(f"_cabsim_{name}", ast.Load()), nodes, [])


def _array(items: list[object]) -> object:
    return np.array(items) + 0.0


def _whole(index: object) -> object:
    return int(index) if isinstance(index, float) and index.is_integer() else index


class Compiler:
    """For a learner or an environment. `value` and `function` give the language's names."""

    def __init__(self, value: Callable[[str], object], function: Callable[[str], object]) -> None:
        self.counter = DrawCounter()
        self.variables: dict[str, Any] = {}
        self._compiled: dict[
            object, tuple[ast.FunctionDef, dict[str, Any], Callable[..., Any]]
        ] = {}
        self.shipped = {
            node.name: Source(node, "cabsim show functions")
            for node in ast.parse(_core.shipped_functions()).body
            if isinstance(node, ast.FunctionDef)
        }
        self._hooks = {
            "value": value,
            "function": function,
            "array": _array,
            "whole": _whole,
            "copy": lambda array: np.array(array, float),
            "keep": self.variables.update,
            "around": self.counter.around,
            "begin": self.counter.begin,
            "finish": self.counter.finish,
        }

    def compiled(
        self, source: Source, refreshed: list[str] | None = None
    ) -> tuple[ast.FunctionDef, dict[str, Any], Callable[..., Any]]:
        """With `refreshed` it has a loop of rounds, each of which reads those parameters anew."""
        key = source.function or source.tree.name
        if key in self._compiled:
            return self._compiled[key]
        namespace = source.outer_names() | {
            f"_cabsim_{name}": hook for name, hook in self._hooks.items()
        }
        tree = copy.deepcopy(source.tree)
        if source.function is not None:
            tree.decorator_list, tree.args.defaults = [], []
            tree.args.kw_defaults = [None for _ in tree.args.kw_defaults]
        position = source.tree.body.index(source.loop_of_rounds()) if refreshed is not None else -1
        loop = tree.body[position]
        _Instrumenter(source, self, namespace, None if refreshed is None else tree).visit(tree)
        if refreshed is not None and isinstance(loop, ast.For):
            loop.body[:0] = [assignment(name, _call("value", name), loop) for name in refreshed]
            keep = ast.Expr(_call("keep", ast.Call(ast.Name("locals", ast.Load()), [], [])))
            tree.body.insert(tree.body.index(loop) + 1, ast.copy_location(keep, loop))
        made: dict[str, Any] = {}
        exec(
            compile(ast.fix_missing_locations(ast.Module([tree], [])), source.file, "exec"),
            namespace,
            made,
        )
        function = made[tree.name]
        if source.function is not None:
            function.__defaults__, function.__kwdefaults__ = (
                source.function.__defaults__,
                source.function.__kwdefaults__,
            )
            tree.args.defaults = source.tree.args.defaults
        self._compiled[key] = (tree, namespace, function)
        return self._compiled[key]


class _Instrumenter(NameReader):
    def __init__(
        self,
        source: Source,
        compiler: Compiler,
        namespace: dict[str, Any],
        with_rounds: ast.AST | None,
    ) -> None:
        super().__init__(source)
        self.with_rounds = with_rounds
        self.compiler, self.counter, self.namespace = compiler, compiler.counter, namespace
        self.defined: dict[str, ast.FunctionDef] = {}

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        word = self.word(node)
        return ast.copy_location(_call("value", word), node) if word else self.generic_visit(node)

    visit_Attribute = visit_Name

    def visit_Call(self, node: ast.Call) -> ast.AST:
        function, word = self.meaning(node.func), self.word(node.func)
        # The parts of a concatenation may differ in length.
        joins = ast.unparse(node.func).endswith("concatenate")
        if joins and node.args and isinstance(node.args[0], ast.List):
            node.args[0] = ast.Tuple(node.args[0].elts, ast.Load())
        node.args = [self.visit(one) for one in node.args]
        node.keywords = [self.visit(one) for one in node.keywords]
        if function is range:
            node.args = [_call("whole", one) for one in node.args]
        if function is builtins.min or function is builtins.max:
            word = function.__name__
        if is_helper(function) or word in self.compiler.shipped:
            source = self.compiler.shipped[word] if word else Source.of(function)
            tree, namespace, compiled = self.compiler.compiled(source)
            self.counter.callees[node] = (tree, namespace)
            name = f"_cabsim_helper_{id(compiled)}"
            self.namespace[name] = compiled
            node.func = ast.copy_location(ast.Name(name, ast.Load()), node.func)
        elif word:
            node.func = ast.copy_location(_call("function", word), node.func)
            self.counter.streams.update({node: STREAMS[word]} if word in STREAMS else {})
        elif isinstance(node.func, ast.Name) and node.func.id in self.defined:
            self.counter.callees[node] = (self.defined[node.func.id], self.namespace)
        else:
            node.func = self.visit(node.func)
        return node

    # As in the engine, a list is an array, no two names share one, and 2.0 is an index.

    def visit_List(self, node: ast.List) -> ast.AST:
        self.generic_visit(node)
        return (
            ast.copy_location(_call("array", node), node)
            if isinstance(node.ctx, ast.Load) and node.elts
            else node
        )

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        parts = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        whole: list[ast.expr] = [
            one if isinstance(one, ast.Slice | ast.Constant) else _call("whole", one)
            for one in parts
        ]
        node.slice = ast.Tuple(whole, ast.Load()) if isinstance(node.slice, ast.Tuple) else whole[0]
        return node

    def copies_before(self, node: ast.stmt, targets: list[ast.expr]) -> list[ast.stmt]:
        parts = [
            one
            for target in targets
            for one in ast.walk(target)
            if isinstance(one, ast.Subscript) and isinstance(one.ctx, ast.Store)
        ]
        copies = [
            assignment(name, _call("copy", ast.Name(name, ast.Load())), node)
            for name in map(name_under, parts)
            if name in self.scopes[-1]
        ]
        return [*copies, node]

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        if isinstance(node.value, ast.Lambda) and isinstance(node.targets[0], ast.Name):
            return [self.visit_FunctionDef(as_definition(node.targets[0].id, node.value))]
        self.generic_visit(node)
        return self.copies_before(node, node.targets)

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        self.generic_visit(node)
        if not isinstance(node.target, ast.Name):
            return self.copies_before(node, [node.target])
        changed = ast.BinOp(ast.Name(node.target.id, ast.Load()), node.op, node.value)
        return [assignment(node.target.id, ast.copy_location(changed, node), node)]

    # Draws that are skipped keep their numbers.

    def enrolled(self, *nodes: ast.AST) -> int:
        return self.counter.enrol(list(nodes), self.source, self.namespace)

    def counted(self, body: list[ast.stmt]) -> list[ast.stmt]:
        item = ast.withitem(_call("around", self.enrolled(*body)))
        return [ast.copy_location(ast.With([item], body), body[0])]

    def visit_If(self, node: ast.If) -> list[ast.stmt]:
        self.generic_visit(node)
        return self.counted([node]) if self.counter.draws(node) else [node]

    def visit_For(self, node: ast.For) -> list[ast.stmt]:
        self.generic_visit(node)
        leaves = any(
            isinstance(one, ast.Break | ast.Continue | ast.Return) for one in ast.walk(node)
        )
        is_of_rounds = ast.unparse(node.iter) == ast.unparse(
            ast.Call(_call("function", "rounds"), [], [])
        )
        if is_of_rounds or not leaves or not self.counter.draws(node):
            return [node]
        node.body = self.counted(node.body)
        return self.counted([node])

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        self.inside(node)
        self.defined[node.name] = node
        returns_early = any(
            isinstance(one, ast.Return) for part in node.body[:-1] for one in ast.walk(part)
        )
        if returns_early and node is not self.with_rounds and self.counter.draws(node):
            node.body = self.counted(node.body)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        self.inside(node)
        return node

    def visit_BoolOp(self, node: ast.BoolOp | ast.IfExp) -> ast.AST:
        self.generic_visit(node)
        if not self.counter.draws(node):
            return node
        if isinstance(node, ast.IfExp):  # its second side comes after its first
            skip = _call("finish", self.enrolled(node.body), _call("begin"))
            node.orelse = ast.BoolOp(ast.Or(), [skip, node.orelse])
        return ast.copy_location(_call("finish", self.enrolled(node), _call("begin"), node), node)

    visit_IfExp = visit_BoolOp
