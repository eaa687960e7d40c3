from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from cabsim import _core, _labelled, _plot
from cabsim._messages import in_pythons_words, reworded
from cabsim._preview import Preview

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes


def _require(package: str, method: str) -> None:
    try:
        import_module(package)
    except ImportError as error:
        raise ImportError(
            f"{method}: {package} is missing\n  fix: pip install {package}"
        ) from error


def _no_axes() -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame()


def _columns(frame: pd.DataFrame | None, names: list[str]) -> list[tuple[str, Any]]:
    if frame is None:
        return []
    arrays = {name: frame[name].to_numpy() for name in names}
    return [
        (name, one.copy() if one.dtype.kind in "if" else one.tolist())
        for name, one in arrays.items()
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What results.h5 holds. `summary` and `curves` have the columns of the CSV files."""

    name: str
    study: str
    overrides: list[str]
    fingerprint: str
    backend: str
    version: str
    base_seed: int
    seeds: int
    summary: pd.DataFrame
    curves: pd.DataFrame
    regret: npt.NDArray[np.float64]  # [row of the summary, seed], NaN beyond the row's seeds
    scale_regret: npt.NDArray[np.float64] | None  # None unless some loss is linear
    direction_regret: npt.NDArray[np.float64] | None
    directions: list[npt.NDArray[np.float64]]
    notes: list[str]
    warnings: pd.DataFrame  # kind, cell, message
    _preview: Preview | None = None
    tuning: pd.DataFrame | None = None  # None unless a learner has `tune`
    metrics: pd.DataFrame | None = None  # as metrics.csv. None without metrics and tracked names
    last_metrics: pd.DataFrame | None = (
        None  # a row for each (cell, metric), a column for each seed
    )

    axes: pd.DataFrame = field(
        default_factory=_no_axes
    )  # for each cell, its learner and each key that varies, as text
    _main_rows: list[int] = field(default_factory=list)

    def plot(
        self,
        x: str = "round",
        *,
        metric: str | None = None,
        comparator: str | None = None,
        where: Mapping[str, object] | None = None,
        ax: Axes | None = None,
        **style: object,
    ) -> Axes:
        """Draws mean regret, or a metric, with 95% bands, and returns the matplotlib axes.

        `x` is "round", an axis of the sweep, or "comparator_norm". `where` picks cells, as in
        {"dimension": 4}. Other keywords go to matplotlib's `plot`.
        """
        _require("matplotlib", "plot")
        return _plot.plot(self, x, metric, comparator, where or {}, ax, style)

    def to_latex(self, *, metric: str = "", comparator: str = "", columns: str = "") -> str:
        """A booktabs table of the means at the horizon, as `cabsim table` prints it.

        `columns` is the axis that goes across, "learner" or "none".
        """
        bounds = ["cell", "ci_low", "ci_high"]
        with in_pythons_words():
            return _core.latex_table(
                _columns(self.axes, list(self.axes.columns)),
                _columns(self.summary, [*bounds, "comparator", "mean_regret", "seeds"]),
                _columns(self.metrics, [*bounds, "metric", "mean"]),
                list(zip(self.warnings["kind"], map(int, self.warnings["cell"]), strict=True)),
                comparator,
                metric,
                columns,
            )

    def to_xarray(self, *, curves: bool = False, seeds: bool = False) -> xr.Dataset:
        """The sweep, by its axes. `curves` adds the dimension `round`, and `seeds` adds `seed`."""
        _require("xarray", "to_xarray")
        return _labelled.to_xarray(self, curves, seeds)

    def __repr__(self) -> str:
        return f"<cabsim.Results {self.name!r}: {len(self.summary)} rows, {self.seeds} seeds>"

    def _repr_html_(self) -> str | None:
        """The main figure and the top of the table, for notebooks."""
        if self._preview is None:
            return None
        return (
            f"<p><b>{html.escape(self.name)}</b>: {self.seeds} seeds on "
            f"{html.escape(self.backend)}. <code>.summary</code> has all {len(self.summary)} "
            f"rows.</p>{self._preview.figure()}{self._preview.table}"
        )


def results_from(fields: dict[str, Any]) -> Results:
    import pandas as pd  # here, so that the command starts without it

    summary = pd.DataFrame(fields["summary"]).astype({"in_domain": bool})
    measured = pd.DataFrame(fields["curves"])
    described = summary.iloc[:, : list(summary.columns).index("mean_regret")]
    converted: dict[str, Any] = {
        "summary": summary,
        "curves": described.take(measured.pop("row").to_numpy())
        .reset_index(drop=True)
        .join(measured),
        "directions": [np.array(direction) for direction in fields["directions"]],
        "warnings": pd.DataFrame(
            [(kind, cell, reworded(text)) for kind, cell, text in fields["warnings"]],
            columns=["kind", "cell", "message"],
        ),
        "axes": pd.DataFrame(fields["axes"]).rename_axis("cell"),
        "_main_rows": fields.pop("main_rows"),
        "_preview": Preview(*fields["_preview"]),
    }
    flags = {"in_domain": bool, "chosen": bool}
    converted["tuning"] = pd.DataFrame(fields["tuning"]).astype(flags) if fields["tuning"] else None
    converted["metrics"] = converted["last_metrics"] = None
    if fields["metrics"]:
        scores = pd.DataFrame(fields["metrics"])
        cells = summary.iloc[:, : list(summary.columns).index("comparator")].drop_duplicates("cell")
        taken = {name: f"parameter_{name}" for name in scores.columns[1:]}
        converted["metrics"] = cells.rename(columns=taken).merge(scores, on="cell")
        converted["last_metrics"] = pd.DataFrame(
            fields["last_metrics"].reshape(-1, fields["seeds"]),
            index=pd.MultiIndex.from_frame(scores[["cell", "metric"]].drop_duplicates()),
        )
    for name in ("regret", "scale_regret", "direction_regret"):
        converted[name] = fields[name].reshape(-1, fields["seeds"]) if fields[name].size else None
    return Results(**(fields | converted))


def load(folder: str | PathLike[str]) -> Results:
    """Reads the results in a folder, or a results.h5 itself."""
    with in_pythons_words():
        return results_from(_core.load(folder))
