"""Results as an xarray Dataset, with a dimension for each axis of the sweep."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from cabsim._core import InputError
from cabsim._selection import as_number
from cabsim.language import Array

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from cabsim._results import Results

_OF_SUMMARY = (
    "mean_regret",
    "std_error",
    "ci_low",
    "ci_high",
    "q05",
    "median",
    "q95",
    "seeds",
    "comparator_norm",
    "mean_loss",
)
_OF_CURVES = ("mean_regret", "std_error", "ci_low", "ci_high")
_OF_METRICS = ("mean", "std_error", "ci_low", "ci_high", "q05", "median", "q95")
_MOST_NUMBERS = 200_000_000


def _coordinates(texts: list[str]) -> list[Any]:
    numbers = [number for text in texts if (number := as_number(text)) is not None]
    if len(set(numbers)) < len(texts):
        return texts
    return (
        [int(one) for one in numbers]
        if all(one.is_integer() and abs(one) < 2**53 for one in numbers)
        else numbers
    )


class _Grid:
    def __init__(self, axes: pd.DataFrame) -> None:
        # `algorithm` is no dimension where the learner's name tells it.
        if "algorithm" in axes and axes.groupby("learner")["algorithm"].nunique().max() == 1:
            axes = axes.drop(columns="algorithm")
        values = {name: [one for one in axes[name].unique() if one] for name in axes.columns}
        self.coordinates = {
            f"axis_{name}"
            if name in (*_OF_SUMMARY, "comparator", "metric", "round", "seed", "regret")
            else str(name): _coordinates(texts) if name != "learner" else texts
            for name, texts in values.items()
        }
        self.dimensions = list(self.coordinates)
        self.check_size(1)
        self.cell = np.full([len(texts) for texts in values.values()], -1)
        for number, row in enumerate(axes.itertuples(index=False)):
            # A cell without an axis is the same all along it.
            self.cell[
                tuple(
                    texts.index(text) if text else slice(None)
                    for texts, text in zip(values.values(), row, strict=True)
                )
            ] = number
        self.cells = len(axes)

    def check_size(self, for_each: int) -> None:
        if (
            for_each * math.prod(len(self.coordinates[name]) for name in self.dimensions)
            > _MOST_NUMBERS
        ):
            raise InputError(
                "to_xarray: a grid of all the axes would be too large\n"
                "  fix: leave out curves and seeds, or use the data frames"
            )

    def spread(
        self, rows: pd.DataFrame, inner: list[str], values: Array, last: list[str]
    ) -> tuple[list[str], Array]:
        """`values` has a row for each of `rows`, which are told apart by their cell and `inner`."""
        for name in inner:
            self.coordinates.setdefault(name, list(rows[name].unique()))
        places = [
            rows[name].map({one: i for i, one in enumerate(self.coordinates[name])}).to_numpy()
            for name in inner
        ]
        shape = (*(len(self.coordinates[name]) for name in inner), *values.shape[1:])
        self.check_size(math.prod(shape))
        by_cell = np.full((self.cells + 1, *shape), np.nan)  # the last is for places without a cell
        by_cell[(rows["cell"].to_numpy(), *places)] = values
        return [*self.dimensions, *inner, *last], by_cell[self.cell]


def to_xarray(results: Results, curves: bool, seeds: bool) -> xr.Dataset:
    import xarray as xr

    grid = _Grid(results.axes)
    variables: dict[str, Any] = {}

    def add(rows: pd.DataFrame, inner: list[str], prefix: str, columns: tuple[str, ...]) -> None:
        variables.update(
            {
                prefix + name: grid.spread(rows, inner, rows[name].to_numpy(float), [])
                for name in columns
                if name in rows
            }
        )

    add(results.summary, ["comparator"], "", _OF_SUMMARY)
    if seeds:
        variables["regret"] = grid.spread(results.summary, ["comparator"], results.regret, ["seed"])
    if results.metrics is not None:
        add(
            results.metrics.drop_duplicates(["cell", "metric"], keep="last"),
            ["metric"],
            "metric_",
            _OF_METRICS,
        )
    if curves:
        timed = [results.curves] + ([] if results.metrics is None else [results.metrics])
        grid.coordinates["round"] = sorted({one for rows in timed for one in rows["round"]})
        add(results.curves, ["comparator", "round"], "curve_", _OF_CURVES)
        for rows in timed[1:]:
            add(rows, ["metric", "round"], "metric_curve_", _OF_METRICS)
    attributes = {
        name: getattr(results, name)
        for name in ("name", "fingerprint", "version", "backend", "base_seed")
    }
    return xr.Dataset(variables, grid.coordinates, attributes)
