import html
import os
import signal
import threading

import matplotlib
import numpy as np
import pandas as pd
import pytest

import hawkes_mcmc as hawkes

matplotlib.use("Agg")
CASES = pd.Series(
    [3, 5, 4, 9, 8, 14, 12, 21, 19, 30], pd.date_range("2024-03-01", periods=10), name="cases"
)


def line_of(result):
    return list(result.plot().axes[0].lines[0].get_ydata())


@pytest.fixture(scope="module")
def events():
    simulation = hawkes.simulate(background=40, seed=1, report=False)
    assert simulation.report is None
    assert len(simulation.plot().axes[0].collections[0].get_offsets()) == simulation["n"]
    return simulation.table[["t", "x", "y"]]


@pytest.fixture(scope="module")
def run(events):
    return hawkes.mcmc(events, background="level", chains=2, draws=50, seed=1)


def test_draws_agree_with_the_summary(run, events):
    assert run["n"] == len(events) == len(run.triggered)
    assert run.draws["xi0"].median() == pytest.approx(run.summary().loc["xi0", "median"])
    assert [axes.get_title() for axes in run.plot().axes][:5] == list(run.summary().index)


def test_the_posterior_has_chains_by_draws(run):
    assert set(run.posterior) == set(run.summary().index)
    assert run.posterior["xi0"].shape == (2, 50)
    np.testing.assert_array_equal(run.posterior["xi0"][1], run.draws["xi0"][50:])


def test_a_notebook_shows_the_report(run):
    assert run.report.read_text(encoding="utf-8") in html.unescape(run._repr_html_())
    assert run.warnings[0] in repr(run)
    assert f"{run['parameters']['xi0']['q97_5']:.4g}" in repr(run)


def test_a_run_is_forecast(run):
    forecast = hawkes.forecast(run, days=3, runs=50, seed=1, report=False)
    assert line_of(forecast) == [day["median"] for day in forecast["scenarios"][0]["by_period"]]


def test_a_series_is_fitted_and_warnings_are_pythons():
    with pytest.warns(hawkes.HawkesWarning, match="only 10 counts") as caught:
        fit = hawkes.fit(CASES, kernel="gamma:2.5,2", seed=1)
    assert caught[0].filename == __file__
    assert fit.table.set_index("date")["observed"].to_dict() == CASES.to_dict()
    assert line_of(fit) == list(fit.table["fitted"])
    with pytest.raises(AttributeError, match="no draws"):
        fit.draws
    with pytest.raises(hawkes.InputError, match="give its data"):
        hawkes.forecast(fit)


def test_a_series_is_analysed(tmp_path):
    analysis = hawkes.analyse(CASES, kernel="gamma:2.5,2", seed=1, out=tmp_path / "a folder")
    assert analysis["conclusion"]["headline"] in repr(analysis)
    assert analysis.report == tmp_path / "a folder/report.html"


def test_late_reports_are_nowcast():
    days = pd.date_range("2024-03-01", periods=40)
    rows = [
        (day, pd.Timedelta(days=delay), count)
        for index, day in enumerate(days)
        for delay, count in enumerate([50, 30, 20])
        if index + delay < len(days)
    ]
    reports = pd.DataFrame(rows, columns=["date", "delay", "cases"])
    nowcast = hawkes.nowcast(reports, reported_on="delay", seed=1)
    assert line_of(nowcast)[-1] == pytest.approx(100, rel=0.15)


def test_an_interrupt_lets_the_program_stop_by_itself(events, tmp_path, capsys):
    is_over = threading.Event()

    def interrupt_once_begun():
        while not is_over.wait(0.1):
            if (tmp_path / "run.json").exists():
                return os.kill(os.getpid(), signal.SIGINT)

    # A background job starts with SIGINT ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt_once_begun).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            hawkes.mcmc(events, background="level", draws=200_000, out=tmp_path)
    finally:
        is_over.set()
        signal.signal(signal.SIGINT, before)
    assert "--resume" in capsys.readouterr().err
