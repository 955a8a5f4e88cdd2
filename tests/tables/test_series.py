import numpy as np
import pandas as pd
import pytest

from cgeopt.errors import InputError
from cgeopt.tables.series import read_series


def read(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_series(tmp_path / "t.csv")


@pytest.mark.parametrize(
    "text",
    [
        "date,oil,gold\n2020-01,1.5,10\n2020-02,,20\n2020-03,3,30\n",
        "Prices, monthly\n2020\n\nMonth;oil;gold\n;$;$\n"
        "Mar 2020;3;30\nFeb 2020;NA;20\nJan 2020;1,5;10\n\nSource: us",
        ",date,oil,gold,note\n0,2020M01,1.5,10,a\n1,2020M02,#N/A,20,\n2,2020M03,3,30,b\n",
        "year,month,oil,gold\n2020,Jan,1.5,10\n,Feb,-,20\n,Mar,3,30\nAverage,,2.25,20\n",
        "date,oil,gold\n202001,1.5,10\n202002,.,20\n202002,.,20\n202003,3,30\n",
        "oil,gold,date\n1.5,10,2020-01\n,20,2020-02\n3,30,2020-03\n",
    ],
)
def test_the_same_table_saved_in_other_ways(tmp_path, text):
    table = read(tmp_path, text)
    assert (table.frequency, table.periods) == ("monthly", ("2020-01", "2020-02", "2020-03"))
    assert list(table.frame) == ["oil", "gold"]
    np.testing.assert_array_equal(table.frame, [[1.5, 10], [np.nan, 20], [3, 30]])


def test_a_skipped_quarter_is_a_gap_and_cells_keep_their_addresses(tmp_path):
    table = read(tmp_path, "فصل,x\n1400Q1,4\n1399Q4,3\n1399Q2,1\n1399Q1,0\n")
    assert (table.calendar, table.frame.index[0]) == ("jalali", pd.Timestamp("2020-03-20"))
    np.testing.assert_array_equal(table.frame["x"], [0, 1, np.nan, 3, 4])
    assert table.where(1, "x").endswith("cell B4")


def test_decimal_commas_in_figures_as_large_as_a_count_of_days(tmp_path):
    table = read(tmp_path, "Quarter;Oil\n1383Q1;7839,345\n1383Q2;10207,403\n1383Q3;11476,963\n")
    assert list(table.frame["Oil"]) == [7839.345, 10207.403, 11476.963]


def test_an_undated_table_whose_figures_look_like_years(tmp_path):
    table = read(tmp_path, "y,z\n1990,1\n2013,2\n1975,3\n")
    assert (table.frequency, list(table.frame["y"])) == (None, [1990, 2013, 1975])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,x\n2020-01-01,1\n2020-01-02,l2\n2020-01-03,3\n", "cell B3 holds 'l2'"),
        ("date,x\n2020-01-01,1\n2020-01-02,2\n2020-01-03,n0\n", "cell B4 holds 'n0'"),
        ("date,x\n2020-01-01,1\n2020-01-01,2\n", "rows 2 and 3 both have the date"),
        ("date,x\n2020-01-01,1\n2020-01-02,1,200\n", "cell C3.*no name"),
        ("date,x,X\n2020-01-01,1,2\n", "both named"),
        ("2020-01-01,1\n2020-01-02,2\n", "no header"),
        ("asset,2020-01,2020-02\noil,1,2\ngold,3,4\n", "down the first column"),
        ("date\tx\n2020\t950\n2021\t1.020\n2022\t1.150\n2023\t1.300\n", "ambiguous"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_jalali_dates_agree_with_the_exchange(shared, tmp_path):
    both = pd.read_csv(shared / "data/iran/tedpix_daily.csv")
    table = read(tmp_path, both.iloc[:, 1:].to_csv(index=False))
    assert list(table.frame.index.strftime("%Y-%m-%d")) == list(both["date_gregorian"])
    assert table.frequency == "daily"
