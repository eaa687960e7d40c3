"""Blocks of seeds that stay in the cache, with the seeds innermost so that LLVM vectorises."""

import re

import numba
import numpy as np

from workloads import ONS_RATE, Array, Workload

LANES = 128
ZERO, HALF, ONE, TWO, RATE, V_MIN, V_MAX = (
    np.float32(x) for x in (0, 0.5, 1, 2, ONS_RATE, 1e-12, 1e12)
)
compiled = numba.njit(fastmath=True, error_model="numpy")


@compiled
def play_round(
    z: Array,
    s: Array,
    state: Array,
    sums: Array,
    norm: np.float32,
    delta: np.float32,
    eta: np.float32,
) -> None:
    d = np.float32(len(z))
    target, inverse_bound = norm / np.sqrt(d), ONE / ((ONE + delta) * d / delta + TWO * delta)
    wealth, fraction, curvature, recent = state[0], state[1], state[2], state[3]
    squares, coordinates, alignment, step = sums[0], sums[1], sums[2], sums[3]
    for k in range(LANES):
        squares[k] = coordinates[k] = alignment[k] = ZERO
    for i in range(len(z)):
        for k in range(LANES):
            x = z[i, k] + delta * s[i, k]
            squares[k] += x * x
            coordinates[k] += x
            alignment[k] += z[i, k] * s[i, k]
    for k in range(LANES):
        bet = fraction[k] * wealth[k] * inverse_bound
        v = min(max(bet, V_MIN), V_MAX)
        numerator = v * squares[k] - TWO * target * coordinates[k]
        per_scale = numerator / (np.sqrt(max(v * numerator + norm * norm, ZERO)) + norm)
        recent[k] += v * per_scale
        estimate = d / delta * per_scale
        h = (estimate * alignment[k] + TWO * delta) * inverse_bound
        h = ZERO if h * (bet - v) < ZERO else h
        wealth[k] -= h * fraction[k] * wealth[k]
        y = h / (ONE - h * fraction[k])
        curvature[k] += y * y
        fraction[k] = min(max(fraction[k] - RATE * y / curvature[k], -HALF), HALF)
        step[k] = eta * estimate
        squares[k] = ZERO
    for i in range(len(z)):
        for k in range(LANES):
            z[i, k] -= step[k] * s[i, k]
            squares[k] += z[i, k] * z[i, k]
    rescale(z, squares, ONE)


@compiled
def rescale(vectors: Array, squares: Array, floor: np.float32) -> None:
    for k in range(LANES):
        squares[k] = ONE / np.sqrt(max(squares[k], floor))
    for i in range(len(vectors)):
        for k in range(LANES):
            vectors[i, k] *= squares[k]


@compiled
def run_block(
    random: np.random.Generator, norms: Array, deltas: Array, etas: Array, d: int, horizon: int
) -> Array:
    z = np.zeros((len(norms), d, LANES), np.float32)
    state = np.zeros((len(norms), 4, LANES), np.float32)
    state[:, 0] = state[:, 2] = 1
    sums = np.zeros((4, LANES), np.float32)
    total = np.zeros((len(norms), LANES))
    for t in range(horizon):
        s = random.standard_normal((d, LANES), np.float32)
        sums[0] = 0
        for i in range(d):
            for k in range(LANES):
                sums[0, k] += s[i, k] * s[i, k]
        rescale(s, sums[0], V_MIN)
        for cell in range(len(norms)):
            play_round(z[cell], s, state[cell], sums, norms[cell], deltas[cell], etas[cell])
        if t % 256 == 255 or t == horizon - 1:
            total += state[:, 3]
            state[:, 3] = 0
    return total


def run(work: Workload) -> Array:
    random = np.random.Generator(np.random.SFC64(2))
    norms, deltas = (x.astype(np.float32) for x in work.cell_parameters())
    etas = deltas / np.float32(2 * work.dimension * work.horizon**0.5)
    return np.hstack(
        [
            run_block(random, norms, deltas, etas, work.dimension, work.horizon)
            for _ in range(work.seeds // LANES)
        ]
    )


def vectorised_share() -> float:
    """The share of packed instructions in the round's arithmetic, once it is compiled."""
    code = "\n".join(play_round.inspect_asm().values())
    kinds = re.findall(r"\bv?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)([ps])s\b", code)
    return kinds.count("p") / len(kinds)
