import numpy as np
import pandas as pd
import pytest

import hawkes_mcmc as hawkes
from hawkes_mcmc._flags import flags_of
from hawkes_mcmc._tables import read_table, write_table

CASES = pd.DataFrame({"date": pd.date_range("2024-03-01", periods=3), "cases": [3, 5, 4]})


@pytest.mark.parametrize(
    "options, flags",
    [
        (dict(spread_times=True, seed=np.int64(1), draws=None), ["--spread-times", "--seed=1"]),
        (dict(fix={"a": 1.5, "b": 2}), ["--fix=a=1.5,b=2"]),
        (dict(bbox=np.array([-1.5, 0, 1, 2])), ["--bbox=-1.5,0.0,1.0,2.0"]),
        (dict(from_=pd.Timestamp("2024-03-01")), ["--from=2024-03-01"]),
        (dict(lockdown=[(1, 2), (5, 6)]), ["--lockdown=1,2", "--lockdown=5,6"]),
        (dict(cumulative=False, overwrite=False), ["--no-cumulative"]),
    ],
)
def test_options_become_flags(options, flags, tmp_path):
    assert flags_of(options, "fit", tmp_path) == flags


def test_a_table_keeps_its_digits_codes_and_dates(tmp_path):
    table = pd.DataFrame({"t": [1 / 3, 0.1 + 0.2], "region": ["06037", 'Zürich, "Ost"']})
    days = pd.date_range("2024-03-01", periods=2)
    dated = table.set_index(days.tz_localize("Asia/Tokyo"))
    read = read_table(write_table(dated, tmp_path / "table.csv"))
    assert read.to_dict("list") == {"date": list(days), **table.to_dict("list")}
    assert list(read_table(write_table(table[::-1], tmp_path / "table.csv"))) == ["t", "region"]


def test_bad_input_has_the_programs_message_and_meets_no_shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "$(touch made); 'x'"
    with pytest.raises(hawkes.InputError) as caught:
        hawkes.fit(CASES, count=name)
    assert name in str(caught.value)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "data, options, message",
    [
        (CASES, dict(kernal="gamma"), "unknown option '--kernal"),
        (CASES, dict(cumulatve=False), "unknown option '--cumulatve"),
        (CASES, dict(resume=True), "name its folder"),
        (None, {}, "must be a data frame"),
    ],
)
def test_mistakes_are_named(data, options, message):
    with pytest.raises(hawkes.InputError, match=message):
        hawkes.mcmc(data, **options)


def test_a_missing_program_is_explained(monkeypatch):
    monkeypatch.setenv("HAWKES_COMMAND", "absent-hawkes")
    with pytest.raises(hawkes.HawkesError, match="HAWKES_COMMAND"):
        hawkes.fit(CASES)
