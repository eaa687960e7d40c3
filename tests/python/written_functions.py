"""Learners, losses and environments for the tests. This is imported once the wheel is."""

import math

import numpy as np
from numpy.linalg import norm as length

import cabsim
from cabsim import language as cs
from cabsim.language import d, play, project, radius, rounds, sphere

SHIFT = -0.25
TURN = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])


@cabsim.learner(domain="ball")
def descent(eta=0.01, delta=0.2):
    """One-point gradient descent."""
    x = np.zeros(d)
    for t in rounds():
        s = sphere()
        y = play(x + delta * s)
        x = project(x - eta * d / delta * y * s, radius - delta)
        if t == 2:
            print("in round 2:", y)
        assert length(x) <= radius
    return x


def clipped(g, most=2.0):
    x = length(g)
    return g / np.maximum(1, x / most)


def estimate(x, h, probes):
    g = np.zeros_like(x)
    for _ in range(probes):
        u = cs.normal()
        g += (play(x + h * u) - cs.peek(x)) / h * u
    return g / probes


@cabsim.learner(track=["score", "eta", "mean"])
def intricate(eta=0.1, experts=3, h="0.1 / sqrt(t)", weights=np.array([1.0, 2, 3])):  # noqa: B008
    X: np.ndarray = np.full((experts, d), 0.1) * cs.uniform(experts, d)
    pi = np.ones(experts) / experts
    for step in cs.rounds():
        i = cs.choice(pi * weights)
        before = X
        if cs.gauss() > 0:
            g = estimate(X[i], h, 2)
        else:
            g = cs.two_point_gradient(X[i], h) + (cs.signs() if step % 2 else cs.signs() / 2)
        for k in range(3):
            if cs.uniform() < 0.4:
                break
            g[k] += int(3 * cs.laplace()) * SHIFT**2
        X[i] -= eta * TURN @ clipped(g + 0.1 * cs.normal()) * cs.uniform()
        eta *= 0.9
        pi = cs.softmax(-np.square(X).sum(axis=1))
        mean = np.mean(sum(X - before)) + np.pi * np.std(pi) + math.sqrt(cs.T)
        score = mean + np.max(X, 0).dot(np.clip(g, 0, None)) + float(np.linspace(0, 1, 3)[1])  # noqa: F841


@cabsim.loss(lipschitz=9, noise=0.3)
def kinked(x, p, t, kappa=0.5):
    x = x - p
    if t > 3:
        return np.abs(x).sum()
    return kappa * length(x)


@cabsim.loss(lipschitz=9)
def of_rows(w, x, y):
    return np.logaddexp(0, -y * (w @ x))


@cabsim.environment(lipschitz=2, feedback="raw")
def fleeing(speed=0.1):
    spot = sphere()
    played = np.zeros(d)
    for _ in rounds():
        tilt = cs.uniform()

        def loss(w):
            return length(w - spot) + tilt * w[0]  # noqa: B023

        moved = played
        played = yield loss
        spot = project(spot + speed * cs.unit(spot - played) * loss(moved) * cs.exponential(), 1)


@cabsim.environment(lipschitz=1, shows=["slope"])
def announced():
    for _ in rounds():
        slope = sphere()
        yield lambda w: w @ slope  # noqa: B023


@cabsim.learner
def told():
    for _ in rounds():
        play(-slope)  # noqa: F821
