"""One seed of a Python learner, on plain NumPy, with the engine's draws and losses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cabsim import _core
from cabsim._functions import Function, written_out
from cabsim._messages import in_pythons_words
from cabsim._replay_game import Game
from cabsim._run import parsed
from cabsim.language import Array


@dataclass(frozen=True, eq=False)
class Replay:
    """What one seed did."""

    label: str  # the cell's
    played: Array  # [round, coordinate]: the mean of the round's plays
    losses: Array  # [round]: the mean of their losses, without noise and with nothing subtracted
    variables: dict[str, Any]  # the learner's, after the last round
    answer: Array | None  # what it returned


def replay(
    study: Mapping[str, object],
    *,
    seed: int = 0,
    cell: int = 0,
    rounds: int | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Replay:
    """Runs one seed of a cell as plain Python, so that `print`, `assert` and a debugger work.

    The cell's learner must be a Python function. It gets the draws and losses of a run in float64.
    Cells count as in the summary, and with `tune` each candidate is one. `rounds` stops it early.
    """
    if not isinstance(study, Mapping) or not 0 <= seed < 2**32 or cell < 0:
        raise _core.InputError(
            "replay: the study is no dict, or seed or cell is out of range\n"
            "  fix: give the dict that holds your functions, and count from 0"
        )
    functions: dict[object, Function] = {}

    def stand_in(function: Function) -> dict[str, object]:
        """The engine need not accept the learner's own lines, which may be what is to be mended."""
        if function.role != "learner":
            functions[None] = function
            return function.table()
        function.check_sharing()
        keys = function.own_keys()
        functions[keys["name"]] = function
        uses = "".join(f"_ = {name}\n" for name in function.parameters())
        return {key: value for key, value in keys.items() if key not in ("track", "answer")} | {
            "round": uses + "play(0)"
        }

    # A table among the overrides replaces the study's, and so its function does too.
    changes = written_out(overrides or {}, stand_in)
    kept = dict(study) | {key: changes[key] for key in ("learner", "environment") if key in changes}
    with in_pythons_words():
        witness = _core.Witness(parsed(written_out(kept, stand_in), changes), cell, seed)
    if witness.learner not in functions:
        raise _core.InputError(
            f"replay: the learner of cell {cell}, {witness.label}, is no Python function\n"
            "  fix: choose a cell of a function under @cabsim.learner"
        )
    game = Game(witness, functions[witness.learner], functions.get(None), rounds)
    answer = game.learner.call()
    return Replay(
        witness.label,
        np.reshape(game.played, (-1, game.d)),
        np.array(game.losses),
        game.learner.compiler.variables,
        answer,
    )
