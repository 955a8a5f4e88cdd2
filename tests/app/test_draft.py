"""A study as the page edits it, the files that it may name, and what planners type."""

import io
import shutil
import tomllib
import zipfile

import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

import cgeopt
from cgeopt.app import typed
from cgeopt.app.draft import Draft
from cgeopt.app.folder import named_files, plain_name, read_document, store
from cgeopt.errors import InputError
from cgeopt.files import bundled
from cgeopt.study.fiscal import SPENDING_USES, Spending
from cgeopt.study.keys import study_keys
from cgeopt.study.tree import with_keys

IRAN = bundled("scenarios", "iran.toml")
SPELLINGS = [
    IRAN.read_text(encoding="utf-8").replace("../sam/", ""),
    "oil.price = 60 # mine\nfund = { return = 0.03 }\nscenarios.a.rule = 'none'\n",
    "scenarios = { a = { rule = 'none' } }\n[oil.price]\n1397 = 60\n"
    "[[shocks]]\non = 'tariff'\nadd = 0.1",
    "[scenarios.a]\nrule = 'none'\n[oil]\nprice = 60\n[scenarios.a.fund]\nreturn = 0.02\n",
]
EDITS = st.sampled_from(
    [
        ("oil.price", 55.5),
        ("oil.price", {"1397": 50, "1400": 70}),
        ("oil.price", None),
        ("oil.last_year", 1410),
        ("fund.return", 0.01),
        ("risk.sanctions.chance", 0.1),
        ("title", '<script>"=1+1" ایران'),
        ("shocks", [{"on": "tariff", "add": 0.2}]),
        ("shocks", None),
        ("scenarios.new", {"rule": "fixed-share", "spending": {"transfers": 1.0}}),
        ("scenarios.new", None),
        ("scenarios.a.label", "x"),
        ("scenarios.a.fund", {"return": 0.04}),
        ("scenarios.a", None),
        ("scenarios.save-all", None),
    ]
)


def filled(value):
    if not isinstance(value, dict):
        return value
    return {name: kept for name, each in value.items() if (kept := filled(each)) != {}}


@pytest.mark.parametrize("text", SPELLINGS, ids=["bundled", "dotted", "inline", "scattered"])
@settings(max_examples=15)
@given(edits=st.lists(EDITS, min_size=1, max_size=6))
def test_an_edit_changes_its_key_and_no_other_however_the_file_is_spelt(text, edits):
    draft = Draft(tomlkit.parse(text), bundled("sam"))
    expected = tomllib.loads(text)
    for key, value in [("scenarios.kept", {"rule": "none"}), *edits]:
        draft.change({tuple(key.split(".")): value})
        expected = with_keys(expected, {key: value})
        assert filled(tomllib.loads(draft.text)) == filled(expected)


def test_saving_keeps_comments_and_paths_and_the_zip_holds_all_that_is_named(tmp_path):
    for folder in ("mine", "sam", "desk"):
        (tmp_path / folder).mkdir()
    shutil.copy(bundled("sam", "iran-1395.xlsx"), tmp_path / "sam")
    own = tmp_path / "mine" / "plan.toml"
    shutil.copy(IRAN, own)
    draft = Draft.of_file(own, tmp_path / "desk", is_own=True)
    store([("my prices.csv", b"year,price\n")], draft.folder, keep=True)
    draft.change({("oil", "price"): 61, ("scenarios", "spend-all"): None})
    draft.change({("risk", "history", "file"): "my prices.csv"})
    assert draft.replaced_by_saving() == [own]
    draft.save()

    before, after = (file.read_text(encoding="utf-8") for file in (IRAN, own))
    comments = [line.partition("#")[2] for line in before.splitlines() if "#" in line]
    assert [comment for comment in comments if comment not in after] == []
    saved = cgeopt.load_study(own)
    assert (saved.settings.oil.price.values, len(saved.scenarios)) == ((61,), 3)
    assert saved.settings.sam.file == "../sam/iran-1395.xlsx"
    assert (own.parent / "my prices.csv").is_file()
    names = zipfile.ZipFile(io.BytesIO(draft.zipped())).namelist()
    assert sorted(names) == ["iran-1395.xlsx", "my prices.csv", "study.toml"]


def test_a_study_with_no_scenarios_keeps_the_four_when_one_is_edited(tmp_path):
    draft = Draft(tomlkit.parse("title = 'Mine'"), tmp_path)
    draft.change({("scenarios", "balanced", "a2"): 0.5})
    assert [each.rule.a2 for each in draft.check().scenarios[::3]] == [1.0, 0.5]
    assert draft.get(("oil", "price")) == 80


def test_a_new_rule_gets_only_the_terms_that_all_the_others_share(tmp_path):
    draft = Draft(tomlkit.parse("title = 'Mine'"), tmp_path)
    assert draft.common_terms() == {}
    for name in draft.get(("scenarios",)):
        draft.change({("scenarios", name, "covers"): "all", ("scenarios", name, "phase_in"): 0.25})
    draft.change({("scenarios", "idle"): {"rule": "none"}})
    assert draft.common_terms() == {"covers": "all", "phase_in": 0.25}
    draft.change({("scenarios", "balanced", "phase_in"): 0.5})
    assert draft.common_terms() == {"covers": "all"}


def test_a_series_keeps_the_comment_of_each_year(tmp_path):
    draft = Draft(tomlkit.parse("[oil.price]\n1397 = 60 # IMF\n1400 = 50 # ours\n"), tmp_path)
    draft.change({("oil", "price"): {"1397": 60, "1400": 45.5}})
    assert draft.text == "[oil.price]\n1397 = 60 # IMF\n1400 = 45.5 # ours\n"


def test_columns_that_are_copied_into_a_study_change_no_setting(tmp_path):
    (tmp_path / "o.csv").write_text("year,oil.price,growth\n1397,61,0.02\n1400,52,0.01\n")
    text = "outlook.file = 'o.csv'\noil.windfall_gdp_share = 0.05\n"
    draft = Draft(tomlkit.parse(text + "economy.gdp_growth = { column = 'growth' }"), tmp_path)
    before = draft.study
    assert before.settings.oil.price.values == (61, 52)
    draft.change(draft.without_sheets())
    assert (draft.check().settings, draft.files()) == (before.settings, [])


FILE_KEYS = [name for name, key in study_keys().items() if key.is_file]


@pytest.mark.parametrize("path", ["../other/a.csv", "/other/a.csv", "~/a.csv", r"C:\other\a.csv"])
def test_an_uploaded_study_names_only_files_beside_it(tmp_path, path):
    lines = [f"{table}{key} = '{path}'" for key in FILE_KEYS for table in ("", "scenarios.s.")]
    lines += [f"sensitivity.ranges.\"{key}\" = ['{path}', '{path}']" for key in FILE_KEYS]
    lines += [
        f"oil.price = {{ column = 'p', file = '{path}' }}",
        f"scenarios.s.shocks = [{{ accounts = ['a/b'], add = {{ file = '{path}' }} }}]",
        f"prices = ['{path}', {{ file = '{path}' }}]",
    ]
    text = "\n".join(lines)
    (file,) = store([("../up/study.toml", text.encode())], tmp_path)
    assert file == tmp_path / "study.toml"
    assert tomllib.loads(file.read_text()) == tomllib.loads(text.replace(path, "a.csv"))
    assert named_files(read_document(file), tmp_path) == ["a.csv"]


def test_a_file_that_is_typed_into_the_page_is_also_one_beside_the_study(tmp_path):
    draft = Draft(tomlkit.parse("title = 'Mine'"), tmp_path)
    draft.change({("scenarios", "balanced", "fund"): {"portfolio": "../other/p.toml"}})
    assert draft.check().scenario("balanced").settings.fund.portfolio == "p.toml"


@given(st.text(st.sampled_from("ab./\\~: \0\n<")))
def test_any_name_becomes_one_of_a_file_in_the_folder(name):
    plain = plain_name(name)
    assert plain.strip(".") and not set(plain) & set("/\\~:\0\n<")
    assert plain_name(plain) == plain


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return [("mine.zip", stream.getvalue())]


def test_a_zip_is_unpacked_flat_and_within_limits(tmp_path, monkeypatch):
    assert store(zipped({"../deep/a.csv": "1"}), tmp_path) == [tmp_path / "a.csv"]
    with pytest.raises(InputError, match="cannot be unzipped"):
        store([("mine.zip", b"not one")], tmp_path)
    monkeypatch.setattr("cgeopt.app.folder.MOST_BYTES", 1000)
    with pytest.raises(InputError, match="holds more than"):
        store(zipped({"a.csv": "0" * 1001}), tmp_path)


@pytest.mark.parametrize(
    "pasted",
    [
        "2030\t61.5\r\n2031\t\r\n2035\t1,070\r\n",
        "Year\tPrice\n2030\t61,5\n2035\t1.070",
        "2030\t2031\t2035\n61.5\t\t1070",
        "2030\t2035\n61.5\t1070",
        "\t2030\t2035\nBrent\t61.5\t1070",
        "۲۰۳۰ ۶۱٫۵\n۲۰۳۵ ۱۰۷۰",
    ],
)
def test_a_series_is_read_as_excel_copies_it(pasted):
    assert typed.series(pasted) == {"2030": 61.5, "2035": 1070}


@pytest.mark.parametrize("pasted", ["60\n70\n80", "2030\t1\t2", "2030\t1\n2030\t2", "2030\t=1+1"])
def test_what_is_no_series_is_refused(pasted):
    with pytest.raises(InputError):
        typed.series(pasted)


def test_per_cent_is_never_taken_twice():
    assert typed.series("2030\t5\n2031\t6%", per_cent=True) == {"2030": 0.05, "2031": 0.06}
    assert typed.number("5%", True) == typed.number("5", True) == typed.number("0,05") == 0.05


def test_a_slider_scales_a_series_but_for_the_years_that_must_stay():
    series = {"2020": 80, "2025": 60, "2030": 50, "2040": 0}
    assert typed.scaled(series, 25) == {"2020": 40, "2025": 30, "2030": 25, "2040": 0}
    assert typed.scaled(series, 25, after=2020) == {"2020": 80, "2025": 30, "2030": 25, "2040": 0}


@given(st.lists(st.tuples(st.sampled_from(SPENDING_USES), st.integers(0, 100)), min_size=1))
def test_the_uses_always_sum_to_one(moves):
    shares = dict(zip(SPENDING_USES, (1.0, 0.0, 0.0, 0.0), strict=True))
    for use, points in moves:
        shares = typed.with_share(shares, use, points / 100)
        assert getattr(Spending.model_validate(shares), use) == points / 100
