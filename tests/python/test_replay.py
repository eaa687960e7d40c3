"""One seed of a Python function, run as plain Python."""

import ast
import subprocess
import sys
import textwrap

import numpy as np
import pytest
from function_support import DISTANCE, SMALL, assert_replays
from random_texts import TRACKED, random_learner

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.filterwarnings("error:.*NumPy gives the loss")
@pytest.mark.parametrize(
    "environment",
    ["plain", "noisy", "observed", "rows", "kinked", "of_rows", "fleeing"],
)
def test_a_replay_gives_the_engines_numbers(cabsim, written, environment):
    rows = np.random.default_rng(0).normal(size=(20, 3)), np.arange(20) % 2
    environment = {
        "plain": DISTANCE,
        "noisy": DISTANCE | {"observation_noise": 0.1},
        "observed": DISTANCE | {"observed": "value + 0.1 * laplace()"},
        "rows": {"loss": "hinge", "data": rows},
        "kinked": written.kinked(kappa=2),
        "of_rows": {"loss": written.of_rows, "data": rows},
        "fleeing": written.fleeing,
    }[environment]
    assert_replays(cabsim, {"environment": environment, "learner": written.intricate})


def test_a_replay_takes_its_cells_domain_and_prints(cabsim, written, capsys):
    shifted = written.descent(
        eta=[0.01, 0.1], domain="box", lower=1, upper=[2, 3, 4], coordinates="rounded"
    )
    replay = assert_replays(cabsim, {"environment": written.kinked, "learner": shifted}, cell=1)
    assert replay.label == "descent, eta = 0.1"
    assert replay.played.shape == (12, 3)
    assert replay.played.min() >= 1
    assert replay.answer is replay.variables["x"]
    assert capsys.readouterr().out.count("in round 2:") == 3
    study = SMALL | {"environment": written.announced, "learner": written.told}
    np.testing.assert_allclose(assert_replays(cabsim, study).losses, -np.ones(12))
    assert len(cabsim.replay(study, rounds=5).losses) == 5
    with pytest.raises(cabsim.InputError, match="without `delay`"):
        cabsim.replay(study, overrides={"delay": 2})


@pytest.mark.filterwarnings("error:.*NumPy gives the loss")
def test_a_replay_runs_the_functions_that_overrides_put_in(cabsim, written):
    study = SMALL | {"environment": written.fleeing, "learner": written.descent}
    for environment in (DISTANCE, written.kinked):
        changes = {"environment": environment, "learner": written.intricate(name="descent")}
        np.testing.assert_array_equal(
            cabsim.replay(study, overrides=changes).losses, cabsim.replay(study | changes).losses
        )


class ListsAsArrays(ast.NodeTransformer):
    """A function may not compute with lists, as a formula may."""

    def visit_List(self, node):
        return ast.Call(ast.Name("array"), [self.generic_visit(node)], [])

    def visit_Call(self, node):
        if ast.unparse(node.func) == "concatenate":
            node.args[0] = ast.Tuple(node.args[0].elts)
        return self.generic_visit(node)


@pytest.mark.parametrize("number", range(20))
def test_a_replay_numbers_the_draws_of_random_programs(cabsim, tmp_path, number):
    texts = random_learner(900 + number)
    for key in ("start", "round"):
        texts[key] = ast.unparse(ListsAsArrays().visit(ast.parse(texts[key])))
    (tmp_path / "random.txt").write_text(
        "from numpy import abs, all, any, array, round, sum\n"
        "k = 3\ntable = array([[1, 0, -2], [0.5, 1, 1], [0, -1, 3]])\n"
        f"def mine():\n{textwrap.indent(texts['start'], '    ')}\n"
        f"    for t in rounds():\n{textwrap.indent(texts['round'], '        ')}\n"
    )
    scope = {}
    exec(compile((tmp_path / "random.txt").read_text(), tmp_path / "random.txt", "exec"), scope)
    learner = cabsim.learner(track=list(TRACKED))(scope["mine"])
    assert_replays(cabsim, {"environment": DISTANCE, "learner": learner, "horizon": 4, "seeds": 2})


def test_a_debugger_stops_in_the_users_own_file(site, tmp_path):
    (tmp_path / "stepped.py").write_text(
        """import cabsim
from cabsim.language import d, play, rounds
@cabsim.learner
def mine():
    for t in rounds():
        breakpoint()
        y = play(t)
study = {"horizon": 1, "dimension": 4, "environment": {"loss": "distance"}, "learner": mine}
cabsim.replay(study)
"""
    )
    session = subprocess.run(
        [sys.executable, "stepped.py"],
        input="p d\nnext\nc\n",
        cwd=tmp_path,
        env={"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert "stepped.py(7)mine()\n-> y = play(t)" in session.stdout
    assert "(Pdb) 4\n" in session.stdout
