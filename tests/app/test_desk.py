"""What the page's controls do to a study, and what it says of it, with no browser."""

import asyncio
import re
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

import cgeopt
from cgeopt.app import tasks, typed
from cgeopt.app.desk import Desk
from cgeopt.app.draft import Draft
from cgeopt.app.shown import Asked, Intake
from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.progress import silent
from cgeopt.study.fiscal import SPENDING_USES, Spending
from cgeopt.study.yearly import with_history

TEXT = """years = { last = 1399, lookahead = 1 }
welfare = { rule_years = 5, tail_years = 1 }
[oil]
price = 70

# About the first.
[scenarios.a]
rule = "fixed-share"
share = 0.1

# About the second.
[scenarios.b]
label = "Mine"
rule = "fixed-share"
share = 0.73
"""


@pytest.fixture
def draft(tmp_path):
    return Draft(tomlkit.parse(TEXT), tmp_path)


def asked(draft):
    return Asked(draft.study.path, draft.text, "", "en", tuple(draft.colours))


def test_a_pasted_forecast_keeps_the_years_before_it():
    old, new = {"2022": 100, "2024": 80, "2028": 40}, {"2026": 60, "2030": 55}
    assert with_history(old, new, 2022, 2025) == {"2022": 100, "2024": 80, "2025": 70, **new}
    assert with_history(90, new, 2022, 2025) == {"2025": 90, **new}
    assert with_history(90, 60, 2022, 2025) == {"2025": 90, "2026": 60}
    assert with_history(old, {"2022": 5}, 2022, 2025) == {"2022": 5}


def test_values_that_look_like_years_are_not_taken_for_them():
    for pasted in ("2025\t2100\n2030\t2200", "2030\t2200\n2025\t2100"):
        assert typed.series(pasted) == {"2025": 2100, "2030": 2200}
    with pytest.raises(InputError, match="could be the years"):
        typed.series("2025\t2030\n2100\t2200")
    assert typed.series("Year\tValue\n2025\t2030\n2100\t2200") == {"2025": 2030, "2100": 2200}


SHARES = st.integers(0, 100).map(lambda points: points / 100)
SERIES = st.dictionaries(st.integers(2020, 2040).map(str), SHARES, min_size=1, max_size=3)


@settings(max_examples=50)
@given(st.lists(st.tuples(st.sampled_from(SPENDING_USES), SHARES | SERIES), min_size=1, max_size=4))
def test_the_other_uses_make_up_the_rest_in_each_year(moves):
    shares = dict(zip(SPENDING_USES, (0.3, 0.4, 0.3, 0.0), strict=True))
    for use, share in moves:
        shares = typed.with_shares(shares, use, share)
        made = Spending.model_validate(shares).model_dump()[use]
        for year, wanted in share.items() if isinstance(share, dict) else [("2030", share)]:
            assert (made[year] if isinstance(made, dict) else made) == wanted


def test_a_rule_that_is_chosen_again_has_its_keys_and_a_new_one_can_start(draft):
    for rule in ("reference-price", "path", "gdp-share", "fixed-share"):
        draft.change(draft.with_rule("b", rule))
        assert draft.check().scenario("b").rule_name == rule
    assert tomllib.loads(draft.text) == tomllib.loads(TEXT)
    assert draft.with_rule("a", "reference-price")["scenarios", "a", "price"] == 70


def test_a_study_that_would_not_reopen_is_not_given_and_its_fault_names_the_box(draft, tmp_path):
    draft.change(draft.with_rule("b", "reference-price") | {("scenarios", "b", "price"): None})
    with pytest.raises(InputError) as refused:
        draft.zipped()
    desk = Desk(tmp_path, "en")
    desk.draft = draft
    assert desk.say(refused.value) == "'Reference price (Mine)' is empty. Fill it in."


def test_an_upload_is_refused_under_its_own_name_with_its_key_set_apart(tmp_path):
    desk = Desk(tmp_path, "fa")
    upload = desk.receive([("typo.toml", b"oil.prize = 60")], as_sam=False)
    with ThreadPoolExecutor(1) as thread:  # a browser's tests may hold this thread's loop
        thread.submit(asyncio.run, upload).result()
    assert desk.say(desk.refusal).startswith("typo.toml: «\u2068oil.prize\u2069»")


def test_a_change_to_the_file_from_outside_is_noticed(tmp_path):
    (own := tmp_path / "own.toml").write_text(TEXT)
    draft = Draft.of_file(own, tmp_path / "desk", is_own=True)
    draft.change({("oil", "price"): 50})
    assert not draft.is_changed_outside()
    own.write_text(TEXT + "# Later.\n")
    assert draft.is_changed_outside()
    draft.save()
    assert not draft.is_changed_outside()


def test_a_new_key_stays_above_the_comments_of_other_tables(draft):
    draft.change({("scenarios", "a"): None})
    draft.change({("oil", "last_year"): 1398})
    assert "price = 70\nlast_year = 1398\n\n# About" in draft.text


def test_a_scenario_keeps_its_colour_when_another_is_removed(draft):
    before = tasks.charts(asked(draft), silent).swatches
    draft.change({("scenarios", "a"): None})
    assert tasks.charts(asked(draft), silent).swatches["b"] == before["b"] != before["a"]
    assert before["b"] in tasks.verdict(asked(draft), silent).gains
    draft.change({("scenarios", "c"): {"rule": "none"}})
    assert draft.colours == ["c", "b"]


def test_a_long_verdict_leaves_its_definition_to_the_details(draft, monkeypatch):
    monkeypatch.setattr(tasks, "_LONGEST_VERDICT", 0)
    verdict, meaning = tasks.verdict(asked(draft), silent), Message("verdict.meaning")[:30]
    assert "Mine" in verdict.sentence and meaning not in verdict.sentence
    assert meaning in verdict.details and "gain best" in verdict.gains


def test_no_policy_is_marked_best_under_a_fixed_exchange_rate(draft):
    draft.change({("closure", "exchange_rate"): "fixed"})
    assert "gain best" not in tasks.verdict(asked(draft), silent).gains


def test_the_doubts_and_the_fault_of_a_new_project_reach_the_page(tmp_path, monkeypatch):
    sam = replace(cgeopt.load_study().read_sam(), notes=("A doubt.",))
    project = tasks.Project(tmp_path / "study.toml", tmp_path / "sam.xlsx", sam)
    monkeypatch.setattr(tasks, "_saved_sam", lambda _: None)
    monkeypatch.setattr(cgeopt, "init", lambda *_, **__: project)
    assert tasks.study_on_sam(Intake(tmp_path), tmp_path, "en", silent)[1] == ["A doubt."]
    project = replace(project, fault="No wages.")
    with pytest.raises(InputError, match=re.escape("No wages.")):
        tasks.study_on_sam(Intake(tmp_path), tmp_path, "en", silent)
