import re
from pathlib import Path

import pytest

import cgeopt
from cgeopt.files import bundled
from cgeopt.fund.rules import RULES
from cgeopt.messages import Words, catalogue
from cgeopt.study.keys import study_keys, study_tables
from cgeopt.study.tree import parse_assignment
from scripts import key_reference
from tests.cge.studies import ANSWERS


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("oil.prise=60", r"'oil.prise' is not a known key. Did you mean 'price'\?"),
        ("econmy.saving=fixed", r"Did you mean 'economy'\?"),
        ("scenario.x.a1=1", r"Did you mean 'scenarios'\?"),
        ("fund.price=60", r"belongs under \[oil\]"),
        ("economy.saving=ramsay", "must be 'ramsey' or 'fixed'"),
        (
            "economy.gdp_growth=3",
            "'economy.gdp_growth': must be from -0.3 to 0.3, but is 3. Write 3% as 0.03",
        ),
        ("fund.return=5%", "'fund.return' must be a number"),
        ("fund.return=nan", "must be a finite number"),
        ("oil.price=-1", "'oil.price': must be at least 0"),
        ("oil.price=true", "is not a number"),
        ("oil.price={ soon = 3 }", "a table by year looks like"),
        ("oil.price={ 1397 = 3", "is not a TOML value"),
        ("oil.price.1400=3", "is a value and not a table"),
        ("oil=3", "'oil' must be a table"),
        ("oil.price", "write KEY=VALUE"),
        ("oil.first_year=2018", "same calendar"),
        ("years.last=1390", "must not be before"),
        ("years.last=5000", "limit of 300 years"),
        ("spending.transfers=0.3", "must sum to 1, but sum to 1.3"),
        ("elasticities.frisch=2", "must be at most -1"),
        ("scenarios.balanced.a2=1.5", "'scenarios.balanced.a2' must be at most 1"),
        ("scenarios.balanced.share=0.1", "not used by the rule 'two-parameter'"),
        ("scenarios.x.rule=gdp_share", r"Did you mean 'gdp-share'\?"),
        ("scenarios.x.rule=path", "'scenarios.x.amounts' is missing"),
        ("scenarios.x.production=4", r"Did you mean 'oil.production'\?"),
        ("scenarios.x.oil.prise=60", r"'scenarios.x.oil.prise' is not a known key"),
        ("scenarios.x.economy.gdp_growth=0.04", "would change the baseline"),
        ("scenarios.x.elasticities.armington=3", "would change the baseline"),
        ("scenarios.baseline.a1=1", "cannot be named 'baseline'"),
        ("scenarios.x=3", "a table of its own"),
        ('shocks=[{on="tariff"}]', "either scale or add"),
        ('shocks=[{on="export_cost",scale=1.1}]', "takes add"),
        ('shocks=[{on="export_cost",add=1.5}]', "must be below 1"),
        ('shocks=[{on="tariff",add=0.1,first_year=2020}]', "in the study's calendar"),
        ('shocks=[{on="tariff",add=0.1,accounts=["c-fod"]}]', r"Did you mean 'c-food'\?"),
        ('oil.activities=["oil"]', r"'oil.activities' names 'oil'.*Did you mean 'a-oil'\?"),
        ("economy.sector_growth.a-oil={ 2020 = 0.01, 2030 = 0 }", "another calendar"),
        ("oil.price={ 2020 = 60, 2030 = 90 }", "another calendar"),
        ("oil.exchange_rate=30915", "times base-year GDP, so a unit must be wrong"),
        ("sam.file=gone.xlsx", "'sam.file' names .*gone.xlsx"),
        ("format=2", "reads format 1"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(cli, assignment, message):
    outcome = cli("run", "--set", assignment)
    assert outcome.status == 2
    assert re.search(message, outcome.err), outcome.err
    assert not Path("reports").exists()


def test_an_empty_study_is_refused(tmp_path):
    (tmp_path / "study.toml").touch()
    with pytest.raises(cgeopt.InputError, match="is empty"):
        cgeopt.load_study(tmp_path)


def test_all_faults_come_together():
    with pytest.raises(cgeopt.InputError) as error:
        cgeopt.load_study(None, {"oil.prise": 1, "fund.return": 2, "years.lookahead": -1})
    assert len(str(error.value).splitlines()) == 3


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a=60", 60),
        ('a="x y"', "x y"),
        ("a=fixed", "fixed"),
        ("a = [1, 2]", [1, 2]),
        ("a=b=c", "b=c"),
    ],
)
def test_set_takes_a_toml_value_or_a_bare_word(text, value):
    assert parse_assignment(text) == ("a", value)


def test_the_defaults_are_those_of_the_answer_key(tmp_path):
    key = cgeopt.load_study(ANSWERS / "iran-ramsey.toml")
    (tmp_path / "short.toml").write_text('[sam]\nfile = "x.csv"\n')
    short = cgeopt.load_study(tmp_path / "short.toml", {"economy.capital_mobility": 0})
    for table in ("economy", "elasticities", "public_capital", "fund", "spending"):
        assert (
            getattr(short.settings, table).model_dump() == getattr(key.settings, table).model_dump()
        )
    assert [(s.name, s.rule) for s in short.scenarios] == [(s.name, s.rule) for s in key.scenarios]


def test_a_study_with_no_sam_changes_only_what_it_states(tmp_path):
    (tmp_path / "cheap.toml").write_text("[oil]\nprice = 60\n")
    study = cgeopt.load_study(tmp_path / "cheap.toml")
    assert study.settings.oil == cgeopt.load_study(None, {"oil.price": 60}).settings.oil
    assert study.read_sam().files == (bundled("sam", "iran-1395.xlsx"),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256"])
def test_a_study_as_windows_saves_it(tmp_path, encoding):
    text = "title = \"درآمد نفت و صندوق توسعه\"\r\n[sam]\r\nfile = 'data\\sam.csv'\r\n"
    (tmp_path / "study.toml").write_bytes(text.encode(encoding))
    study = cgeopt.load_study(tmp_path)
    assert study.settings.title == "درآمد نفت و صندوق توسعه"
    assert study.locate(study.settings.sam.file) == tmp_path / "data" / "sam.csv"


def test_the_reference_page_is_what_the_schema_says():
    page = Path(__file__).parents[2] / "docs/reference/keys.md"
    assert page.read_text(encoding="utf-8") == key_reference.page(), "run scripts/key_reference.py"


def test_a_meaning_is_plain_text_that_says_any_unit_the_reference_leaves_out():
    for name, key in study_keys().items():
        assert not re.search(r"`|\]\(|\|", key.meaning + key.unset), name
        assert not key.meaning.startswith(("Of ", "The same,")), name
        assert key_reference.SAID_IN_MEANINGS.get(key.unit, "") in key.meaning.replace(
            "Year", "year"
        ), name
    assert all(about for _, about in study_tables().values())


def test_every_key_is_described_in_both_languages():
    keys, persian = study_keys(), catalogue("fa")
    assert len(keys) > 90
    assert all(key.label and key.meaning for key in keys.values())
    wanted = {f"{table}.{name}" for name in keys for table in ("setting", "meaning")}
    wanted |= {f"setting.{name}" for name in study_tables()}
    assert {key for key in persian if key.startswith(("setting.", "meaning."))} == wanted
    closures = [choice for name in keys if "closure." in name for choice in keys[name].choices]
    said = [f"choice.{choice}" for choice in closures] + [f"rule.{name}" for name in RULES]
    said += [f"shock.{kind}" for kind in keys["shocks.on"].choices]
    assert [key for key in said if key not in persian] == []


def test_a_key_knows_its_range_and_whether_it_is_whole():
    keys = study_keys()
    assert keys["fund.return"].range == "above -1 and below 1"
    assert keys["economy.gdp_growth"].range == "from -0.3 to 0.3"
    assert (keys["economy.gdp_growth"].default, keys["economy.gdp_growth"].by_year) == (0.03, True)
    whole = ("oil.first_year", "rules.moving-average.window", "risk.paths")
    assert all(keys[name].whole for name in whole) and not keys["fund.return"].whole


@pytest.mark.parametrize("language", ["en", "fa"])
def test_init_comments_each_key_from_the_schema(tmp_path, language):
    project = cgeopt.init(tmp_path, language=language)
    meaning = Words(language).text(study_keys()["economy.time_preference"].meaning)
    assert meaning in project.study.read_text(encoding="utf-8")
    written, iran = cgeopt.load_study(project.study).stated, cgeopt.load_study().stated
    assert written == iran | {"sam": iran["sam"] | {"file": "sam.xlsx"}}
