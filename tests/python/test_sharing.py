"""Where Python shares an array or has a list, and the engine does not."""

import textwrap
import warnings

import numpy as np
import pytest
from function_support import DISTANCE, SMALL, function_from

TEXT = """
def halved(v):
    v /= 2
    return v

def mine():
    x, X, found = np.ones(3), np.eye(3), 0
    for t in rounds():
        play(0)
{lines}
    return found
"""


def plain_and_engine(cabsim, lines, folder):
    """`found` after three rounds in each, and what cabsim said about the user's file."""
    text = TEXT.format(lines=textwrap.indent(lines, 8 * " "))
    names = {"np": np, "rounds": lambda: range(1, 4), "play": float}
    exec(text, names)
    learner = cabsim.learner(track="found")(function_from(text, folder))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = cabsim.run(SMALL | {"horizon": 3, "environment": DISTANCE, "learner": learner})
    said = [str(one.message) for one in caught if "mine.py" in str(one.message)]
    return names["mine"](), results.last_metrics.iloc[0, 0], said


@pytest.mark.parametrize(
    ("lines", "line_of_change"),
    [
        ("before = x\nx += 1\nfound = np.sum(x - before)", 11),
        ("row = X[0]\nrow *= 2\nfound = X.sum()", 11),
        ("part = x[1:]\npart[0] = 7\nfound = x.sum()", 11),
        ("turned = X.T\nX[0, 1] += 1\nfound = turned.sum()", 11),
        ("a = b = np.zeros(3)\na[0] = 1\nfound = b[0]", 11),
        ("found = x.sum()\nother = np.asarray(x)\nother += 1", 12),
        ("other = x if t > 1 else 2 * x\nother += 1\nfound = x.sum()", 11),
        ("best = x, t\nx += 1\nfound = best[0].sum()", 11),
        ("found = halved(x).sum() + x.sum()", 3),
        ("X[0], X[1] = X[1], X[0]\nfound = X[:, 0].sum()", 10),
    ],
)
def test_a_change_that_python_passes_on_is_warned_of(cabsim, tmp_path, lines, line_of_change):
    plain, engine, said = plain_and_engine(cabsim, lines, tmp_path)
    assert plain != engine
    assert len(said) == 1
    assert f"mine.py:{line_of_change}: in Python this line also changes the array" in said[0]


@pytest.mark.parametrize(
    "lines",
    [
        "before = x.copy()\nx += 1\nfound = np.sum(x - before)",
        "before = x\nx = x + 1\nfound = np.sum(x - before)",
        "before = x\nfound = before.sum()\nx += 1",
        "row = X[0]\nrow *= 2\nX[0] = row\nfound = X.sum() + row.sum()",
        "X[0], X[1] = X[1].copy(), X[0].copy()\nfound = X[0, 0] + X[:, 0].sum()",
        "x[0] += t\nx[0], x[1] = x[1], x[0]\nfound = x[0]",
        "best = x.copy(), found\nx += 1\nfound += best[0].sum() + best[1]",
        "first = x[0]\nx += 1\nfound = first",
        "a = found\nfound += 1\nfound += a",
        "x = halved(x)\nfound = x.sum() + halved(3 * x).sum()",
        "found = np.sum(x * [1, 2, 3] + [0, 1, 0])",
    ],
)
def test_code_that_means_the_same_gets_no_warning(cabsim, tmp_path, lines):
    plain, engine, said = plain_and_engine(cabsim, lines, tmp_path)
    assert (engine, said) == (plain, [])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("found = sum([1 / 3] * 3)", "10: in Python this repeats a list"),
        ("a = [1, 2]\nfound = len(a + [3, 4])", "11: in Python this joins lists"),
        ("seen = [0]\nseen += [t]\nfound = len(seen)", "11: in Python this joins lists"),
    ],
)
def test_arithmetic_on_lists_is_refused(cabsim, tmp_path, lines, message):
    with pytest.raises(cabsim.InputError, match=f"mine.py:{message}"):
        plain_and_engine(cabsim, lines, tmp_path)
