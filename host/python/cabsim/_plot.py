"""Results on matplotlib's axes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from cabsim._core import InputError
from cabsim._selection import as_number, cells_where, estimates, unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from cabsim._results import Results

_STYLES = ("-", "--", ":", "-.")  # for lines beyond the ten colours


def _as_text(text: str) -> str:
    """matplotlib reads what stands between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def _labels(cells: pd.DataFrame, x: str) -> dict[Any, str]:
    """What tells the cells apart, but for the axis `x`."""
    varying = [name for name in cells.columns[1:] if name != x and cells[name].nunique() > 1]
    labels = {}
    for number, cell in cells.iterrows():
        values = [
            f"{name} = {cell[name]}" for name in varying if cell[name] not in ("", cell["learner"])
        ]
        labels[number] = ", ".join([cell["learner"]] * (x != "learner") + values)
    return labels


def _scale_for(values: npt.ArrayLike) -> str:
    finite = np.asarray(values)[np.isfinite(values)]
    return "log" if finite.size and 0 < 20 * finite.min() < finite.max() else "linear"


def _points(
    results: Results,
    x: str,
    metric: str | None,
    comparator: str | None,
    where: Mapping[str, object],
) -> pd.DataFrame:
    """With the columns `x`, which is empty for a cell without that axis, and `line`."""
    known = ["round", "comparator_norm", *results.axes.columns]
    if x not in known:
        raise unknown("x", x, known)
    comparators = None if comparator is None else [comparator]
    if x == "comparator_norm":
        comparators = [
            name for name in results.summary["comparator"].unique() if name.startswith("norm_")
        ]
        if not comparators:
            raise InputError(
                "x: the study has no comparators along a norm\n"
                "  fix: add `norms` under [comparators]"
            )
    cells = cells_where(results, where)
    rows = estimates(results, metric, comparators, x == "round")
    rows = rows[rows["cell"].isin(cells.index)]
    if rows.empty:
        raise InputError(
            "plot: there is nothing to draw\n"
            "  fix: loosen `where`, or run the study with curve_points above 0"
        )
    across = rows[x] if x in known[:2] else rows["cell"].map(cells[x])
    return rows.assign(x=across, line=rows["cell"].map(_labels(cells, x)))


def plot(
    results: Results,
    x: str,
    metric: str | None,
    comparator: str | None,
    where: Mapping[str, object],
    ax: Axes | None,
    style: dict[str, Any],
) -> Axes:
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    rows = _points(results, x, metric, comparator, where)
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    values = [one for one in rows["x"].unique() if one != ""]
    is_numeric = all(as_number(one) is not None for one in values)
    place = {one: float(one) if is_numeric else i for i, one in enumerate(values)}
    handles = ax.get_legend_handles_labels()[0]
    for number, (label, points) in enumerate(rows.groupby("line", sort=False)):
        if list(points["x"]) == [""]:  # a learner without this axis is the same all along it
            points = points.iloc[[0] * len(values)].assign(x=values)
        points = points.assign(x=points["x"].map(place)).sort_values("x")
        look: dict[str, Any] = {
            "linestyle": _STYLES[number // 10 % 4] if is_numeric else "",
            "marker": "" if x == "round" else "o",
        }
        (line,) = ax.plot(
            points["x"],
            points["mean"],
            **{"label": _as_text(str(label)) or " ", **look, **normalize_kwargs(style, Line2D)},
        )
        handles.append(line)
        bounds = points["x"], points["ci_low"], points["ci_high"]
        if is_numeric and len(points) > 1:
            ax.fill_between(*bounds, color=line.get_color(), alpha=0.2, linewidth=0)
        else:
            ax.vlines(*bounds, color=line.get_color())
    if is_numeric:
        ax.set_xscale(_scale_for(list(place.values())))
        if ax.get_xscale() == "linear" and all(one % 1 == 0 for one in place.values()):
            ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    else:
        ax.set_xticks(range(len(values)), [_as_text(one) for one in values])
    ax.set_yscale(_scale_for(rows["mean"]))
    against = (
        ""
        if metric or x == "comparator_norm"
        else " against " + " or ".join(rows["comparator"].unique())
    )
    ax.set(xlabel=_as_text(x), ylabel=_as_text(f"mean {metric or 'regret'}{against}"))
    # Given in full, since a legend would otherwise hide a name that starts with an underscore.
    if handles := [one for one in handles if str(one.get_label()).strip()]:
        ax.legend(handles, [str(one.get_label()) for one in handles])
    return ax
