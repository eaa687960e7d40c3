import base64
import inspect
import json
import os
import pickle
import re
import signal
import sys
import threading
import warnings

import numpy as np
import pandas as pd
import pytest
from support import ROOT, attempt, call, code_blocks

STUDY = {
    "seeds": 40,
    "horizon": 300,
    "dimension": 3,
    "precision": "float64",
    "environment": {"loss": "linear"},
    "learner": [{"algorithm": "linear", "domain": "box"}],
}


def test_the_command_and_the_package_agree(cabsim, site, tmp_path):
    example = ROOT / "examples/norm_adaptivity.toml"
    call(
        site / "bin/cabsim",
        "run",
        example,
        "--out",
        "out",
        cwd=tmp_path,
        env={"PYTHONPATH": str(site)},
    )
    with pytest.warns(cabsim.StudyWarning, match="outside the domain"):
        results = cabsim.run(example)
    loaded = cabsim.load(tmp_path / "out")
    pd.testing.assert_frame_equal(loaded.summary, results.summary)
    np.testing.assert_array_equal(loaded.regret, results.regret)
    written = pd.read_csv(tmp_path / "out/curves.csv")
    assert list(written.columns) == list(results.curves.columns)
    assert list(written.mean_regret) == list(results.curves.mean_regret)
    assert results.regret.shape == (20, 256)


def test_a_notebook_shows_the_table_and_the_main_figure(cabsim, monkeypatch):
    study = STUDY | {"name": "<script>", "horizon": [100, 300]}
    results = pickle.loads(pickle.dumps(cabsim.run(study)))
    page = results._repr_html_()
    assert "<script" not in page
    assert page.count("<tr>") == 1 + len(results.summary)
    assert b"horizon" in base64.b64decode(re.search('base64,([^"]+)', page)[1])
    monkeypatch.setenv("CABSIM_GNUPLOT", "/nowhere")
    assert "gnuplot did not run" in results._repr_html_()


def test_pips_gnuplot_draws_where_the_system_has_none(site, tmp_path):
    command = [sys.executable, "-m", "cabsim", "run", ROOT / "examples/norm_adaptivity.toml"]
    launchers = os.path.dirname(sys.executable)
    for path, kinds in [(launchers, {".svg"}), (f"{launchers}:/usr/bin", {".svg", ".pdf"})]:
        environment = {"PYTHONPATH": str(site), "PATH": path, "CABSIM_GNUPLOT": None}
        call(*command, "--set", "horizon=100", "--force", "--out", tmp_path, env=environment)
        drawn = {file.suffix for file in tmp_path.glob("figures/regret_by_target_norm.*")}
        assert drawn == {".gp", ".dat"} | kinds


@pytest.mark.filterwarnings("ignore")
def test_the_wheel_compiles_formulas_and_suggests_reducing(cabsim, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("CABSIM_CACHE", str(tmp_path))
    study = {"seeds": 64, "horizon": 2000, "dimension": 8000, "environment": {"loss": "distance"}}
    study["learner"] = [{"algorithm": "two-point"}]
    compiled = cabsim.run(study, compile="always", progress=True)
    said = capsys.readouterr().err
    assert "1 compiled kernel" in said
    assert 'simulate = "reduced"' in said
    np.testing.assert_array_equal(compiled.regret, cabsim.run(study, compile="never").regret)


def test_tuning_is_a_frame(cabsim):
    learner = {"algorithm": "osmd", "parameters": {"eta": [1e-6, 0.03]}, "tune": ["eta"]}
    with pytest.warns(cabsim.StudyWarning, match="the largest of its grid"):
        results = cabsim.run(STUDY | {"learner": [learner]})
    assert set(results.tuning.query("chosen").eta) == set(results.summary.eta) == {0.03}
    assert cabsim.run(STUDY).tuning is None


def test_paths_and_horizons_as_python_gives_them(cabsim, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    study = {"seeds": 32, "horizon": np.geomspace(16, 1024, 7), "dimension": 2}
    study |= {"environment": {"loss": "distance"}, "learner": [{"algorithm": "flaxman"}]}
    cabsim.run(study, out="~/sweep", report=False)
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    assert set(cabsim.load("~/sweep").summary["horizon"]) == {2**k for k in range(4, 11)}


def test_errors_are_exceptions_with_our_messages(cabsim):
    with pytest.raises(ValueError, match='did you mean "horizon"'):
        cabsim.run(STUDY | {"horizn": 5})
    with pytest.raises(cabsim.InputError, match="seeds: None"):
        cabsim.run(STUDY | {"seeds": None})
    with pytest.raises(cabsim.Error, match="built without the CUDA toolkit"):
        cabsim.run(STUDY, backend="cuda")
    with pytest.raises(cabsim.Stopped):
        cabsim.run(STUDY, overrides={"horizon": 1e13}, max_time=0)


def test_a_run_frees_the_gil_shows_progress_and_stops_on_ctrl_c(cabsim, tmp_path, capsys):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        cabsim.run(STUDY | {"horizon": np.int64(10**13)}, out=tmp_path, progress=True, max_time=60)
    assert "rounds/s" in capsys.readouterr().err
    assert (tmp_path / "checkpoint.bin").exists()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("algorithm", ["linear", "convex", "flaxman"])
def test_ask_and_tell_follow_the_engine(cabsim, algorithm):
    engine = cabsim.run(STUDY, overrides={"algorithm": algorithm})
    learner = cabsim.Learner(
        instances=40, algorithm=algorithm, domain="box", dimension=3, horizon=300, lipschitz=1
    )
    total = np.zeros(40)
    for _ in range(300):
        losses = -0.5 * learner.ask().sum(1) / np.sqrt(3)
        learner = pickle.loads(pickle.dumps(learner))
        with pytest.raises(cabsim.InputError, match="instance 39"):
            learner.tell(np.append(losses[:-1], np.nan))
        learner.tell(losses)
        total += losses
    np.testing.assert_allclose(total, engine.regret[0], rtol=1e-8, atol=1e-12)


@pytest.mark.filterwarnings("ignore")
def test_a_formula_learner_asks_several_times_in_a_round(cabsim):
    written = {
        "start": "x = zeros()",
        "round": "s = sphere()\nx = x - eta * (play(x + s) - play(x - s)) * s",
        "parameters": {"eta": "1 / sqrt(t)"},
    }
    engine = cabsim.run(STUDY | {"learner": [written]})
    learner = cabsim.Learner(instances=40, dimension=3, horizon=300, lipschitz=1, **written)
    total = np.zeros(40)
    for _ in range(600):
        losses = -0.5 * learner.ask().sum(1) / np.sqrt(3)
        learner.tell(losses)
        total += losses / 2
    assert learner.rounds == 300
    np.testing.assert_allclose(total, engine.regret[0], rtol=1e-9)


def test_a_noisy_black_box_needs_only_its_dimension(cabsim):
    best, random = np.array([1, -2, 0.5]), np.random.default_rng(0)
    learner = cabsim.Learner(algorithm="scale-free", dimension=3)
    for _ in range(20_000):
        w = learner.ask()
        learner.tell(np.float32(100 + np.linalg.norm(w - best) + 0.1 * random.normal()))
    np.testing.assert_allclose(learner.answer, [best], atol=0.05)


def test_open_asks_are_told_in_any_order_dropped_and_restored(cabsim):
    learner = cabsim.Learner(
        instances=2, dimension=1, start="s = 0", round="s += t * play(t)", answer="[s]"
    )
    points = [learner.ask() for _ in range(4)]
    with pytest.raises(cabsim.InputError, match="4 asks are open"):
        learner.tell([0, 0])
    learner.tell([1, 2], point=points[2])
    learner.drop(points[0])
    learner = pickle.loads(pickle.dumps(learner))
    np.testing.assert_array_equal(learner.open_points, [points[1], points[3]])
    assert [learner.ask()[0, 0] for _ in range(3)] == [2, 4, 5]
    learner.tell([10, 20], point=points[3].tolist())
    assert (learner.answer.tolist(), learner.rounds) == ([[43], [86]], 3)


def test_a_learner_that_is_stuck_warns_once(cabsim):
    learner = cabsim.Learner(dimension=2, round="play(1e-9)")
    with pytest.warns(cabsim.StudyWarning, match="not left the origin") as caught:
        for _ in range(2500):
            learner.tell(learner.ask().sum())
    assert [one.filename for one in caught] == [__file__]


def test_a_parameter_may_be_a_numpy_array(cabsim):
    turn = np.array([[0.0, 2.0], [3.0, 0.0]])
    learner = cabsim.Learner(
        dimension=2,
        horizon=1,
        lipschitz=1,
        parameters={"A": {"value": turn}},
        round="play(A @ [1, 10])",
    )
    np.testing.assert_array_equal(np.ravel(learner.ask()), turn @ [1, 10])


def test_the_documents_examples_run(site, tmp_path):
    blocks = list(code_blocks("python"))
    assert blocks
    for page, code in blocks:
        (tmp_path / "example.py").write_text(code)
        environment = {"PYTHONPATH": str(site), "MPLBACKEND": "agg"}
        assert call(sys.executable, "example.py", cwd=tmp_path, env=environment), page


def test_arrays_and_data_frames_give_what_their_file_gives(cabsim, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2)), columns=["a", "b"])
    frame["tall"] = frame.a > 0.3
    labels = pd.Series(np.where(frame.b > frame.b.shift(fill_value=0), "yes", "no"))
    frame.assign(label=labels).to_csv(tmp_path / "rows.csv")

    def regret(data, **keys):
        environment = {"loss": "logistic", "data": data} | keys
        learner = {"algorithm": "flaxman", "radius": 9}
        study = {"seeds": 32, "horizon": 20, "environment": environment, "learner": [learner]}
        with warnings.catch_warnings(action="ignore"):
            return cabsim.run(study).regret.tolist()

    expected = regret(tmp_path / "rows.csv")
    numbers = frame.to_numpy(float)
    for data in [
        frame.assign(label=labels),
        frame.assign(label=labels).to_records(index=False),
        (frame, labels.astype("category")),
        (numbers, labels == "yes"),
        (numbers.tolist(), list(labels)),
    ]:
        assert regret(data) == expected
    assert regret(np.c_[labels == "yes", numbers], label_column=1) == expected
    gaps = (frame.astype("Float64").mask(frame.a > 1), labels)
    assert regret(gaps, missing="drop") == regret((frame[frame.a <= 1], labels[frame.a <= 1]))
    with pytest.raises(cabsim.InputError, match="one label for each row"):
        regret((numbers, labels[1:]))


def test_a_study_without_curves_has_an_empty_frame_and_a_table(cabsim):
    results = cabsim.run(STUDY | {"curve_points": 0})
    assert results.curves.empty and "round" in results.curves
    assert "<table>" in results._repr_html_() and "gnuplot" not in results._repr_html_()


def test_metrics_are_frames_and_test_data_may_be_arrays(cabsim, tmp_path):
    rows = np.random.default_rng(0).normal(size=(2, 20, 3))
    data, test_data = ((one[:, :2], one[:, 2]) for one in rows)
    study = {
        "seeds": 32,
        "horizon": 10,
        "precision": "float64",
        "environment": {"loss": "absolute", "data": data, "test_data": test_data},
        "learner": [{"parameters": {"a": [1, 2]}, "round": "play([a, 0])"}],
        "metrics": {"test": "test_loss(answer)"},
    }
    with warnings.catch_warnings(action="ignore"):
        fresh = cabsim.run(study, out=tmp_path, report=False)
    for results in (fresh, cabsim.load(tmp_path)):
        last = results.metrics.query("round == 10").set_index("a")["mean"]
        for cell, a in enumerate([1, 2]):
            expected = abs(a * rows[1, :, 0] - rows[1, :, 2]).mean()
            assert last[a] == pytest.approx(expected)
            np.testing.assert_allclose(results.last_metrics.loc[cell, "test"], [expected] * 32)


def test_the_reference_names_all_that_the_package_gives(cabsim):
    page = (ROOT / "docs/python-reference.md").read_text()
    names = {*cabsim.__all__, *inspect.signature(cabsim.run).parameters}
    for kind in (cabsim.Results, cabsim.Replay, cabsim.Learner):
        names |= {*vars(kind), *getattr(kind, "__annotations__", ())}
    names |= {
        name for name, one in vars(cabsim.language).items() if cabsim._vocabulary.language_name(one)
    }
    missing = {name for name in names if not re.search(rf"[`.(]{name}\b", page)}
    assert {name for name in missing if not name.startswith("_")} == set()


def test_the_notebook_runs_without_an_error_message(site, tmp_path):
    cells = json.loads((ROOT / "examples/first_study.ipynb").read_text())["cells"]
    code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    script = f"from IPython import InteractiveShell as S\nfor cell in {code}:\n"
    script += "    S.instance().run_cell(cell, True).raise_error()"
    environment = {"PYTHONPATH": str(site), "MPLBACKEND": "agg", "IPYTHONDIR": str(tmp_path)}
    result = attempt(sys.executable, "-c", script, cwd=tmp_path, env=environment)
    assert (result.returncode, result.stderr) == (0, "")
    assert "toprule" in result.stdout
    assert not re.search("error:|Error|Warning", result.stdout)
