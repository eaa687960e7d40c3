"""What a function under `@cabsim.learner`, `loss` or `environment` may use beside NumPy.

They get their values when cabsim runs or replays that function. docs/language.md defines each.
"""

from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
import numpy.typing as npt

from cabsim._core import InputError

Array = npt.NDArray[np.float64]


class Given:
    """Stands for a value that each cell has its own of."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return f"<cabsim's {self.name}, which has a value only in a run or a replay>"


def _given(name: str) -> Any:  # noqa: ANN401 - each name below states its own type
    return Given(name)


def _outside(name: str) -> NoReturn:
    raise InputError(
        f"{name}: this works only while cabsim runs your function\n"
        "  fix: put the function in a study, and call cabsim.run or cabsim.replay"
    )


d: int = _given("d")
"""The dimension."""
T: int = _given("T")
"""The horizon: how many rounds there are."""
t: int = _given("t")
"""The round, from 1."""
index: Array = _given("index")
"""The vector 1, …, d."""
L: float = _given("L")
"""A bound on the loss's slope."""
beta: float = _given("beta")
"""The loss's smoothness."""
mu: float = _given("mu")
"""The loss's strong convexity."""
c: float = _given("c")
"""How narrow the domain is: it holds a ball of radius `radius` / c."""
bounded: int = _given("bounded")
"""1 if the domain is bounded, and else 0."""
radius: float = _given("radius")
"""The domain's radius."""
centre: Array = _given("centre")
"""The domain's centre."""
inradius: float = _given("inradius")
"""The radius of the largest ball about the centre that the domain holds."""
normals: Array = _given("normals")
"""With `offsets`, the sides of a polytope: normals @ x <= offsets."""
offsets: Array = _given("offsets")
"""With `normals`, the sides of a polytope."""


def rounds() -> Iterator[int]:
    """The rounds 1, …, T. What stands before `for t in rounds():` runs once for each seed."""
    _outside("rounds")


def play(w: npt.ArrayLike, agent: int = 0) -> float:
    """Plays the point w, pays its loss, and returns the loss that is observed."""
    _outside("play")


def gradient(w: npt.ArrayLike, agent: int = 0) -> Array:
    """Plays w, pays its loss, and returns a subgradient there."""
    _outside("gradient")


def peek(w: npt.ArrayLike, agent: int = 0) -> float:
    """As `play`, but nothing is paid."""
    _outside("peek")


def peek_gradient(w: npt.ArrayLike, agent: int = 0) -> Array:
    """As `gradient`, but nothing is paid."""
    _outside("peek_gradient")


def project(
    x: Array, size: float | None = None, *, shrink: float = 0, metric: Array | None = None
) -> Array:
    """The nearest point to x in the domain, in its shape at this size, or in it once shrunk."""
    _outside("project")


def minimize_linear(g: Array, *, shrink: float = 0) -> Array:
    """The point of the domain whose dot product with g is least."""
    _outside("minimize_linear")


def sphere() -> Array:
    """A uniform unit vector."""
    _outside("sphere")


def basis() -> Array:
    """One of the 2d vectors ±eᵢ."""
    _outside("basis")


def normal(*shape: int) -> Array:
    """Standard normal numbers: d of them without a shape."""
    _outside("normal")


def signs(*shape: int) -> Array:
    """Numbers that are ±1: d of them without a shape."""
    _outside("signs")


def gauss() -> float:
    """One standard normal number."""
    _outside("gauss")


def uniform(*shape: int) -> Array:
    """Uniform on (0, 1]: one number without a shape."""
    _outside("uniform")


def exponential(*shape: int) -> Array:
    """Exponential with mean 1: one number without a shape."""
    _outside("exponential")


def laplace(*shape: int) -> Array:
    """Laplace with scale 1: one number without a shape."""
    _outside("laplace")


def integers(low: int, high: int | None = None, /) -> int:
    """A whole number from low to high − 1, or with one argument from 0."""
    _outside("integers")


def choice(weights: npt.ArrayLike) -> int:
    """The index i, with a chance in proportion to weights[i]."""
    _outside("choice")


def one_point_gradient(x: Array, h: float) -> Array:
    """Estimates the gradient at x from one play at a distance h."""
    _outside("one_point_gradient")


def two_point_gradient(x: Array, h: float) -> Array:
    """Estimates the gradient at x from two opposite plays at a distance h."""
    _outside("two_point_gradient")


def gaussian_gradient(x: Array, h: float) -> Array:
    """Estimates the gradient at x from two plays, along normal numbers."""
    _outside("gaussian_gradient")


def spsa_gradient(x: Array, h: float) -> Array:
    """Estimates the gradient at x from two plays, along signs."""
    _outside("spsa_gradient")


def coordinate_gradient(x: Array, h: float) -> Array:
    """Estimates the gradient at x from 2d plays, along the axes."""
    _outside("coordinate_gradient")


def slope_at_bet(h: float, bet: float, scale: float) -> float:
    """h, or 0 if it would push a clipped bet further out."""
    _outside("slope_at_bet")


def ons_step(
    wealth: float, fraction: float, curvature: float, h: float, bound: float = 1, prior: float = 0
) -> tuple[float, float, float]:
    """A bettor's next three numbers by the online Newton step, for a slope h."""
    _outside("ons_step")


def kt_step(
    wealth: float, fraction: float, slopes: float, h: float, bound: float = 1
) -> tuple[float, float, float]:
    """A bettor's next three numbers by Krichevsky and Trofimov's rule, for a slope h."""
    _outside("kt_step")


def barrier_axes(normals: Array, offsets: Array, x: Array, A: Array, k: float = 0) -> Array:
    """The axes of an ellipsoid about x within these sides, from the earlier axes A."""
    _outside("barrier_axes")


def barrier_step(normals: Array, offsets: Array, x: Array, A: Array, theta: Array) -> Array:
    """A Newton step towards the point where the barrier's gradient is theta."""
    _outside("barrier_step")


def unit(x: Array) -> Array:
    """x over its norm, and 0 at 0."""
    return np.asarray(x / (np.linalg.norm(x) or 1.0))


def logsumexp(x: Array, axis: int | None = None) -> Array:
    """ln Σ eˣ, without overflow."""
    return np.asarray(np.logaddexp.reduce(np.asarray(x, float), axis=axis))[()]


def softmax(x: Array, axis: int | None = None) -> Array:
    """eˣ over its sum, without overflow."""
    weights = np.exp(x - np.max(x, axis=axis, keepdims=True))
    return np.asarray(weights / np.sum(weights, axis=axis, keepdims=True))
