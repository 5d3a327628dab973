"""One chart for each kind of result. Only this module needs Matplotlib."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

_MOST_HISTOGRAMS = 12


def plot_draws(draws: pd.DataFrame) -> Any:
    axes = draws.iloc[:, :_MOST_HISTOGRAMS].hist(bins=20, grid=False)
    figure = axes.flat[0].figure
    figure.tight_layout()
    return figure


def plot_table(table: pd.DataFrame) -> Any:
    """None if the table is of no kind that is known here."""
    figure, axes = plt.subplots()
    if "cases_median" in table or "fitted" in table:
        key = next((name for name in ("scenario", "series") if name in table), None)
        for label, rows in table.groupby(key, sort=False) if key else [("", table)]:
            _plot_cases(axes, rows, label)
        axes.set_ylabel("cases")
        axes.legend()
        figure.autofmt_xdate()
    elif "day" in table:
        name = "infections" if "infections" in table else "infected"
        _plot_band(axes, table["day"], table, name, name, name)
        axes.set_xlabel("day")
        axes.legend()
    elif {"t", "x", "y"} <= set(table):
        table.plot.scatter("x", "y", s=6, ax=axes).set_aspect("equal")
    else:
        plt.close(figure)
        return None
    return figure


def _plot_cases(axes: Any, rows: pd.DataFrame, label: str) -> None:
    time = pd.to_numeric(rows["date"].astype(str), errors="coerce")
    if time.isna().any():
        time = pd.to_datetime(rows["date"])
    if "fitted" in rows:
        axes.plot(time, rows["fitted"], label=f"{label} fitted")
    else:
        _plot_band(axes, time, rows, "cases_median", "cases", f"{label} median")
    for name in rows.columns.intersection(["observed", "reported", "cases_observed"]):
        axes.plot(time, rows[name], "k.")


def _plot_band(axes: Any, time: Any, rows: pd.DataFrame, line: str, band: str, label: str) -> None:
    axes.plot(time, rows[line], label=f"{label}, with a 95% interval")
    axes.fill_between(time, rows[f"{band}_q2_5"], rows[f"{band}_q97_5"], alpha=0.25)
