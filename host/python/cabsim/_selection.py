"""Picks what a figure shows from the results."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from cabsim._core import InputError

if TYPE_CHECKING:
    import pandas as pd

    from cabsim._results import Results


def unknown(argument: str, name: object, known: Iterable[object]) -> InputError:
    names = list(dict.fromkeys(map(str, known)))
    near = difflib.get_close_matches(str(name), names, 1)
    fix = (
        f'did you mean "{near[0]}"?'
        if near
        else "use one of: " + ", ".join(names[:20])
        if names
        else "add it to the study"
    )
    return InputError(f'{argument}: the results have no "{name}"\n  fix: {fix}')


def as_number(text: object) -> float | None:
    try:
        return float(str(text))
    except ValueError:
        return None


def cells_where(results: Results, where: Mapping[str, object]) -> pd.DataFrame:
    """The rows of `axes` with these values. A cell without such an axis stays."""
    axes = results.axes
    for name, wanted in where.items():
        if name not in axes:
            raise unknown("where", name, axes.columns)
        kept = axes[name] == ""
        for value in wanted if isinstance(wanted, list | tuple | np.ndarray) else [wanted]:
            fits = results.axes[name].map(
                lambda text, value=value: (
                    text == str(value)
                    or (as_number(text) is not None and as_number(text) == as_number(value))
                )
            )
            if not fits.any():
                raise unknown(f'where["{name}"]', value, results.axes[name])
            kept |= fits[axes.index]
        axes = axes[kept]
    return axes


def estimates(
    results: Results, metric: str | None, comparators: list[str] | None, over_time: bool
) -> pd.DataFrame:
    """Rows with `cell`, `mean`, `ci_low` and `ci_high`. The main comparator is the default."""
    if metric is not None:
        if comparators is not None:
            raise InputError("metric: a metric has no comparator\n  fix: give one of the two")
        if results.metrics is None or metric not in set(results.metrics["metric"]):
            raise unknown(
                "metric", metric, [] if results.metrics is None else results.metrics["metric"]
            )
        rows = results.metrics[results.metrics["metric"] == metric]
        return rows if over_time else rows.drop_duplicates("cell", keep="last")
    summary = results.summary
    for name in set(comparators or []) - set(summary["comparator"]):
        raise unknown("comparator", name, summary["comparator"])
    rows = (
        summary.iloc[results._main_rows]
        if comparators is None
        else summary[summary["comparator"].isin(comparators)]
    )
    if over_time:
        rows = results.curves.merge(rows[["cell", "comparator"]])
    return rows.assign(mean=rows["mean_regret"])
