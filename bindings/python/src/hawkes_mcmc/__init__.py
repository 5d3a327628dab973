"""Self-exciting (Hawkes) models of epidemics and other events.

Each function runs the command of its name, on a data frame or a file. Options are the command's
flags in snake case, and ``print(usage("mcmc"))`` lists them::

    spread_times=True               --spread-times
    cumulative=False                --no-cumulative, or no flag if there is no such form
    marks=["age", "sex"]            --marks age,sex
    fix={"sigma_t": 5}              --fix sigma_t=5
    lockdown=[(9, 20), (40, 50)]    the flag, once for each pair
    region_table=frame              a data frame in place of a file
    from_="2020-03-01"              --from, since Python reserves the word

Without ``out``, a result's files last until Python exits.
"""

from ._commands import analyse, fit, forecast, mcmc, nowcast, simulate
from ._errors import HawkesError, HawkesWarning, InputError
from ._process import usage
from ._result import Result

__all__ = [
    "HawkesError",
    "HawkesWarning",
    "InputError",
    "Result",
    "analyse",
    "fit",
    "forecast",
    "mcmc",
    "nowcast",
    "simulate",
    "usage",
]
