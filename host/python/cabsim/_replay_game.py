"""The rounds of a replay. The user's functions run in Python, and the engine answers them."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import numpy.typing as npt

from cabsim import _core
from cabsim._draw_numbers import STREAMS
from cabsim._functions import Function
from cabsim._messages import StudyWarning
from cabsim._replay_code import Compiler
from cabsim._vocabulary import plain_functions
from cabsim.language import Array, Given

_NUMBERS_PER_CALL = 65536  # a larger array counts as several draws


def _items(parameter: object) -> list[object]:
    """The values on its axis."""
    return (
        list(parameter) if isinstance(parameter, list | tuple | range | np.ndarray) else [parameter]
    )


class _Actor:
    """The language's names, as a learner or an environment sees them."""

    def __init__(self, game: Game, function: Function) -> None:
        self.game, self.function = game, function
        self.is_learner = function.role == "learner"
        self.known: dict[str, Any] = {}  # in this round
        self.compiler = Compiler(self.value, self.callable)

    def evaluate(self, text: str, inputs: Mapping[str, object] = {}) -> Any:  # noqa: ANN401
        own, other = ([text], []) if self.is_learner else ([], [text])
        return self.game.ask("play(0)", own, other, inputs)[0]

    def value(self, name: str) -> Any:  # noqa: ANN401
        if name in (given := {"t": self.game.t, "d": self.game.d, "T": self.game.horizon}):
            return given[name]
        if name not in self.known:
            self.known[name] = self.evaluate(name)
        return self.known[name]

    def callable(self, name: str) -> object:
        if name == "rounds":
            return self.game.learners_rounds if self.is_learner else self.game.environments_rounds
        if name in ("play", "peek", "gradient", "peek_gradient") and self.is_learner:
            return partial(self.game.query, name)
        if name in STREAMS:
            return partial(self.draw, name)
        return self.game.plain.get(name) or partial(self.call_engine, name)

    def call_engine(self, name: str, *arguments: object, **keywords: object) -> object:
        inputs = {f"a{i}": value for i, value in enumerate(arguments)}
        text = ", ".join(
            [*(f"cabsim_{one}" for one in inputs), *(f"{one}=cabsim_{one}" for one in keywords)]
        )
        return self.evaluate(f"{name}({text})", inputs | keywords)

    def numbers(self, stream: str, size: int) -> Array:
        calls = self.compiler.counter.calls
        numbers = self.game.witness.draw(
            stream, not self.is_learner, calls[stream], self.game.t, size
        )
        calls[stream] += math.ceil(size / _NUMBERS_PER_CALL)
        return np.array(numbers)

    def draw(self, name: str, *arguments: Any) -> object:  # noqa: ANN401
        if STREAMS[name] != "bits":
            is_vector = name in ("sphere", "basis", "normal", "signs")
            shape = np.ravel(arguments or [self.game.d] * is_vector).astype(int)
            return self.numbers(STREAMS[name], int(np.prod(shape))).reshape(shape)[()]
        upper, lower = self.numbers("bits", 2)
        bits = int(upper) * 2**24 + int(lower)
        if name == "integers":
            low, high = (0, *arguments)[-2:]
            return int(low) + bits % int(high - low)
        sums = np.cumsum(arguments[0])
        return int(np.searchsorted(sums, (bits + 0.5) / 2**48 * sums[-1]))

    def begin_round(self) -> None:
        self.known.clear()
        self.compiler.counter.calls.clear()

    def call(self, *point: Array, **inputs: object) -> Any:  # noqa: ANN401
        given = self.function.parameters()
        values = {name: self.value(name) for name in given}
        # Python's `range` and indices take no float.
        values |= {
            name: int(value)
            for name, value in values.items()
            if np.ndim(value) == 0
            and abs(value) < 2**31
            and value == int(value)
            and not any(isinstance(item, float) for item in _items(given[name]))
        }
        formulas = [
            name
            for name, one in given.items()
            if any(isinstance(item, str) for item in _items(one))
        ]
        refreshed = None if self.function.role == "loss" else formulas
        _, namespace, compiled = self.compiler.compiled(self.function.source, refreshed)
        # So that a debugger can show them.
        namespace.update(
            {
                name: self.value(name)
                for name in ("d", "T")
                if isinstance(namespace.get(name), Given)
            }
        )
        return compiled(*point, **inputs, **values)


class Game:
    def __init__(
        self,
        witness: _core.Witness,
        learner: Function,
        environment: Function | None,
        most_rounds: int | None,
    ) -> None:
        self.witness = witness
        self.t = 0
        self.d, self.horizon = (int(one) for one in self.ask("play(0)", ["d", "T"], []))
        self.last_round = self.horizon if most_rounds is None else min(most_rounds, self.horizon)
        self.plain = plain_functions(self.d)
        self.learner = _Actor(self, learner)
        self.environment = None if environment is None else _Actor(self, environment)
        self.loss: Callable[[Array], float] | None = None  # this round's, of a Python environment
        self.plays: list[tuple[Array, Array, float]] = []  # as asked, as played, and the loss
        self.played: list[Array] = []
        self.losses: list[float] = []
        self.has_warned = False

    def ask(
        self,
        lines: str,
        of_learner: list[str],
        of_environment: list[str],
        inputs: Mapping[str, object] = {},
        ends_round: bool = False,
    ) -> list[Any]:
        arrays = {f"cabsim_{name}": np.asarray(value, float) for name, value in inputs.items()}
        shaped = {
            name: (list(array.shape), array.ravel().tolist()) for name, array in arrays.items()
        }
        answers = self.witness.ask(lines, of_learner, of_environment, shaped, ends_round)
        return [np.reshape(numbers, shape)[()] for shape, numbers in answers]

    def query(self, name: str, w: npt.ArrayLike, agent: int = 0) -> object:
        point = np.asarray(w, float)
        if point.shape not in ((), (self.d,)) or self.t == 0:
            cause = (
                f"the point has the shape {point.shape}, and d is {self.d}"
                if self.t
                else "no round has begun"
            )
            raise _core.InputError(
                f"{name}: {cause}\n  fix: call it in the loop of rounds, with a vector of d numbers"
            )
        point = point + np.zeros(self.d)
        calls = self.learner.compiler.counter.calls
        asked = "gradient" if name.endswith("gradient") else "play"
        # Each value has noise of its own, which follows from how many came before it.
        seen, played, loss = self.ask(
            "for _ in range(cabsim_earlier):\n    cabsim_seen = peek(0)\n"
            f"cabsim_seen = {asked}(cabsim_w, agent=cabsim_agent)",
            ["cabsim_seen"],
            ["played", "loss(played, agent=cabsim_agent)"],
            {"w": point, "agent": agent, "earlier": calls["value"] if self.witness.is_noisy else 0},
        )
        calls["value"] += asked == "play"
        self.check_loss(played, agent, loss)
        if not name.startswith("peek"):
            self.plays.append((point, played, loss))
        return seen

    def check_loss(self, w: Array, agent: int, expected: float) -> None:
        """Runs the user's own loss too, so that it can be stepped through."""
        if (actor := self.environment) is None:
            return
        read = {
            name: agent if name == "agent" else actor.value(name)
            for name in actor.function.inputs()[1:]
        }
        found = self.loss(w) if self.loss else actor.call(w, **read)
        if not self.has_warned and not np.isclose(found, expected, 1e-6, 1e-9, equal_nan=True):
            self.has_warned = True
            place = actor.function.source.place(actor.function.source.tree)
            warnings.warn(
                f"{place}: in round {self.t} NumPy gives the loss {found}, "
                f"and the engine {expected}. "
                "The learner sees the engine's.",
                StudyWarning,
                stacklevel=3,
            )

    def advance(self) -> bool:
        """Ends a round, and returns whether another begins."""
        if self.t > 0:
            mean = np.mean([one[0] for one in self.plays], axis=0)
            self.ask("play(cabsim_w)", [], [], {"w": mean}, ends_round=True)
        self.plays.clear()
        self.t += 1
        for actor in filter(None, (self.learner, self.environment)):
            actor.begin_round()
        return self.t <= self.last_round

    def environments_rounds(self) -> Iterator[int]:
        while self.advance():
            yield self.t

    def learners_rounds(self) -> Iterator[int]:
        actor = self.environment
        opponent: Generator[Any, Array | None] | None = (
            actor.call() if actor and actor.function.role == "environment" else None
        )
        while True:
            try:
                if opponent is not None:
                    self.loss = opponent.send(self.played[-1] if self.played else None)
                elif not self.advance():
                    return
            except StopIteration:
                return
            yield self.t
            if not self.plays:
                source = self.learner.function.source
                raise source.error(
                    source.loop_of_rounds(),
                    f"round {self.t} played no point",
                    "call play(w) or gradient(w) in every round",
                )
            self.played.append(np.mean([one[1] for one in self.plays], axis=0))
            self.losses.append(float(np.mean([one[2] for one in self.plays])))
