"""How numbers and lists are said."""

import re
from string import Formatter

import pytest

from cgeopt.messages import Message, Words, catalogue, languages


@pytest.mark.parametrize(
    ("value", "form", "said"),
    [
        (150.0, ".2g", "150"),
        (1234567.0, ".6g", "1,234,567"),
        (12345.0, "+.3g", "+12,345"),
        (-0.00002, "z.4g", "-0.00002"),
        (2e6, "", "2,000,000"),
        (3e-12, ".2g", "3e-12"),
        (0.25, ".1e", "2.5e-01"),
    ],
)
def test_an_ordinary_number_has_no_exponent(value, form, said):
    assert Words().text(value, form) == said


@pytest.mark.parametrize("language", languages())
def test_no_finding_or_caution_asks_for_an_exponent(language):
    assert not [
        key
        for key, text in catalogue(language).items()
        if key.partition(".")[0].endswith(("finding", "found", "caution", "warning", "method"))
        for _, _, form, _ in Formatter().parse(text)
        if form and form[-2:-1].isdigit() and form.endswith("e")
    ]


def test_a_list_is_not_cut_short_by_one_name():
    assert Words().text(list("abcdefg")).endswith("'f' and 'g'")
    assert Words().text(list("abcdefgh")).endswith("'f' and 2 more")


def test_persian_does_not_say_year_twice():
    assert Words("fa").text(1400, "year").startswith("سال")
    assert not [
        k for k, text in catalogue("fa").items() if re.search(r" سال {\w+:year}", f" {text}")
    ]


def test_a_persian_number_does_not_join_the_latin_name_before_it():
    held = [Message("portfolio_found.holding", share=0.3, name=name) for name in "abc"]
    said = Words("fa")("portfolio_found.chosen", aim="", held=held)
    assert "«a»\u200f، ۳۰" in said
    assert said.count("\u200f") == 1
