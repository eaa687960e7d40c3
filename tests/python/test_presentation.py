"""Figures, tables and labelled arrays of results."""

import pickle
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import call

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.fixture(scope="module")
def results(cabsim, folder):
    study = {"seeds": 40, "horizon": [10, 300], "dimension": 2, "environment": {"loss": "distance"}}
    study["learner"] = [
        {"algorithm": "flaxman", "delta": [0.1, 0.3]},
        {"algorithm": "spsa", "name": "_$a$ & b"},
    ]
    study |= {"metrics": {"gap": "loss(mean_play)"}, "comparators": {"norms": [0.25, 0.5]}}
    return pickle.loads(pickle.dumps(cabsim.run(study, out=folder, report=False)))


def drawn(results, *arguments, **keywords):
    ax = results.plot(*arguments, ax=Figure().subplots(), **keywords)
    ax.figure.draw_without_rendering()
    return ax


def test_a_curve_has_the_band_of_its_interval(results):
    ax = drawn(results, where={"horizon": 300, "delta": 0.3}, lw=3)
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "flaxman, delta = 0.3",
        r"_\$a\$ & b",
    ]
    rows = results.curves.query("horizon == 300 and delta == 0.3 and comparator == 'target'")
    np.testing.assert_array_equal(ax.lines[0].get_xydata(), rows[["round", "mean_regret"]])
    assert set(ax.collections[0].get_paths()[0].vertices[:, 1]) == {*rows.ci_low, *rows.ci_high}
    assert (ax.get_xscale(), ax.get_ylabel()) == ("log", "mean regret against target")


def test_a_metric_is_drawn_over_an_axis_that_a_learner_may_lack(results):
    ax = drawn(results, "delta", metric="gap", where={"horizon": 10})
    means = results.metrics.query("horizon == 10 and `round` == 10")["mean"].to_numpy()
    np.testing.assert_array_equal(ax.lines[0].get_xydata().T, [[0.1, 0.3], means[:2]])
    np.testing.assert_array_equal(ax.lines[1].get_ydata(), [means[2]] * 2)
    assert list(drawn(results, "comparator_norm").lines[0].get_xdata()) == [0.25, 0.5]
    assert (
        drawn(results, "learner", comparator="origin").get_xticklabels()[0].get_text() == "flaxman"
    )


def test_an_axis_of_whole_numbers_has_no_tick_between_them(cabsim):
    study = {"seeds": 40, "horizon": 10, "dimension": [2, 3], "environment": {"loss": "distance"}}
    ax = drawn(cabsim.run(study | {"learner": {"algorithm": "spsa"}}), "dimension")
    assert [tick for tick in ax.get_xticks() if 2 <= tick <= 3] == [2, 3]


@pytest.mark.parametrize(
    "keywords",
    [
        {"x": "horizn"},
        {"metric": "gapp"},
        {"comparator": "targt"},
        {"where": {"horizn": 1}},
        {"where": {"horizon": 3000}},
    ],
)
def test_a_wrong_name_gets_a_suggestion(cabsim, results, keywords):
    with pytest.raises(cabsim.InputError, match="did you mean"):
        drawn(results, **keywords)


def test_the_table_is_the_commands(cabsim, results, site, folder):
    table = [site / "cabsim/bin/cabsim", "table", folder]
    assert results.to_latex() == call(*table)
    assert results.to_latex(metric="gap", columns="learner") == call(
        *table, "--metric", "gap", "--columns", "learner"
    )
    with pytest.raises(cabsim.InputError, match="(?s)^`metric`: .*did you mean"):
        results.to_latex(metric="gapp")


def test_the_sweep_has_a_dimension_for_each_axis(results):
    sweep = results.to_xarray(curves=True, seeds=True)
    assert set(sweep.mean_regret.dims) == {"learner", "delta", "horizon", "comparator"}
    for number, row in results.summary.iterrows():
        # A learner without an axis is the same all along it.
        for delta in [row.delta] if row.learner == "flaxman" else [0.1, 0.3]:
            one = sweep.sel(
                learner=row.learner, horizon=row.horizon, delta=delta, comparator=row.comparator
            )
            assert one.ci_high == row.ci_high == one.curve_ci_high.sel(round=row.horizon)
            np.testing.assert_array_equal(one.regret, results.regret[number])
    assert one.metric_mean.sel(metric="gap") == results.metrics["mean"].iloc[-1]
    assert sweep.curve_mean_regret.sel(horizon=10, round=300).isnull().all()


@pytest.mark.parametrize(("method", "package"), [("plot", "matplotlib"), ("to_xarray", "xarray")])
def test_the_packages_are_optional(results, monkeypatch, site, method, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ImportError, match=f"pip install {package}"):
        getattr(results, method)()
    check = f"import cabsim, sys; print('{package}' in sys.modules)"
    assert call(sys.executable, "-c", check, env={"PYTHONPATH": str(site)}) == "False\n"
