"""Learners, losses and environments that are written as Python functions."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, overload

import numpy as np

from cabsim import _core
from cabsim._sharing import check_sharing
from cabsim._source import Source
from cabsim._table_writer import TableWriter

Role = Literal["learner", "loss", "environment"]
LOSS_INPUTS = ("p", "x", "y", "t", "agent")


@dataclass(frozen=True, eq=False, repr=False)
class Function:
    """What the decorators give. A study takes it in place of a table."""

    source: Source
    role: Role
    settings: Mapping[str, object] = field(default_factory=dict)

    @property
    def function(self) -> Callable[..., Any]:
        """As it was written."""
        function: Callable[..., Any] = self.source.function
        return function

    def __repr__(self) -> str:
        return (
            f"<cabsim.{self.role} {self.source.tree.name} at {self.source.place(self.source.tree)}>"
        )

    def __call__(self, **settings: object) -> Function:
        """A copy with these parameters, or keys of its table. A list is an axis."""
        return replace(self, settings={**self.settings, **settings})

    def inputs(self) -> list[str]:
        """A loss's arguments that are no parameters: its point, and what it reads of the round."""
        arguments = list(inspect.signature(self.function).parameters.values())
        read = [
            one.name
            for one in arguments[1:]
            if one.name in LOSS_INPUTS and one.default is one.empty
        ]
        return [one.name for one in arguments[:1]] + read if self.role == "loss" else []

    def parameters(self) -> dict[str, object]:
        nested = self.settings.get("parameters")
        given = {**self.settings, **(nested if isinstance(nested, Mapping) else {})}
        values: dict[str, object] = {}
        for name, one in inspect.signature(self.function).parameters.items():
            if name in self.inputs():
                continue
            value = given.get(name, one.default)
            if value is one.empty:
                raise self.source.error(
                    self.source.tree,
                    f"the parameter {name} has no value",
                    f"give it a default, or write {self.source.tree.name}({name}=…) in the study",
                )
            values[name] = _as_parameter(value, isinstance(one.default, np.ndarray))
        return values

    def own_keys(self) -> dict[str, object]:
        """Those of its table, without its texts."""
        parameters = self.parameters()
        nested = self.settings.get("parameters")
        named = {"name": self.source.tree.name} if self.role == "learner" else {"loss": "formula"}
        own = {key: value for key, value in self.settings.items() if key not in parameters}
        for key in own:
            if not _core.is_key(key):
                raise self.source.error(
                    self.source.tree,
                    f"{key} is neither a parameter of this function nor a key",
                    f"use one of: {', '.join(parameters)}" if parameters else "see docs/studies.md",
                )
        return (
            named
            | own
            | {"parameters": {**(nested if isinstance(nested, Mapping) else {}), **parameters}}
        )

    def table(self) -> dict[str, object]:
        """The same as a study file's table, in the formula language."""
        table = TableWriter(self).table()
        self.check_sharing()
        return table

    def check_sharing(self) -> None:
        axes = {name: _axes_of(value) for name, value in self.parameters().items()}
        axes |= {name: int(name not in ("y", "t", "agent")) for name in self.inputs()}
        check_sharing(self.source, axes | dict.fromkeys(self.inputs()[:1], 1))


def _axes_of(parameter: object) -> int:
    if isinstance(parameter, list):
        return max(map(_axes_of, parameter), default=0)
    if not isinstance(parameter, Mapping):
        return 0
    return max(np.ndim(parameter.get("value", 0)), 1)  # a file's shape is not known here


def _as_parameter(value: object, holds_array: bool) -> object:
    """A vector is an axis, as in any study, unless the argument's default is an array too."""
    if isinstance(value, np.ndarray) and (value.ndim > 1 or (holds_array and value.ndim == 1)):
        return {"value": value}
    if isinstance(value, list | tuple):
        return [_as_parameter(item, True) for item in value]
    return int(value) if isinstance(value, bool | np.bool_) else value


def _decorator(
    role: Role, function: Callable[..., Any] | None, settings: Mapping[str, object]
) -> Function | Callable[[Callable[..., Any]], Function]:
    if function is None:
        return lambda later: Function(Source.of(later), role, settings)
    return Function(Source.of(function), role, settings)


@overload
def learner(function: Callable[..., Any], /) -> Function: ...
@overload
def learner(**keys: object) -> Callable[[Callable[..., Any]], Function]: ...
def learner(function: Callable[..., Any] | None = None, /, **keys: object) -> object:
    """Makes a function a learner. Its arguments are its parameters.

    What stands before `for t in rounds():` runs once, and the loop's body is a round, which calls
    `play`. It may `return` the point that it recommends. `keys` are those of `[[learner]]`.
    """
    return _decorator("learner", function, keys)


@overload
def loss(function: Callable[..., Any], /) -> Function: ...
@overload
def loss(**keys: object) -> Callable[[Callable[..., Any]], Function]: ...
def loss(function: Callable[..., Any] | None = None, /, **keys: object) -> object:
    """Makes a function of the point a loss.

    Arguments called p, x, y, t or agent get the round's target, row, label, number or agent. The
    others are parameters. `keys` are those of `[environment]`, such as `lipschitz`.
    """
    return _decorator("loss", function, keys)


@overload
def environment(function: Callable[..., Any], /) -> Function: ...
@overload
def environment(**keys: object) -> Callable[[Callable[..., Any]], Function]: ...
def environment(function: Callable[..., Any] | None = None, /, **keys: object) -> object:
    """Makes a generator an environment. Its arguments are its parameters.

    In `for t in rounds():` it yields the round's loss as a function of the point, and gets back the
    point that was played. `keys` are those of `[environment]`.
    """
    return _decorator("environment", function, keys)


def function_in(table: object) -> Function | None:
    """A function stands for a table, or is its `algorithm` or `loss`."""
    if isinstance(table, Function):
        return table
    for key in ("algorithm", "loss"):
        if isinstance(table, Mapping) and isinstance(function := table.get(key), Function):
            return function(**{name: value for name, value in table.items() if name != key})
    return None


def _apart(tables: object, key: str) -> list[object]:
    """One table or several, as a list. Where `key` lists a function, each item gets a table."""
    if isinstance(tables, list | tuple):
        return [one for table in tables for one in _apart(table, key)]
    if isinstance(tables, Mapping):
        axis = tables.get(key)
        if isinstance(axis, list | tuple) and any(isinstance(one, Function) for one in axis):
            return [{**tables, key: one} for one in axis]
    return [tables]


def written_out(
    study: Mapping[str, object], write: Callable[[Function], dict[str, object]] = Function.table
) -> dict[str, object]:
    """The study, with a table in place of each function."""

    def table_for(key: str, table: object) -> object:
        function = function_in(table)
        if function is not None and (function.role == "learner") != (key == "learner"):
            raise function.source.error(
                function.source.tree,
                f"this {function.role} is given as the study's {key}",
                'put learners under "learner", and a loss or an environment under "environment"',
            )
        return table if function is None else write(function)

    result = dict(study)
    if "learner" in study:
        tables = [table_for("learner", one) for one in _apart(study["learner"], "algorithm")]
        is_alone = len(tables) == 1 and not isinstance(study["learner"], list | tuple)
        result["learner"] = tables[0] if is_alone else tables
    if "environment" in study:
        environments = _apart(study["environment"], "loss")
        if len(environments) != 1:
            raise _core.InputError(
                f"environment: a study has one, and this gives {len(environments)}\n"
                "  fix: run a study for each, or let a parameter of one function choose the case"
            )
        result["environment"] = table_for("environment", environments[0])
    return result
