"""Splits a Python function into the texts of a study's table."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from cabsim import _core, language
from cabsim._rewriter import rewritten
from cabsim._source import name_under, names_set_in
from cabsim._translation import Translation, Word, as_definition, assignment
from cabsim._vocabulary import PLAIN

if TYPE_CHECKING:
    from cabsim._functions import Function


def _jumps_out_of(node: ast.AST, is_in_loop: bool = False) -> Iterator[ast.stmt]:
    if isinstance(node, ast.Return) or (
        isinstance(node, ast.Break | ast.Continue) and not is_in_loop
    ):
        yield node
    elif not isinstance(node, ast.FunctionDef):
        for one in ast.iter_child_nodes(node):
            yield from _jumps_out_of(one, is_in_loop or isinstance(node, ast.For | ast.While))


class TableWriter:
    def __init__(self, function: Function) -> None:
        self.function, self.source = function, function.source
        self.translation = Translation(function.source)
        self.keys = function.own_keys()
        self.parts: dict[str, list[ast.stmt]] = {}
        self.renamed: dict[str, str] = {}

    def table(self) -> dict[str, object]:
        self.check_parameters()
        if self.function.role == "loss":
            self.split_loss()
        else:
            self.split_rounds()
        self.uncover_words()
        if self.function.role == "learner":
            self.avoid_given_names()
        first = next(iter(self.parts))
        texts = {key: self.translation.text(part, key == first) for key, part in self.parts.items()}
        table = self.keys | {key: text for key, text in texts.items() if text or key == "round"}
        table["parameters"] = {**self.parameters, **self.translation.arrays}
        if isinstance(tracked := table.get("track"), list | tuple | str):
            table["track"] = [
                self.renamed.get(name, name)
                for name in ([tracked] if isinstance(tracked, str) else tracked)
            ]
        return table

    @property
    def parameters(self) -> Mapping[str, object]:
        values = self.keys["parameters"]
        assert isinstance(values, Mapping)
        return values

    def words_of_keys(self) -> set[str]:
        others = ("parameters", "name", "loss", "data")
        texts = [value for key, value in self.keys.items() if key not in others]
        return set(re.findall(r"\w+", repr(texts)))

    def check_parameters(self) -> None:
        tree = self.source.tree
        if tree.args.vararg or tree.args.kwarg:
            raise self.source.error(
                tree, "each parameter needs a name of its own", "remove * and **"
            )
        read = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        # Another parameter's formula may read it, or a key's.
        read |= set(re.findall(r"\w+", repr(list(self.parameters.values())))) | self.words_of_keys()
        for name in self.function.parameters():
            obstacle = _core.obstacle_to_parameter(name, self.function.role == "learner")
            if obstacle or not name.isascii():
                raise self.source.error(
                    tree,
                    f"{obstacle or name + ' is not in ASCII'}, and cannot be a parameter",
                    "choose another name",
                )
            value = self.parameters[name]
            for text in value if isinstance(value, list) else [value]:
                if (
                    isinstance(text, str)
                    and text.isidentifier()
                    and text not in {*self.parameters, *vars(language), "pi", "inf"}
                ):
                    raise self.source.error(
                        tree,
                        f'the parameter {name} is "{text}", and a text is read as a formula',
                        "choose between cases with a number, as in `if kind == 1:`",
                    )
            if name not in read:
                raise self.source.error(
                    tree, f"nothing uses the parameter {name}", "use it, or remove it"
                )

    def split_loss(self) -> None:
        tree = self.source.tree
        inputs = self.function.inputs()
        if not inputs:
            raise self.source.error(
                tree, "a loss takes the point", "write it as in def loss(w, p):"
            )
        names = [*inputs, *self.function.parameters()]
        definition, call = ast.parse(
            f"def {self.translation.fresh('loss')}({', '.join(names)}): pass\ncall()"
        ).body
        assert isinstance(definition, ast.FunctionDef)
        definition.body = rewritten(self.translation, tree.body)
        call = ast.Expr(
            ast.Call(Word(definition.name), [Word(name) for name in ["w", *names[1:]]], [])
        )
        self.parts = {"formula": [ast.copy_location(one, tree) for one in (definition, call)]}

    def split_rounds(self) -> None:
        body, loop = self.source.tree.body, self.source.loop_of_rounds()
        position = body.index(loop)
        for jump in (one for node in loop.body for one in _jumps_out_of(node)):
            if not isinstance(jump, ast.Continue):
                raise self.source.error(
                    jump,
                    "every seed plays all T rounds, and cannot leave their loop",
                    "set a flag such as `done = True`, and from then on play your last point",
                )
        self.parts = {"start": rewritten(self.translation, body[:position])}
        if self.function.role == "learner":
            self.parts["round"] = self.end_of_round(loop.body) or [
                ast.copy_location(ast.Pass(), loop)
            ]
        else:
            self.split_at_yield(loop)
        for node in rewritten(self.translation, body[position + 1 :]):
            if not isinstance(node, ast.Return) or self.function.role != "learner":
                raise self.source.error(
                    node,
                    "nothing runs after the last round",
                    "move it into the loop. A learner may `return` the point that it recommends",
                )
            if node.value is not None:
                self.parts["answer"] = [ast.copy_location(ast.Expr(node.value), node)]
        assert isinstance(loop.target, ast.Name)
        if loop.target.id not in ("_", "t"):
            if "t" in self.translation.own:
                self.give_new_name("t", "t")
            self.translation.rename(loop.target.id, "t", self.everything())
        self.translation.own.discard(loop.target.id)
        self.copy_changing_parameters()

    def split_at_yield(self, loop: ast.For) -> None:
        found = [
            (i, node, node.value)
            for i, node in enumerate(loop.body)
            if isinstance(node, ast.Expr | ast.Assign) and isinstance(node.value, ast.Yield)
        ]
        if len(found) != 1 or not isinstance(found[0][2].value, ast.Name | ast.Lambda):
            raise self.source.error(
                loop,
                "a round must yield its loss once, as a function of the point",
                "write `played = yield lambda w: …` in the loop, outside any other statement",
            )
        position, node, handed = found[0]
        before, loss = loop.body[:position], handed.value
        if isinstance(loss, ast.Lambda):
            before.append(as_definition(self.translation.fresh("loss"), loss))
            loss = ast.Name(getattr(before[-1], "name", ""), ast.Load())
        assert loss is not None
        call = ast.copy_location(ast.Expr(ast.Call(loss, [Word("w")], [])), node)
        after = (
            [ast.copy_location(ast.Assign(node.targets, Word("played")), node)]
            if isinstance(node, ast.Assign)
            else []
        )
        self.parts["round"] = rewritten(self.translation, before)
        self.parts["formula"] = rewritten(self.translation, [call])
        self.parts["after"] = self.end_of_round([*after, *loop.body[position + 1 :]])

    def end_of_round(self, body: list[ast.stmt]) -> list[ast.stmt]:
        """The engine's round is no loop, so a `continue` gets one of a single turn."""
        statements = rewritten(self.translation, body)
        for i, node in enumerate(statements):
            if any(isinstance(one, ast.Continue) for one in _jumps_out_of(node)):
                once = ast.Name(self.translation.fresh("once"), ast.Store())
                turns = ast.Call(Word("range"), [ast.Constant(1)], [])
                loop = ast.copy_location(ast.For(once, turns, statements[i:], []), node)
                return [*statements[:i], loop]
        return statements

    def everything(self) -> list[ast.stmt]:
        return [node for part in self.parts.values() for node in part]

    def give_new_name(self, name: str, wanted: str) -> str:
        self.renamed[name] = self.translation.fresh(wanted)
        self.translation.rename(name, self.renamed[name], self.everything())
        return self.renamed[name]

    def copy_changing_parameters(self) -> None:
        """The engine's parameters are fixed, so `eta *= 0.9` changes a copy."""
        changed: set[str] = set()
        waiting: list[ast.AST] = list(self.everything())
        while waiting:
            node = waiting.pop()
            if isinstance(node, ast.Name | ast.Subscript) and isinstance(node.ctx, ast.Store):
                changed.add(name_under(node))
            elif not isinstance(node, ast.FunctionDef):
                waiting += ast.iter_child_nodes(node)
        for name in sorted(changed & set(self.function.parameters())):
            new = self.give_new_name(name, f"{name}_now")
            self.parts["start"].insert(0, assignment(new, Word(name), self.source.tree))

    def uncover_words(self) -> None:
        """Python tells np.mean from a `mean` of the user's, and the engine would not."""
        helpers = [tree for tree, _ in self.translation.helpers]
        words = {
            node.id
            for part in [*self.everything(), *helpers]
            for node in ast.walk(part)
            if isinstance(node, Word)
        }
        if self.function.role == "environment":
            words.add("loss")  # as metrics call it
        for tree in helpers:
            inner = {node.id for node in ast.walk(tree) if isinstance(node, Word)}
            for name in sorted(inner & names_set_in(tree)):
                self.translation.rename(name, self.translation.fresh(name), [tree])
        parameters = {*self.function.parameters(), *self.function.inputs()}
        for name in sorted(words & parameters & PLAIN):
            raise self.source.error(
                self.source.tree,
                f"the parameter {name} hides NumPy's {name}",
                "choose another name",
            )
        for name in sorted((words & self.translation.own) - parameters):
            self.give_new_name(name, name)

    def avoid_given_names(self) -> None:
        """A learner may have a `c` or a `mu` of its own, unless a key of its table names it."""
        own = names_set_in(self.source.tree) & self.translation.own
        for name in sorted(own - {*self.parameters, *self.renamed, *self.words_of_keys()}):
            if _core.obstacle_to_parameter(name, True):
                self.give_new_name(name, name)
