"""Learners, losses and environments as Python functions."""

import numpy as np
import pytest
from function_support import DISTANCE, SMALL, assert_replays, function_from

pytestmark = pytest.mark.filterwarnings("ignore")


def test_a_function_gives_the_bytes_of_its_formula(cabsim, written):
    text = {
        "domain": "ball",
        "parameters": {"eta": [0.01, 0.1], "delta": 0.2},
        "start": "x = zeros(d)",
        "round": "s = sphere()\ny = play(x + delta * s)\n"
        "x = project(x - eta * d / delta * y * s, radius - delta)",
    }
    mine = written.descent(eta=np.array([0.01, 0.1]))
    expected = cabsim.run(SMALL | {"environment": DISTANCE, "learner": text})
    for learner in (mine, [{"algorithm": mine, "name": "other"}]):
        results = cabsim.run(SMALL | {"environment": DISTANCE, "learner": learner})
        np.testing.assert_array_equal(results.regret, expected.regret)
    assert list(results.axes["eta"]) == ["0.01", "0.1"]


def test_a_function_may_stand_in_a_list_of_algorithms(cabsim, written):
    study = SMALL | {"environment": DISTANCE}
    together = {"algorithm": ["flaxman", written.descent, "convex"], "domain": "box"}
    apart = [together | {"algorithm": one} for one in together["algorithm"]]
    results = cabsim.run(study | {"learner": together})
    assert list(results.axes["learner"]) == ["flaxman", "descent", "convex"]
    np.testing.assert_array_equal(results.regret, cabsim.run(study | {"learner": apart}).regret)
    for two in ([written.kinked, written.fleeing], {"loss": ["distance", written.kinked]}):
        with pytest.raises(cabsim.InputError, match="a study has one, and this gives 2"):
            cabsim.run(study | {"environment": two, "learner": together})


def test_names_keep_the_meaning_that_python_gives_them(cabsim, tmp_path):
    mine = function_from(
        """
        def twice(a):
            x = 2 * a
            x += 1
            return x

        @cabsim.learner(track=["x", "least"])
        def mine(a=3, doubles=True):
            x, least = 5, float("inf")
            for step in rounds():
                shifted = lambda t: 100 * step + t
                least = min(least, shifted(a) + play(0))
                x = x + twice(1) if doubles else x
        """,
        tmp_path,
    )
    replay = assert_replays(cabsim, {"environment": DISTANCE, "learner": mine})
    assert (replay.variables["x"], replay.variables["least"]) == (5 + 12 * 3, 103)


def test_a_default_is_worked_out_at_its_def(cabsim, tmp_path):
    mine = function_from(
        """
        @cabsim.learner(track="found")
        def mine():
            a = 1
            def shifted(v, by=a, d=d):
                return v + by * d
            for t in rounds():
                a = 5
                found = shifted(100) + play(0)
        """,
        tmp_path,
    )
    replay = assert_replays(cabsim, {"environment": DISTANCE, "learner": mine})
    assert replay.variables["found"] == 103


def test_linspace_between_vectors_gives_a_row_for_each_step(cabsim, tmp_path):
    mine = function_from(
        """
        @cabsim.learner(track="found")
        def mine():
            for t in rounds():
                way = np.linspace(0, index * t, d)
                found = way[1, 2] + np.linspace(t, 0, num=4)[1] + play(0)
        """,
        tmp_path,
    )
    replay = assert_replays(cabsim, {"environment": DISTANCE, "learner": mine})
    assert replay.variables["found"] == 18 + 8


def test_a_mask_from_outside_is_an_array_of_conditions(cabsim, tmp_path):
    text = """
        MASK = np.array([True, False, True])
        @cabsim.learner(track="found")
        def mine():
            for t in rounds():
                found = ({}) @ index + play(0)
        """
    study = {"environment": DISTANCE, "learner": function_from(text.format("~MASK"), tmp_path)}
    assert assert_replays(cabsim, study).variables["found"] == 2
    study["learner"] = function_from(text.format("MASK + MASK"), tmp_path, "other.py")
    with pytest.raises(cabsim.InputError, match="the sum of two conditions"):
        cabsim.run(SMALL | study)


def test_a_learners_variables_may_have_the_languages_names(cabsim, tmp_path):
    mine = function_from(
        """
        @cabsim.learner(track="found")
        def mine():
            def scaled(v, c):
                return c * v
            c, mu = 2, 3
            for t in rounds():
                norm = np.linalg.norm([3, 4])
                found = scaled(norm, c=c * mu) * cabsim.language.c + play(0)
        """,
        tmp_path,
    )
    replay = assert_replays(cabsim, {"environment": DISTANCE, "learner": mine(domain="ball")})
    assert replay.variables["found"] == 30
    with pytest.raises(cabsim.InputError, match='mine.py:6: "mu" is given by cabsim'):
        cabsim.run(SMALL | {"environment": DISTANCE, "learner": mine(track="mu")})


def test_continue_ends_the_round(cabsim, tmp_path):
    environment = function_from(
        """
        @cabsim.environment(lipschitz=1)
        def moving():
            spot = sphere()
            for t in rounds():
                yield lambda w: np.linalg.norm(w - spot)
                if t % 3:
                    continue
                spot = sphere()
        """,
        tmp_path,
        "moving.py",
    )
    mine = function_from(
        """
        @cabsim.learner(track="steps")
        def mine():
            x, steps = np.zeros(d), 0
            for t in rounds():
                if t % 4 == 0:
                    play(x)
                    continue
                s = sphere()
                x, steps = x - 0.1 * play(x + s) * s, steps + 1
        """,
        tmp_path,
    )
    replay = assert_replays(cabsim, {"environment": environment, "learner": mine})
    assert replay.variables["steps"] == 9


def test_an_edited_file_does_not_change_a_helper_that_was_imported(cabsim, tmp_path):
    text = "def size():\n    return 1\n@cabsim.learner(track='found')\ndef mine():\n"
    text += "    for t in rounds():\n        found = size() + play(0)"
    used, unused = (function_from(text, tmp_path) for _ in range(2))
    study = SMALL | {"environment": DISTANCE}
    cabsim.run(study | {"learner": used})
    function_from("def other():\n    return 20\n" + text, tmp_path)
    assert cabsim.run(study | {"learner": used}).last_metrics.iloc[0, 0] == 1
    with pytest.raises(cabsim.InputError, match="mine.py: this file has changed since size"):
        cabsim.run(study | {"learner": unused})


def test_a_function_may_move_between_a_run_and_its_extension(cabsim, tmp_path):
    text = "@cabsim.learner\ndef mine():\n    for t in rounds():\n"
    text += "        play(sphere())\n    return np.ones(d)"
    study = SMALL | {"environment": DISTANCE, "learner": function_from(text, tmp_path)}
    cabsim.run(study, out=tmp_path / "out", report=False)
    study |= {"seeds": 5, "learner": function_from("# moved\n" + text, tmp_path, "other.py")}
    with pytest.raises(
        cabsim.InputError,
        match="with force=True, add to them with extend=True, or choose another `out`",
    ):
        cabsim.run(study, out=tmp_path / "out")
    assert cabsim.run(study, out=tmp_path / "out", extend=True, report=False).seeds == 5


def test_a_function_serves_ask_and_tell(cabsim, written):
    learner = cabsim.Learner(written.descent(eta=0.02), dimension=2)
    for _ in range(500):
        learner.tell(np.linalg.norm(learner.ask() - [0.5, 0]), 0.5)
    assert np.linalg.norm(learner.answer - [0.5, 0]) < 0.25


def test_each_spelling_gives_what_numpy_gives(cabsim, tmp_path):
    from cabsim._vocabulary import _SPELLINGS

    arguments = {
        "a": "v",
        "b": "u",
        "shape": "(2, 3)",
        "fill_value": "u",
        "start": "v[0]",
        "stop": "3",
    }
    lines = []
    for name, spelling in _SPELLINGS["numpy"].items():
        if spelling.startswith("lambda"):
            names = [one for one in spelling[7 : spelling.index(":")].split(", ") if "=" not in one]
            given = ", ".join(arguments[one] for one in names)
            lines.append(
                f"total = 0.9 * total + np.sum(np.cumsum(1 * np.{name}({given}) + np.zeros(1)))"
            )
    body = "".join(f"\n        {line}" for line in lines)
    text = "@cabsim.learner(track='total')\ndef mine():\n    for t in rounds():\n"
    text += f"        v, u, total = normal(), np.array([1, 2, 3]), play(0){body}"
    assert len(lines) > 25
    assert_replays(
        cabsim, {"environment": DISTANCE, "learner": function_from(text, tmp_path), "horizon": 2}
    )
