"""Finds where Python would give other numbers than the engine, which has copies and no lists.

It follows a function without its numbers. Of a value it knows only what `_Value` holds.
"""

from __future__ import annotations

import ast
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from cabsim._messages import StudyWarning
from cabsim._source import OWN, NameReader, Source, is_helper, name_under, names_set_in
from cabsim._vocabulary import AXES_OF_GIVEN, axes_of_call

Definition = ast.FunctionDef | ast.Lambda


@dataclass(frozen=True)
class _Value:
    axes: int = 0
    arrays: frozenset[object] = field(default_factory=lambda: frozenset([object()]))  # it may view
    is_list: bool = False  # or a tuple
    items: tuple[_Value, ...] = ()  # of a tuple
    changed_at: str = ""  # where Python changed it through another name
    function: tuple[Definition, _Call] | None = None

    def part(self, axes: int) -> _Value:
        return _Value(axes, self.arrays) if axes > 0 else _Value()

    def __or__(self, other: _Value) -> _Value:
        """What may be either."""
        return _Value(
            max(self.axes, other.axes),
            self.arrays | other.arrays,
            self.is_list or other.is_list,
            tuple(a | b for a, b in zip(self.items, other.items, strict=False)),
            self.changed_at or other.changed_at,
            self.function or other.function,
        )


def _most_axes(values: Iterable[_Value]) -> int:
    return max((one.axes for one in values), default=0)


def _from_outside(value: object) -> _Value:
    if isinstance(value, list | tuple):
        return _Value(1 + _most_axes(map(_from_outside, value[:1])), is_list=True)
    return _Value(value.ndim if isinstance(value, np.ndarray) else 0)


class _Call(NameReader):
    """One call of a function. All calls keep their names in one table."""

    def __init__(self, source: Source, definition: Definition, caller: _Call | None) -> None:
        super().__init__(source)
        self.scopes.append(names_set_in(definition))
        self.names: dict[tuple[_Call, str], _Value] = caller.names if caller else {}
        self.findings: dict[str, str] = caller.findings if caller else {}
        self.open: list[Definition] = [*(caller.open if caller else []), definition]
        self.enclosing = self
        self.returned: _Value | None = None

    def run(self, arguments: list[_Value], keywords: Mapping[str | None, _Value]) -> _Value:
        definition = self.open[-1]
        names = [one.arg for one in definition.args.posonlyargs + definition.args.args]
        for name, value in [*zip(names, arguments, strict=False), *keywords.items()]:
            self.names[self, str(name)] = value
        if isinstance(definition, ast.Lambda):
            self.returned = self.value(definition.body)
        else:
            self.follow(definition.body)
        for key in [key for key in self.names if key[0] is self]:
            del self.names[key]
        return self.returned or _Value()

    def follow(self, statements: list[ast.stmt]) -> None:
        for node in statements:
            match node:
                case ast.Assign(targets, value):
                    given = self.value(value)
                    for target in targets:
                        self.assign(target, given)
                case ast.AnnAssign(target, _, ast.expr() as value):
                    self.assign(target, self.value(value))
                case ast.AugAssign(target, operation, value):
                    old = self.value(target)
                    new = self.combined(node, old, operation, self.value(value))
                    if isinstance(target, ast.Name) and old.axes > 0:
                        self.change(target, old)
                    else:
                        self.assign(target, new)
                case ast.If(test, body, otherwise):
                    self.value(test)
                    self.either(body, otherwise)
                case ast.For(target, over, body):
                    self.value(over)
                    for _ in range(2):  # the second turn reads what the first has changed
                        self.assign(target, _Value())
                        self.follow(body)
                case ast.FunctionDef(name):
                    self.names[self, name] = _Value(function=(node, self))
                case ast.Return(ast.expr() as value):
                    result = self.value(value)
                    self.returned = result | (self.returned or result)
                case ast.Expr(value):
                    self.value(value)

    def either(self, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        before = dict(self.names)
        self.follow(body)
        first = dict(self.names)
        self.names.update(before)
        self.follow(otherwise)
        self.names.update({key: value | self.names[key] for key, value in first.items()})

    def assign(self, target: ast.expr, value: _Value) -> None:
        if isinstance(target, ast.Name):
            self.names[self, target.id] = value
        elif isinstance(target, ast.Tuple | ast.List):
            rows = [_Value(max(value.axes - 1, 0)) for _ in target.elts]
            items = value.items or rows
            for i, (one, item) in enumerate(zip(target.elts, items, strict=False)):
                if isinstance(one, ast.Subscript):
                    self.check_swap(one, items[i + 1 :])
                self.assign(one, item)
        else:
            self.change(target, value)

    def check_swap(self, target: ast.Subscript, waiting: Iterable[_Value]) -> None:
        """In NumPy, X[0], X[1] = X[1], X[0] leaves two equal rows."""
        name, place = name_under(target), self.source.place(target)
        if any(one.arrays & self.names.get((self, name), _Value()).arrays for one in waiting):
            self.findings.setdefault(
                place,
                f"{place}: in Python this line also changes the array {name} before it has read "
                "all of its right side, and in cabsim it does not. Take a .copy() of each part "
                "on the right.",
            )

    def change(self, target: ast.expr, stored: _Value) -> None:
        """In place, which in Python changes every name of that array."""
        key = (self, name_under(target))
        whole = self.names.get(key, _Value())
        # As in X[i] = row.
        is_put_back = isinstance(target, ast.Subscript) and bool(whole.arrays & stored.arrays)
        if is_put_back:
            self.names[key] = replace(whole, changed_at="")
        for other, value in self.names.items():
            is_that_row = is_put_back and value.axes == stored.axes
            if other != key and value.arrays & whole.arrays and not is_that_row:
                self.names[other] = replace(value, changed_at=self.source.place(target))

    def read(self, node: ast.Name) -> _Value:
        owner = self if node.id in self.scopes[-1] else self.enclosing
        value = self.names.get((owner, node.id), _Value())
        if value.changed_at:
            self.findings.setdefault(
                value.changed_at,
                f"{value.changed_at}: in Python this line also changes the array {node.id} that "
                f"{self.source.place(node)} reads, and in cabsim it does not. If {node.id} is to "
                "change, assign to it. If not, take a .copy() where the two names meet.",
            )
        return replace(value, changed_at="")

    def value(self, node: ast.AST) -> _Value:
        match node:
            case ast.Name() | ast.Attribute() if (meaning := self.meaning(node)) is not OWN:
                word = self.word(node)
                return _Value(AXES_OF_GIVEN.get(word, 0)) if word else _from_outside(meaning)
            case ast.Name():
                return self.read(node)
            case ast.Attribute(owner, "T"):
                return self.value(owner)
            case ast.Attribute(owner, "shape"):
                return _Value(1, items=(_Value(),) * self.value(owner).axes)
            case ast.List(parts):
                return _Value(1 + _most_axes([self.value(one) for one in parts]), is_list=True)
            case ast.Tuple(parts):
                items = tuple(map(self.value, parts))
                held = frozenset(array for one in items if one.axes > 0 for array in one.arrays)
                return _Value(1 + _most_axes(items), held, is_list=True, items=items)
            case ast.Subscript(whole, index):
                return self.subscripted(self.value(whole), index)
            case ast.BinOp(left, operation, right):
                return self.combined(node, self.value(left), operation, self.value(right))
            case ast.IfExp(test, body, otherwise):
                self.value(test)
                return self.value(body) | self.value(otherwise)
            case ast.Lambda():
                return _Value(function=(node, self))
            case ast.Yield(ast.expr() as loss):
                self.call_own(self.value(loss), [_Value(1)], {})
                return _Value(1)
            case ast.Call():
                return self.called(node)
        return _Value(_most_axes([self.value(one) for one in ast.iter_child_nodes(node)]))

    def subscripted(self, whole: _Value, index: ast.expr) -> _Value:
        self.value(index)
        axes = whole.axes
        for one in index.elts if isinstance(index, ast.Tuple) else [index]:
            is_none = isinstance(one, ast.Constant) and one.value is None
            axes += 0 if isinstance(one, ast.Slice) else 1 if is_none else -1
        if whole.is_list:  # whose slices are copies
            return _Value(max(axes, 0), is_list=axes == whole.axes)
        return whole.part(axes)

    def combined(self, node: ast.AST, a: _Value, operation: ast.operator, b: _Value) -> _Value:
        grows = a.is_list and (b.is_list or isinstance(node, ast.AugAssign))
        if isinstance(operation, ast.Add) and grows:
            raise self.source.error(
                node,
                "in Python this joins lists, and the engine has only arrays, of a fixed length",
                "join them with np.concatenate([a, b]), or to add them make one with np.array",
            )
        repeats = (a.is_list and b.axes == 0) or (b.is_list and a.axes == 0)
        if isinstance(operation, ast.Mult) and repeats:
            raise self.source.error(
                node,
                "in Python this repeats a list, and the engine has only arrays",
                "write np.full(n, value), or to multiply its numbers make one with np.array",
            )
        is_product = isinstance(operation, ast.MatMult)
        return _Value(max(a.axes + b.axes - 2, 0) if is_product else max(a.axes, b.axes))

    def call_own(
        self, callee: _Value, arguments: list[_Value], keywords: Mapping[str | None, _Value]
    ) -> _Value:
        if callee.function is None or callee.function[0] in self.open:
            return _Value()
        definition, enclosing = callee.function
        call = _Call(enclosing.source, definition, self)
        call.enclosing = enclosing
        return call.run(arguments, keywords)

    def called(self, node: ast.Call) -> _Value:
        function = self.meaning(node.func)
        arguments = [self.value(one) for one in node.args]
        keywords = {one.arg: self.value(one.value) for one in node.keywords}
        if is_helper(function):
            source = Source.of(function)
            helper = _Value(function=(source.tree, _Call(source, source.tree, self)))
            return self.call_own(helper, arguments, keywords)
        if function is OWN and isinstance(node.func, ast.Attribute):
            function = getattr(np, node.func.attr, None)
            arguments.insert(0, self.value(node.func.value))
        elif function is OWN:
            return self.call_own(self.value(node.func), arguments, keywords)
        if arguments and (function is np.asarray or function is np.transpose):
            return arguments[0].part(arguments[0].axes)
        name = self.word(node.func) or getattr(function, "__name__", "")
        if name == "eigh":
            return _Value(2, items=(_Value(1), _Value(2)))
        has_axis = len(arguments) > 1 or "axis" in keywords or function is sum
        lengths = len(arguments[0].items) if arguments else 0
        return _Value(axes_of_call(name, [one.axes for one in arguments], has_axis, lengths))


def check_sharing(source: Source, axes_of_arguments: Mapping[str, int]) -> None:
    """Refuses arithmetic on lists, and warns of each change that Python would pass on."""
    call = _Call(source, source.tree, None)
    call.run([], {name: _Value(axes) for name, axes in axes_of_arguments.items()})
    for message in call.findings.values():
        warnings.warn(message, StudyWarning, stacklevel=1)
