"""Learners with a matrix or with experts, beside NumPy programs that are batched over seeds."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from runner import TURNS, Cabsim, median_ratios, time_peer
from workloads import Array

ETA, EXPERTS, SPREAD = 0.002, 8, 0.05

# Lattimore and György's second-order method.
NEWTON = (
    "x, P, previous = zeros(), 4 * eye(d), 0",
    """
C = cholesky(P)
n = normal()
step = solve(C.T, n)
y = play(x + step)
change = y - previous
previous = y
if t > 1 and abs(change) <= 2 and dot(n, n) <= 4 * d + 16:
    x -= eta * change * step
    P += eta * 0.25 * change * (outer(C @ n, C @ n) - P)
""",
)
WEIGHTED_EXPERTS = (
    f"experts, losses = zeros({EXPERTS}, d), zeros({EXPERTS})",
    f"""
g = two_point_gradient(softmax(-losses / sqrt(t)) @ experts, {SPREAD})
losses += experts @ g
for i in range({EXPERTS}):
    experts[i] = project(experts[i] - eta * 2**i / d * g, 1)
""",
)
LOOP = (
    "x = zeros()",
    "for i in range(turns):\n    s = sphere()\n    x -= eta * play(x + 0.1 * s) * s",
)


@dataclass(frozen=True)
class Case:
    """On `distance`, with a target of norm 1."""

    texts: tuple[str, str]
    dimension: int
    horizon: int
    seeds: int = 1024
    parameters: str = f"eta = {ETA}"

    @property
    def rounds(self) -> int:
        return self.seeds * self.horizon

    def study(self) -> str:
        return (
            f"seeds = {self.seeds}\nhorizon = {self.horizon}\ndimension = {self.dimension}\n"
            f"[environment]\nloss = 'distance'\n[[learner]]\nparameters = {{ {self.parameters} }}\n"
            f'start = \'{self.texts[0]}\'\nround = """{self.texts[1]}"""\n'
        )


def lengths(x: Array) -> Array:
    squares: Array = np.einsum("...i,...i->...", x, x)
    return np.sqrt(squares)


def distance(w: Array) -> Array:
    return lengths(w - w.shape[-1] ** -0.5) - 1


def newton_on_numpy(case: Case) -> Array:
    n, d = case.seeds, case.dimension
    random = np.random.Generator(np.random.SFC64(1))
    x, previous, total = np.zeros((n, d), "f"), np.zeros(n, "f"), np.zeros(n)
    precision = np.tile(4 * np.eye(d, dtype="f"), (n, 1, 1))
    for t in range(1, case.horizon + 1):
        factor = np.linalg.cholesky(precision)
        normal = random.standard_normal((n, d, 1), np.float32)
        step = np.linalg.solve(factor.mT, normal)[..., 0]
        y = distance(x + step)
        change, previous, total = y - previous, y, total + y
        change *= ETA * (t > 1) * (abs(change) <= 2) * (lengths(normal[..., 0]) ** 2 <= 4 * d + 16)
        x -= change[:, None] * step
        moved = factor @ normal
        precision += 0.25 * change[:, None, None] * (moved * moved.mT - precision)
    return total[None]


def experts_on_numpy(case: Case) -> Array:
    n, d = case.seeds, case.dimension
    random = np.random.Generator(np.random.SFC64(1))
    experts, losses, total = (
        np.zeros((n, EXPERTS, d), "f"),
        np.zeros((n, EXPERTS), "f"),
        np.zeros(n),
    )
    steps = (ETA / d * 2 ** np.arange(EXPERTS, dtype="f"))[:, None]
    for t in range(1, case.horizon + 1):
        weights = np.exp((losses.min(1, keepdims=True) - losses) / t**0.5)
        x = np.einsum("ne,ned->nd", weights / weights.sum(1, keepdims=True), experts)
        s = random.standard_normal((n, d), np.float32)
        s /= lengths(s)[:, None]
        above, below = distance(x + SPREAD * s), distance(x - SPREAD * s)
        total += (above + below) / 2
        g = (d / (2 * SPREAD) * (above - below))[:, None] * s
        losses += np.einsum("ned,nd->ne", experts, g)
        experts -= steps * g[:, None]
        experts /= np.maximum(lengths(experts), 1)[..., None]
    return total[None]


def seconds_to_check(cabsim: Cabsim, case: Case) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "study.toml"
        file.write_text(case.study())
        start = time.perf_counter()
        subprocess.run([cabsim.binaries / "cabsim", "check", file], check=True, capture_output=True)
        return time.perf_counter() - start


def measure_arrays(cabsim: Cabsim, shorten: int) -> Iterator[tuple[str, float]]:
    peers: dict[str, tuple[tuple[str, str], Callable[[Case], Array], int]] = {
        "a d × d matrix": (NEWTON, newton_on_numpy, 4000),
        "8 experts": (WEIGHTED_EXPERTS, experts_on_numpy, 40_000),
    }
    for name, (texts, peer, work) in peers.items():
        for d in (8, 32):
            case = Case(texts, d, max(work // (d * shorten), 2))
            on_numpy = partial(time_peer, case, partial(peer, case))
            apart = on_numpy().standard_errors_from(cabsim.measure(case))
            if not apart < 4:
                raise SystemExit(f"{name}, d = {d}: NumPy is {apart:.1f} standard errors away")
            (ratio,) = median_ratios([on_numpy, partial(cabsim.measure, case)])
            yield f"{name}, d = {d}: times NumPy", ratio

    loop = Case(LOOP, 16384, 1, 2)
    few, many = (
        cabsim.measure(replace(loop, parameters=f"eta = {ETA}, turns = {turns}")).megabytes
        for turns in (2, 1000)
    )
    yield "memory of a loop of 1,000 draws, over that of 2", many / few
    sweep = replace(loop, dimension=8, parameters=f"turns = 500, eta = {list(range(1, 1001))}")
    seconds = median(seconds_to_check(cabsim, sweep) for _ in range(TURNS))
    yield "seconds to check 1,000 cells of a loop of 500 turns", seconds
