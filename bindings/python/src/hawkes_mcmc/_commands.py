import atexit
import json
import os
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd

from ._errors import HawkesWarning, InputError
from ._flags import flags_of
from ._process import run
from ._result import Result
from ._tables import write_table

Data: TypeAlias = "pd.DataFrame | pd.Series | str | os.PathLike[str]"


def analyse(data: Data, **options: object) -> Result:
    """Chooses a model for the data, fits it and concludes."""
    return _run("analyse", data, options, out="run")


def mcmc(data: Data, **options: object) -> Result:
    """Samples the posterior of a model of events or counts with places."""
    return _run("mcmc", data, options, out="run")


def fit(data: Data, **options: object) -> Result:
    """Fits a series of counts or of event times, without places."""
    return _run("fit", data, options, out="table.csv", report="report.html")


def forecast(data: "Data | Result", **options: object) -> Result:
    """Forecasts a series, or on a map what follows a run of ``mcmc`` or ``analyse``."""
    if isinstance(data, Result):
        if not data.has_draws:
            raise InputError(
                "Only a run with draws can be continued. To forecast a series, give its data."
            )
        data = data.out
    return _run("forecast", data, options, out="table.csv", report="report.html")


def nowcast(data: Data, **options: object) -> Result:
    """Corrects the latest counts for late reports, whose dates are in ``reported_on``."""
    return _run("nowcast", data, options, out="table.csv")


def simulate(
    kind: Literal["spacetime", "epidemic", "network"] = "spacetime", **options: object
) -> Result:
    """Makes up an outbreak, which is the result's ``table``."""
    return _run(f"simulate {kind}", None, options, out="table.csv", report="report.html")


def _run(command: str, data: "Data | None", options: dict[str, object], **files: str) -> Result:
    """``files`` names the outputs, which are temporary unless the options place them."""
    if options.get("resume") and options.get("out") is None:
        raise InputError("To resume a run, name its folder with `out`.")
    scratch = Path(tempfile.mkdtemp(prefix="hawkes-"))
    atexit.register(_remove, scratch, os.getpid())
    paths = {
        name: _path_of(name, options.get(name), scratch / file)
        for name, file in files.items()
        if name == "out" or options.get(name) is not False
    }
    inputs = [] if command.startswith("simulate") else [_input_of(data, scratch)]
    flags = flags_of(options | paths, command, scratch)
    output, said = run([*command.split(), *flags, "--json", "--", *inputs], scratch)

    # A run of some of the chains prints its summary only when it has one.
    found = json.loads(output or "{}")
    found["warnings"] = list(dict.fromkeys(said + found.get("warnings", [])))
    for text in found["warnings"]:
        warnings.warn(text, HawkesWarning, stacklevel=3)
    report = paths.get("report", paths["out"] / "report.html")
    return Result(command, found, paths["out"], report if report.exists() else None)


def _path_of(name: str, given: object, default: Path) -> Path:
    if given is None:
        return default
    if isinstance(given, (str, os.PathLike)):
        return Path(given).expanduser().absolute()
    raise InputError(f"`{name}` must be a path.")


def _remove(scratch: Path, owner: int) -> None:
    # A forked process inherits its parent's handlers.
    if os.getpid() == owner:
        shutil.rmtree(scratch, ignore_errors=True)


def _input_of(data: object, scratch: Path) -> str:
    if isinstance(data, (pd.DataFrame, pd.Series)):
        return str(write_table(data, scratch / "data.csv"))
    if isinstance(data, (str, os.PathLike)):
        return os.path.expanduser(data)
    raise InputError("`data` must be a data frame, a series or the path of a file.")
