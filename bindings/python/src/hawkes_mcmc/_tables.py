"""Data frames, to and from the program's files."""

from pathlib import Path

import pandas as pd


def write_table(table: pd.DataFrame | pd.Series, path: Path) -> Path:
    frame = pd.DataFrame(table).copy(deep=False)
    # An index of dates, or one with a name, is data. Others only count the rows.
    if isinstance(frame.index, (pd.DatetimeIndex, pd.PeriodIndex)) and frame.index.name is None:
        frame = frame.rename_axis("date")
    frame = frame.reset_index([name for name in frame.index.names if _is_new(name, frame)])
    for name, times in frame.select_dtypes("datetimetz").items():
        # Midnights stand for dates, which in UTC could fall on the day before.
        if times.dt.normalize().equals(times):
            frame[name] = times.dt.tz_localize(None)
    for name, lengths in frame.select_dtypes("timedelta").items():
        frame[name] = lengths / pd.Timedelta(days=1)
    frame.to_csv(path, index=False, na_rep="NA")
    return path


def _is_new(name: object, frame: pd.DataFrame) -> bool:
    return name is not None and name not in frame.columns


def read_table(path: Path) -> pd.DataFrame:
    # Names and codes stay as they are written: "06037", or Namibia's "NA".
    names = dict.fromkeys(["region", "location", "series", "scenario"], str)
    table = pd.read_csv(
        path, dtype=names, keep_default_na=False, na_values=[""], float_precision="round_trip"
    )
    if "date" in table and table["date"].astype(str).str.fullmatch(r"\d{4}-\d\d-\d\d").all():
        table["date"] = pd.to_datetime(table["date"])
    return table
