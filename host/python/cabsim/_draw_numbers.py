"""Numbers a replay's draws as the engine does: by their place in the text, reached or not."""

from __future__ import annotations

import ast
import contextlib
import inspect
from collections import Counter
from collections.abc import Iterator
from typing import Any

from cabsim._source import Source

# The stream that each function draws from. A value's noise is a draw too.
STREAMS = {
    name: name
    for name in ("sphere", "basis", "normal", "signs", "uniform", "exponential", "laplace")
}
STREAMS |= {
    "gauss": "normal",
    "integers": "bits",
    "choice": "bits",
    "play": "value",
    "peek": "value",
}


class DrawCounter:
    def __init__(self) -> None:
        self.calls: Counter[str] = Counter()
        self.streams: dict[ast.Call, str] = {}
        self.callees: dict[ast.Call, tuple[ast.FunctionDef, dict[str, Any]]] = {}
        self._parts: list[tuple[list[ast.AST], Source, dict[str, Any]]] = []

    def draws(self, node: ast.AST) -> bool:
        return any(
            one in self.streams or (one in self.callees and self.draws(self.callees[one][0]))
            for one in ast.walk(node)
            if isinstance(one, ast.Call)
        )

    def enrol(self, nodes: list[ast.AST], source: Source, namespace: dict[str, Any]) -> int:
        """Code of which a round may skip some. Returns its number, for `around` and `finish`."""
        self._parts.append((nodes, source, namespace))
        return len(self._parts) - 1

    def begin(self) -> Counter[str]:
        return self.calls.copy()

    def finish(self, part: int, before: Counter[str], value: object = None) -> object:
        """Counts the part's draws as if all had been made."""
        nodes, source, namespace = self._parts[part]
        frames = []
        frame = inspect.currentframe()
        while frame := frame and frame.f_back:
            frames += [frame] if frame.f_globals is namespace else []
        names = namespace | {
            name: one for outer in frames[::-1] for name, one in outer.f_locals.items()
        }
        try:
            self.calls |= before + self._count(nodes, names)
        except NameError as error:
            raise source.error(
                nodes[0],
                f"a replay cannot count the draws that this may skip: {error}",
                "give the loop that draws a length that is set before this line",
            ) from None
        return value

    @contextlib.contextmanager
    def around(self, part: int) -> Iterator[None]:
        before = self.begin()
        yield
        self.finish(part, before)

    def _count(self, nodes: list[Any], names: dict[str, Any]) -> Counter[str]:
        total: Counter[str] = Counter()
        for node in nodes:
            if isinstance(node, ast.FunctionDef | ast.Lambda) or not self.draws(node):
                continue
            if isinstance(node, ast.If):  # its two sides share their numbers
                total += self._count([node.test], names) + (
                    self._count(node.body, names) | self._count(node.orelse, names)
                )
            elif isinstance(node, ast.For):
                for turn in _value_of(node.iter, names):
                    total += self._count(node.body, names | {ast.unparse(node.target): turn})
            else:
                total += self._count(list(ast.iter_child_nodes(node)), names)
            if node in self.streams:
                total[self.streams[node]] += 1
            elif node in self.callees:
                total += self._count(self.callees[node][0].body, self._names_in_call(node, names))
        return total

    def _names_in_call(self, call: ast.Call, names: dict[str, Any]) -> dict[str, Any]:
        """With those arguments that can be worked out without a draw or a play."""
        tree, namespace = self.callees[call]
        arguments = [one.arg for one in tree.args.args]
        given = dict(zip(arguments[::-1], tree.args.defaults[::-1], strict=False))
        given |= dict(zip(arguments, call.args, strict=False)) | {
            str(one.arg): one.value for one in call.keywords
        }
        inner = {name: one for name, one in (namespace | names).items() if name not in arguments}
        for name, node in given.items():
            if not any(
                isinstance(one, ast.Call) and ast.unparse(one.func) not in ("len", "_cabsim_value")
                for one in ast.walk(node)
            ):
                with contextlib.suppress(NameError):
                    inner[name] = _value_of(node, names)
        return inner


def _value_of(node: ast.expr, names: dict[str, Any]) -> Any:  # noqa: ANN401
    return eval(compile(ast.fix_missing_locations(ast.Expression(node)), "replay", "eval"), names)
