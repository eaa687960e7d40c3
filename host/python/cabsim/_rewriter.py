"""Rewrites Python with NumPy as the formula language. What is left over, the engine refuses."""

from __future__ import annotations

import ast
import copy
import logging
import math
import pdb
import warnings
from typing import Any

import numpy as np

from cabsim import language
from cabsim._messages import StudyWarning
from cabsim._source import OWN, UNDEFINED, NameReader, Source, is_helper
from cabsim._translation import Translation, Word, as_definition
from cabsim._vocabulary import METHODS, PLAIN, spelling_of

_FOR_THE_REPLAY = (print, breakpoint, pdb.set_trace, logging.debug, logging.info, logging.warning)

# Python's constructs that the engine lacks, each with its name and a fix.
_MISSING: dict[tuple[type[ast.AST], ...], tuple[str, str]] = {
    (ast.comprehension,): (
        "comprehensions",
        "work on whole arrays, or fill np.zeros(n) in a loop `for i in range(n):`",
    ),
    (ast.Import, ast.ImportFrom): ("`import`", "move it above the function"),
    (ast.Global, ast.Nonlocal): (
        "`global` or `nonlocal`",
        "pass the value in, and return the new one",
    ),
    (ast.Try, ast.Match): ("`try` or `match`", "tell the cases apart with `if`"),
    (ast.Raise,): ("`raise`", "write `assert`, which a replay checks"),
    (ast.With, ast.Delete): ("`with` or `del`", "leave it out"),
    (ast.NamedExpr,): ("`:=`", "set the name on a line of its own"),
    (ast.Starred,): ("`*` to unpack", "name each value"),
    (ast.Dict, ast.Set): ("dicts or sets", "give each value a name, or keep them in an array"),
}


def rewritten(translation: Translation, statements: list[ast.stmt]) -> list[ast.stmt]:
    """Of the function's own body."""
    holder = ast.Module(copy.deepcopy(statements), [])
    _Rewriter(translation.source, translation).generic_visit(holder)
    return holder.body


def _number(value: float) -> ast.expr:
    if math.isnan(value):
        return ast.BinOp(ast.Constant(0), ast.Div(), ast.Constant(0))
    if value < 0:
        return ast.UnaryOp(ast.USub(), _number(-value))
    return Word("inf") if math.isinf(value) else ast.Constant(value)


class _Rewriter(NameReader):
    def __init__(self, source: Source, translation: Translation) -> None:
        super().__init__(source)
        self.translation = translation

    def visit(self, node: ast.AST) -> Any:  # noqa: ANN401
        for kinds, (name, fix) in _MISSING.items():
            if isinstance(node, kinds):
                place = node.iter if isinstance(node, ast.comprehension) else node
                raise self.source.error(place, f"the engine has no {name}", fix)
        return super().visit(node)

    def constant(self, node: ast.AST, name: str, value: object) -> ast.expr:
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        if value is None or isinstance(value, bool):
            return ast.Constant(value)
        if isinstance(value, int | float):
            return _number(value)
        if isinstance(value, tuple):
            return ast.Tuple([self.constant(node, name, item) for item in value], ast.Load())
        if isinstance(value, np.ndarray | list):
            try:
                array = Word(self.translation.array(name, np.array(value, float)))
            except (TypeError, ValueError):
                pass
            else:
                is_mask = isinstance(value, np.ndarray) and value.dtype == bool
                return ast.Compare(array, [ast.NotEq()], [ast.Constant(0)]) if is_mask else array
        raise self.source.error(
            node,
            f"{name} is a {type(value).__name__}, which the engine cannot hold",
            "use a number or an array of numbers, or call it if it is a function",
        )

    def helper(self, function: object) -> str:
        named = self.translation.named
        if function not in named:
            source = Source.of(function)
            tree = copy.deepcopy(source.tree)
            tree.name = named[function] = self.translation.fresh(tree.name)
            tree.decorator_list, tree.args.defaults = [], []
            rewriter = _Rewriter(source, self.translation)
            rewriter.visit(tree)
            defaults = getattr(function, "__defaults__", None) or ()
            tree.args.defaults = [rewriter.constant(tree, "default", value) for value in defaults]
            self.translation.helpers.append((tree, source))
        return named[function]

    def visit_Name(self, node: ast.Name | ast.Attribute) -> ast.AST:
        value = self.meaning(node)
        if isinstance(value, language.Given):
            return Word(value.name)
        if value is OWN or value is UNDEFINED:
            return self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            raise self.source.error(
                node,
                "this changes something outside the function",
                "give it a name of the function's own",
            )
        if isinstance(node, ast.Name) and isinstance(vars(language).get(node.id), language.Given):
            # A notebook's `T = 1000` easily hides the import, and a sweep would not change it.
            warnings.warn(
                f"{self.source.place(node)}: {node.id} is a variable of yours here, and does not "
                f"follow the study. Write cabsim.language.{node.id} for that, or rename yours.",
                StudyWarning,
                stacklevel=1,
            )
        return self.constant(node, node.id if isinstance(node, ast.Name) else node.attr, value)

    visit_Attribute = visit_Name

    def visit_Call(self, node: ast.Call) -> ast.AST:
        function = self.meaning(node.func)
        name = ast.unparse(node.func)
        if function is float and [ast.unparse(one) for one in node.args] in (["'inf'"], ["'-inf'"]):
            return _number(float(ast.literal_eval(node.args[0])))
        if function is OWN and isinstance(node.func, ast.Attribute):
            if node.func.attr not in METHODS:
                raise self.source.error(
                    node,
                    f"the engine's arrays have no method {node.func.attr}",
                    "use one of " + ", ".join(sorted(METHODS)),
                )
            function = getattr(np, node.func.attr)
            node.args.insert(0, node.func.value)
        for one in node.keywords:
            if one.arg == "dtype" and not any(
                self.meaning(one.value) is kind for kind in (float, np.float64)
            ):
                raise self.source.error(node, "the engine's arrays have no dtype", "leave it out")
        node.args = [self.visit(one) for one in node.args]
        node.keywords = [self.visit(one) for one in node.keywords if one.arg != "dtype"]
        if function is OWN or function is UNDEFINED:
            return node
        spelling = self.helper(function) if is_helper(function) else spelling_of(function)
        if spelling is None:
            is_draw = "random" in name or isinstance(
                getattr(function, "__self__", None), np.random.Generator | np.random.RandomState
            )
            raise self.source.error(
                node,
                f"the engine has no {name}",
                "draw with sphere(), normal(), uniform() or choice() of cabsim.language, "
                "which pair the learners"
                if is_draw
                else "write it with the functions that docs/python.md lists",
            )
        if spelling.startswith("lambda"):
            return self.expanded(node, name, spelling, f"numpy_{getattr(function, '__name__', '')}")
        if spelling == "clip":
            for i, bound in enumerate(node.args[1:3], 1):
                if isinstance(bound, ast.Constant) and bound.value is None:
                    node.args[i] = _number(-math.inf if i == 1 else math.inf)
        node.func = Word(spelling)
        return node

    def expanded(self, call: ast.Call, name: str, spelling: str, helper_name: str) -> ast.AST:
        template = ast.parse(spelling, mode="eval").body
        assert isinstance(template, ast.Lambda)
        names = [one.arg for one in template.args.args]
        given: dict[Any, ast.expr] = dict(
            zip(names[::-1], template.args.defaults[::-1], strict=False)
        )
        given |= dict(zip(names, call.args, strict=False)) | {
            one.arg: one.value for one in call.keywords
        }
        if len(call.args) > len(names) or set(given) != set(names):
            raise self.source.error(
                call, f"the engine's {name} takes other arguments", "give it " + ", ".join(names)
            )
        uses = [
            node.id
            for node in ast.walk(template.body)
            if isinstance(node, ast.Name) and node.id in given
        ]
        # An argument may draw or play, and so must stand once.
        is_inline = len(uses) == len(set(uses))

        class Filler(ast.NodeTransformer):
            def visit_Name(self, node: ast.Name) -> ast.expr:
                return (
                    Word(node.id) if node.id not in given else given[node.id] if is_inline else node
                )

        filled: ast.expr = Filler().visit(template.body)
        template.body = filled
        if is_inline:
            return filled
        for node in (template, template.body):
            ast.copy_location(node, call)
        helper = self.translation.written_out(helper_name, template, self.source)
        return ast.Call(Word(helper), [given[one] for one in names], [])

    def left_out(self, node: ast.stmt | ast.expr) -> None:
        """Only a replay runs it, so it must change no draw and no loss."""
        for one in ast.walk(node):
            if isinstance(one, ast.NamedExpr) or (
                isinstance(one, ast.Call) and self.may_draw_or_play(one.func)
            ):
                raise self.source.error(
                    node,
                    "only a replay runs this line, and it may draw, play or set a name",
                    "give that value a name on a line of its own",
                )

    def may_draw_or_play(self, function: ast.expr) -> bool:
        value = self.meaning(function)
        if is_helper(value):
            source = Source.of(value)
            inner = _Rewriter(source, self.translation)
            calls = [one.func for one in ast.walk(source.tree) if isinstance(one, ast.Call)]
            return any(
                inner.may_draw_or_play(one) for one in calls if inner.meaning(one) is not value
            )
        word = self.word(function)
        is_own_function = value is OWN and isinstance(function, ast.Name)
        return is_own_function or (
            word in vars(language) and word not in PLAIN | {"project", "minimize_linear"}
        )

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        function = self.meaning(node.value.func) if isinstance(node.value, ast.Call) else None
        if isinstance(node.value, ast.Constant) or any(function is one for one in _FOR_THE_REPLAY):
            self.left_out(node)
            return None
        return self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> None:
        self.left_out(node)

    def visit_If(self, node: ast.If) -> ast.AST | None:
        test, node.test = node.test, ast.Constant(True)
        self.generic_visit(node)
        if not node.body and not node.orelse:
            self.left_out(test)
            return None
        node.test = self.visit(test)
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and self.visit_Assign(
            ast.copy_location(ast.Assign([node.target], node.value), node)
        )

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        if isinstance(node.value, ast.Lambda) and isinstance(node.targets[0], ast.Name):
            return self.visit_FunctionDef(as_definition(node.targets[0].id, node.value))
        return self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        for argument in node.args.args:
            argument.annotation = None
        self.inside(node)
        return node
