"""What cabsim says of a mistake in a Python function, and in which words."""

import re
import sys

import pytest
from function_support import DISTANCE, SMALL, function_from
from support import ROOT, call

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("x = x + np.ones(2)", "a vector of 2"),
        ("x = np.fft.fft(x)", "has no np.fft.fft"),
        ("x = np.sqroot(x)", "np has no sqroot"),
        ("x = np.random.normal(size=d)", "cabsim.language, which pair"),
        ("x = x.reshape(-1)", "no method reshape"),
        ("x = np.array(x, dtype=int)", "no dtype"),
        ("x = np.max(x, keepdims=True)", "takes other arguments"),
        ("x = xx", "xx"),
        ("x = cabsim", "is a module"),
        ("print(sphere())", "only a replay runs this line"),
        ("print(x := x + 1)", "only a replay runs this line"),
        ("while True: x = x", "while"),
        ("x = np.array([v for v in x])", "no comprehensions"),
        ("import math", "move it above the function"),
        ("global other", "return the new one"),
        ("x = (y := x) + y", "on a line of its own"),
        ("if t > 5: raise ValueError", "write `assert`"),
        ("x = {'x': x}['x']", "no dicts"),
        ("x = x if t in (1, 2) else -x", "compare with =="),
        ("x = x / x.size", r"len\(x\)"),
        ("if t > 5: break", "cannot leave their loop"),
        ("for i in range(2): return x", "cannot leave their loop"),
        ("x = x[0]", r"a vector of 3 before the loop of rounds.*as np.zeros\(d\)"),
        ("y += 1", "or before the loop of rounds if it is to last"),
    ],
)
def test_an_error_names_the_users_line(cabsim, tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    mine = function_from(
        f"""
        @cabsim.learner
        def mine():
            x = np.zeros(
                d)
            for t in rounds():
                # a comment
                play(x)
                {line}
        """,
        tmp_path,
    )
    with pytest.raises(cabsim.InputError, match=f"(?s)^mine.py:9: (?=.*fix: ).*{message}"):
        cabsim.run(SMALL | {"environment": DISTANCE, "learner": mine})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def mine():\n    play(0)", "3: the function has no loop"),
        ("def mine(beta=1):\n    for t in rounds(): play(beta)", "3: .*cannot be a parameter"),
        ("def mine(a=1):\n    for t in rounds(): play(0)", "3: nothing uses the parameter a"),
        ("def mine(a='fast'):\n    for t in rounds(): play(a)", "3: .*read as a formula"),
        ("def mine(a=1):\n    for t in rounds(): play(a)\nmine = mine(b=2)", "3: b is neither"),
        ("def mine(a):\n    for t in rounds(): play(a)", "3: the parameter a has no value"),
        ("def mine():\n    for t in rounds(): play(0)\n    play(1)", "5: nothing runs after"),
        ("def mine(sqrt=2):\n    for t in rounds(): play(sqrt)", "3: .*cannot be a parameter"),
        ("def mine(inf=2):\n    for t in rounds(): play(min(inf, np.inf))", "3: .*hides"),
    ],
)
def test_a_function_of_another_form_is_refused(cabsim, tmp_path, text, message):
    mine = function_from("@cabsim.learner\n" + text, tmp_path)
    with pytest.raises(cabsim.InputError, match=f"mine.py:{message}"):
        cabsim.run(SMALL | {"environment": DISTANCE, "learner": mine})


def test_a_variable_that_hides_the_horizon_is_warned_of(cabsim, tmp_path):
    text = "T = 5\n@cabsim.learner(track='both')\ndef mine():\n    for t in rounds():\n"
    text += "        both = 100 * T + cabsim.language.T + play(0)"
    study = SMALL | {"environment": DISTANCE, "learner": function_from(text, tmp_path)}
    with pytest.warns(cabsim.StudyWarning, match="mine.py:6: T is a variable of yours"):
        assert cabsim.run(study).last_metrics.iloc[0, 0] == 512


def test_a_nan_is_traced_to_a_notebooks_cell(site):
    cells = [
        "import cabsim, numpy as np; from cabsim.language import *",
        "def root(t):\n    return np.sqrt(2 - t)",
        "@cabsim.learner\ndef mine():\n    for t in rounds():\n        play(root(t) * sphere())",
        f"study = {SMALL | {'environment': DISTANCE}} | dict(learner=mine)",
        "print(cabsim.run(study).warnings.message.sum())",
    ]
    script = "from IPython import InteractiveShell as S\n"
    script += f"for cell in {cells}: S.instance().run_cell(cell, True)"
    said = call(
        sys.executable,
        "-c",
        script,
        env={"PYTHONPATH": str(site), "IPYTHONDIR": str(site / "ipython")},
    )
    assert "in round 3 of seed 0, at Cell In[2]:2" in said


def test_no_message_that_python_can_meet_names_an_option(cabsim):
    from cabsim._messages import reworded

    # Python has no shards, ranks, merge or compare, and NVRTC's options are no message.
    elsewhere = "--(shard|like|no-mpi|even-shards|mpi=|std=|disable-warn|"
    elsewhere += "fmad|ftz|device-as|gpu-arch|only|default-settings|version|self-test)"
    sources = [
        file
        for file in ROOT.glob("[hk]*/**/*.[ch]pp")
        if not re.search("/(cli|compare|reproduce)/|merge|team|ranks|page.cpp|overrides", str(file))
    ]
    found = 0
    for file in sources:
        code = re.sub(r'"\s*\n\s*"', "", re.sub(r"(?m)(^|\s)//.*", "", file.read_text()))
        for text in re.findall(r'"((?:[^"\\\n]|\\.)*--[a-z](?:[^"\\\n]|\\.)*)"', code):
            found += 1
            assert not re.search("--[a-z]", re.sub(elsewhere, "", reworded(text))), file
    assert found > 30
    with pytest.raises(cabsim.InputError, match=r'^overrides\["sedes"\]'):
        cabsim.run(
            SMALL | {"environment": DISTANCE, "learner": {"algorithm": "convex"}},
            overrides={"sedes": 3},
        )
