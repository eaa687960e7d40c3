"""The optimum of a formula loss, against SciPy's solvers, on data that nobody has scaled."""

import json

import h5py
import numpy as np
import pytest
from scipy import optimize
from sklearn.datasets import load_breast_cancer
from support import CABSIM, call


def wdbc():
    features, classes = load_breast_cancer(return_X_y=True)
    return features, 2.0 * classes - 1


def trends():
    """Like Longley's table: an intercept, the year, and series that all rise with it."""
    random = np.random.default_rng(1)
    year = np.arange(1947.0, 1963)
    series = [
        size * (1 + 0.03 * (year - 1947) + 0.002 * random.normal(size=16))
        for size in (80, 2e5, 3e3, 1e5)
    ]
    features = np.column_stack([np.ones(16), year, *series])
    assert np.linalg.cond(features) > 4e9
    return features, 6e4 + 700 * (year - 1947) + 300 * random.normal(size=16)


def returns():
    random = np.random.default_rng(2)
    return random.normal(0.002, 0.05, size=(200, 6)) * [1, 1, 0.1, 0.01, 3, 1], np.arange(200.0) % 3


@pytest.fixture
def optimum(tmp_path):
    """The point, and the gap that cabsim states for it."""

    def found(data, loss, domain="unconstrained", radius=None):
        names = ",".join([f"f{i}" for i in range(data[0].shape[1])] + ["label"])
        np.savetxt(
            tmp_path / "rows.csv", np.column_stack(data), "%.17g", ",", header=names, comments=""
        )
        (tmp_path / "study.toml").write_text(
            f'seeds = 1\nhorizon = 1\n[environment]\ndata = "rows.csv"\n{loss}\n'
            f'[[learner]]\nalgorithm = "full-information"\ndomain = "{domain}"\n'
            + (f"radius = {radius}" if radius else "")
        )
        call(CABSIM, "run", "study.toml", "--out", "out", "--force", "--no-report", cwd=tmp_path)
        with h5py.File(tmp_path / "out/results.h5") as results:
            row = {name: column[1] for name, column in results["summary"].items()}
            direction = results[f"directions/{row['comparator_direction']}"][:]
        return row["comparator_norm"] * direction, row["optimum_gap"]

    return found


def written(formula):
    return f'loss = "formula"\nlipschitz = 1\nformula = {json.dumps(formula)}'


def assert_least(loss, found, reference):
    """No worse than SciPy's point, with a gap that is small, and that SciPy's point obeys."""
    point, gap = found
    rounding = 1e-13 * loss(0 * point)
    assert loss(point) <= loss(reference) * (1 + 1e-6) + rounding
    assert loss(point) - gap <= loss(reference) + rounding
    assert gap <= 1e-6 * loss(point) + rounding
    assert loss(reference) <= loss(point) * (1 + 1e-3) + rounding, "SciPy must be a real rival"


def least_of_two_slopes(rows, offsets, above, below, l1=0.0, half_width=None):
    """Minimises the mean of max(above·r, −below·r) for r = offsets − rows·w, plus l1·‖w‖₁."""
    count, width = rows.shape
    sizes = np.abs(rows).max(0)
    costs = np.r_[
        l1 / sizes, l1 / sizes, np.full(count, above / count), np.full(count, below / count)
    ]
    bounds = [(0, half_width and half_width * size) for size in (*sizes, *sizes)] + [
        (0, None)
    ] * 2 * count
    equations = np.c_[rows / sizes, -rows / sizes, np.eye(count), -np.eye(count)]
    parts = optimize.linprog(costs, A_eq=equations, b_eq=offsets, bounds=bounds).x
    return (parts[:width] - parts[width : 2 * width]) / sizes


@pytest.mark.parametrize(("l1", "radius"), [(0.001, None), (0.001, 10), (1e-6, 1000)])
def test_hinge(optimum, l1, radius):
    x, y = wdbc()
    formula = f"max(0, 1 - y * dot(w, x)) + {l1} * sum(abs(w))"
    assert_least(
        lambda w: np.maximum(0, 1 - y * (x @ w)).mean() + l1 * np.abs(w).sum(),
        optimum((x, y), written(formula), "box" if radius else "unconstrained", radius),
        least_of_two_slopes(y[:, None] * x, 1 + 0 * y, 1, 0, l1, radius and radius / 30**0.5),
    )


@pytest.mark.parametrize("radius", [None, 10])
@pytest.mark.parametrize(("above", "below"), [(0.9, 0.1), (1, 1)])
def test_pinball_and_absolute(optimum, above, below, radius):
    x, y = trends()
    # The label's offset keeps the absolute loss from the built-in solver.
    formula = f"r = y + 1 - dot(w, x)\nmax({above} * r, -{below} * r)"
    assert_least(
        lambda w: np.maximum(above * (y + 1 - x @ w), -below * (y + 1 - x @ w)).mean(),
        optimum((x, y), written(formula), "box" if radius else "unconstrained", radius),
        least_of_two_slopes(x, y + 1, above, below, half_width=radius and radius / 6**0.5),
    )


@pytest.mark.parametrize("seed", [7, 9, 12, 13])
def test_rounding_far_from_the_optimum_does_not_shrink_the_gap(optimum, seed):
    x, y = trends()
    y += 100 * np.random.default_rng(seed).normal(size=16)
    assert_least(
        lambda w: np.maximum(0.9 * (y - x @ w), -0.1 * (y - x @ w)).mean(),
        optimum((x, y), written("r = y - dot(w, x)\nmax(0.9 * r, -0.1 * r)")),
        least_of_two_slopes(x, y, 0.9, 0.1),
    )


def test_least_squares_and_lasso(optimum):
    x, y = trends()
    for weight in (0, 50):

        def loss(w, weight=weight):
            return ((x @ w - y) ** 2).mean() / 2 + weight * np.abs(w).sum()

        # With the signs fixed, the penalty only shifts the labels.
        shift = len(y) * weight * np.linalg.pinv(x / np.abs(x).max(0)).T / np.abs(x).max(0)
        candidates = []
        for signs in 1 - 2 * np.indices([2] * 6).reshape(6, -1).T:
            sizes = signs * np.abs(x).max(0)
            candidates.append(optimize.nnls(x / sizes, y - shift @ signs, maxiter=1000)[0] / sizes)
        formula = f"(dot(w, x) - y)**2 / 2 + {weight} * sum(abs(w))"
        assert_least(loss, optimum((x, y), written(formula)), min(candidates, key=loss))


@pytest.mark.parametrize("p", [1.5, 3])
def test_p_norms(optimum, p):
    x, y = wdbc()
    white = np.linalg.inv(np.linalg.cholesky(x.T @ x / len(y) + 0.1 * np.eye(30))).T

    def loss(w):
        return np.logaddexp(0, -y * (x @ w)).mean() + 0.01 * np.linalg.norm(w, p)

    formula = f"log(1 + exp(-y * dot(w, x))) + 0.01 * sum(abs(w)**{p})**(1 / {p})"
    reference = optimize.minimize(
        lambda u: loss(white @ u), np.full(30, 0.01), jac="3-point", tol=1e-10
    ).x
    assert_least(loss, optimum((x, y), written(formula)), white @ reference)


@pytest.mark.parametrize("radius", [1, 1000])
def test_log_wealth(optimum, radius):
    x, y = returns()

    def loss(w):
        return 1 - np.log(np.maximum(1 + x @ w, 1e-300)).mean()

    ball = {"type": "ineq", "fun": lambda w: 1 - w @ w / radius**2}
    reference = optimize.minimize(loss, np.zeros(6), constraints=ball, jac="3-point", tol=1e-15).x
    reference *= min(1, radius / np.linalg.norm(reference))
    assert_least(loss, optimum((x, y), written("-log(1 + dot(w, x))"), "ball", radius), reference)


@pytest.mark.parametrize("radius", [None, 10])
@pytest.mark.parametrize(
    ("data", "name", "formula"),
    [
        (wdbc, "hinge", "max(0, 1 - y * dot(w, x))"),
        (wdbc, "logistic", "log(1 + exp(-y * dot(w, x)))"),
        (trends, "squared", "(dot(w, x) - y)**2 / 2"),
        (trends, "absolute", "abs(dot(w, x) - y)"),
    ],
)
def test_a_formula_that_spells_out_a_built_in_loss(optimum, data, name, formula, radius):
    domain = ("ball", radius) if radius else ()
    built_in = f'loss = "{name}"' + ("\nreach = 1e7" if name == "squared" else "")
    expected = optimum(data(), built_in, *domain)[0]
    np.testing.assert_allclose(optimum(data(), written(formula), *domain)[0], expected, rtol=1e-9)
