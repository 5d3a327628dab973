import html
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._errors import InputError
from ._tables import read_table

_SHARE = "contagion_share"


class Result:
    """What a command found. ``result["parameters"]`` and so on are the keys of its JSON."""

    def __init__(self, command: str, json: dict[str, Any], out: Path, report: Path | None) -> None:
        self.command = command
        self.json = json
        self.warnings: list[str] = json["warnings"]
        self.out = out
        """The run folder, or the file of ``table``."""
        self.report = report
        """The HTML report, which a notebook shows."""
        # Read now, since a later run may overwrite the files.
        names = {"draws": out / "draws.csv", "triggered": out / "triggered.csv", "table": out}
        self._tables = {name: read_table(path) for name, path in names.items() if path.is_file()}
        self._page = report.read_text(encoding="utf-8") if report else None

    def __getitem__(self, key: str) -> Any:
        return self.json[key]

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise AttributeError(f"This result of {self.command} has no {name}.")
        return self._tables[name]

    @property
    def has_draws(self) -> bool:
        """Draws come from sampling events or counts with places."""
        return "draws" in self._tables

    @property
    def draws(self) -> pd.DataFrame:
        """The draws of all chains, one to a row."""
        return self._table("draws")

    @property
    def table(self) -> pd.DataFrame:
        """The fitted curve, the forecast, the nowcast or the simulation."""
        return self._table("table")

    @property
    def triggered(self) -> pd.DataFrame:
        """Each event's ``probability`` of having been triggered. Its ``row`` counts from 1."""
        return self._table("triggered")

    @cached_property
    def posterior(self) -> dict[str, npt.NDArray[np.float64]]:
        """Each variable as an array of chains by draws, as ArviZ's ``from_dict`` takes."""
        names = [name for name in self.draws if name[0] != "." and not name.endswith("__")]
        wide = self.draws.pivot(index=".chain", columns=".iteration", values=names)
        return {name: wide[name].to_numpy(dtype=float) for name in names}

    def summary(self) -> pd.DataFrame:
        """The estimates, or else the table."""
        found = self.json.get("parameters", {}) | {_SHARE: self.json.get(_SHARE)}
        estimates = {name: row for name, row in found.items() if isinstance(row, dict)}
        if estimates:
            return pd.DataFrame.from_dict(estimates, orient="index")
        return self._tables.get("table", pd.DataFrame())

    def plot(self) -> Any:
        """Draws one chart with Matplotlib, and returns its figure. The report has the rest."""
        from ._plot import plot_draws, plot_table

        if self.has_draws:
            return plot_draws(self.draws[self.summary().index.intersection(self.draws.columns)])
        figure = plot_table(self._table_to_plot())
        if figure is None:
            raise InputError("This result has no chart in Python. See its report, or summary().")
        return figure

    def _table_to_plot(self) -> pd.DataFrame:
        if "curve" in self.json:
            return pd.DataFrame({key: self["curve"][key] for key in ("date", "observed", "fitted")})
        if self.command != "forecast" or "periods" not in self.json:
            return self._tables.get("table", pd.DataFrame())
        # A forecast on a map, summed over the map.
        starts = [period["start"] for period in self["periods"]]
        fans = [(one["name"], pd.DataFrame(one["by_period"])) for one in self["scenarios"]]
        return pd.concat(
            fan.add_prefix("cases_").assign(scenario=name, date=starts) for name, fan in fans
        )

    def __repr__(self) -> str:
        lines = [f"Result of hawkes {self.command}"]
        if "conclusion" in self.json:
            lines += [self["conclusion"]["headline"], self["conclusion"]["text"]]
        if "level" in self.json:
            lines.append(f"The intervals hold {100 * self['level']:g}%.")
        summary = self.summary()
        if summary is self._tables.get("table"):
            lines.append(repr(summary))
        else:
            # pandas would hide the middle columns, which hold the intervals.
            lines.append(summary.to_string(float_format="{:.4g}".format))
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings])

    def _repr_html_(self) -> str | None:
        if self._page is None:
            return None
        # In a frame, the page's styles cannot reach the notebook's.
        return (
            f'<iframe sandbox title="Report" srcdoc="{html.escape(self._page)}" '
            'style="width: 100%; height: 50em; border: 0"></iframe>'
        )
