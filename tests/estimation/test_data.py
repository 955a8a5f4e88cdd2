import numpy as np
import pandas as pd
import pytest

from cgeopt.dsge.estimation.data import read_data
from cgeopt.dsge.estimation.specification import specify
from cgeopt.dsge.estimation.transforms import hp_trend, parse_steps, transform
from cgeopt.errors import InputError
from tests.estimation.helpers import AR, SIZE, data_file, model_file

TIME = np.arange(40)
LEVELS = np.exp(5 + 0.01 * TIME + 0.02 * np.random.default_rng(2).standard_normal(40))
JALALI = [f"{1390 + t // 4}Q{t % 4 + 1}" for t in TIME]


@pytest.fixture
def specification(tmp_path):
    return specify(model_file(tmp_path, AR, SIZE))


def steps(values, text):
    return transform(values, parse_steps(text, 4), 4, str)


@pytest.mark.parametrize("weight", [0.5, 677, 1600, 1e7])
def test_the_hp_trend_solves_its_least_squares_problem(weight):
    values = np.where(np.isin(TIME, [0, 7, 8]), np.nan, LEVELS)
    known, bends = np.isfinite(values), np.diff(np.eye(40), 2, axis=0)
    design = np.vstack([np.eye(40)[known], np.sqrt(weight) * bends])
    expected = np.linalg.lstsq(design, np.concatenate([values[known], np.zeros(38)]))[0]
    assert hp_trend(values, weight) == pytest.approx(expected, rel=1e-8)


def test_steps():
    line, seasons = 3 + 0.5 * TIME, np.resize([1, -3, 0.5, 1.5], 40)
    gapped = np.where(TIME == 13, np.nan, line)
    assert steps(gapped + seasons, "seasonal") == pytest.approx(gapped, nan_ok=True)
    assert steps(1.02**TIME, "growth, scale:100")[1:] == pytest.approx(100 * np.log(1.02))
    assert steps(line, "detrend") == pytest.approx(0, abs=1e-12)
    assert steps(line, "demean") == pytest.approx(line - line.mean())
    for text in ("log,hp:677", "LOG, HP(677)", "log, hp ۶۷۷"):
        assert steps(LEVELS, text) == pytest.approx(np.log(LEVELS) - hp_trend(np.log(LEVELS), 677))


def test_a_workbook_with_jalali_quarters_a_gap_and_a_span(tmp_path, specification):
    table = pd.DataFrame({"فصل": JALALI, "تولید": LEVELS}).drop(20)
    table[::-1].to_excel(tmp_path / "data.xlsx", index=False)
    arguments = {"y": "تولید"}, {"y": "growth"}, ("1391q1", "1398Q4")
    frame = read_data(specification, tmp_path / "data.xlsx", None, *arguments).frame
    expected = np.where(np.isin(TIME[4:36], [20, 21]), np.nan, np.diff(np.log(LEVELS))[3:35])
    assert list(frame.index) == JALALI[4:36]
    assert frame.y.to_numpy() == pytest.approx(expected, nan_ok=True)


def test_gregorian_quarters_and_a_column_in_another_case(tmp_path, specification):
    dates = pd.period_range("2001Q2", periods=40, freq="Q").astype(str)
    frame = read_data(specification, data_file(tmp_path, date=dates, Y=LEVELS)).frame
    assert (frame.index[0], frame.index.name) == ("2001Q2", "Quarter")
    assert frame.y.to_numpy() == pytest.approx(LEVELS)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.full(40, 3.0), {}, "'y' is constant"),
        (np.zeros(40), {}, "'y' is constant"),
        (np.full(40, 3e9), {"transforms": {"y": "hp"}}, "constant after its transformation"),
        (1.1**TIME, {"transforms": {"": "growth,scale:100"}}, "constant after"),
        (LEVELS * (TIME != 4), {"transforms": {"y": "log"}}, "cell B6 is 0, which has no log"),
        (np.where(TIME < 5, LEVELS, np.nan), {}, "has 5 values"),
        (LEVELS, {"columns": {"y": "gdp"}}, "has no column 'gdp'"),
        (LEVELS, {"columns": {"z": "y"}}, "'z' is not an observable"),
        (LEVELS, {"transforms": {"y": "logs"}}, "Did you mean 'log'"),
        (LEVELS, {"transforms": {"y": "hp:-1"}}, "Write it as hp:677"),
        (LEVELS, {"transforms": {"y": "log:10"}}, "Write it as log"),
        (LEVELS, {"span": ("2011Q1", None)}, "runs from 1390Q1 to 1399Q4"),
        (LEVELS, {"span": ("1395Q1", "1391Q1")}, "comes before"),
        (LEVELS, {"span": ("1398Q1", None), "transforms": {"": "seasonal"}}, "three years"),
    ],
)
def test_faults(tmp_path, specification, values, options, message):
    with pytest.raises(InputError, match=message):
        read_data(specification, data_file(tmp_path, quarter=JALALI, y=values), **options)


def test_a_bundled_model_refuses_months(tmp_path):
    months = pd.period_range("2001-01", periods=40, freq="M").astype(str)
    with pytest.raises(InputError, match="monthly, and sanctions needs one row for each quarter"):
        read_data(specify("sanctions"), data_file(tmp_path, date=months, gdp=LEVELS))
