"""The page in a real browser, as a planner uses it."""

import shutil
import time
import zipfile
from urllib.parse import urlsplit

import openpyxl
import pandas as pd
import psutil
import pytest

import cgeopt
from cgeopt.accounts.standard.form import standard_form
from cgeopt.accounts.summary import macro_totals
from cgeopt.files import bundled
from cgeopt.study.keys import study_keys
from tests.app.driving import Server

expect = pytest.importorskip("playwright.sync_api", reason="needs the package playwright").expect

NAME = "<script>alert(1)</script>"
SHORT = f"""# A comment of my own.
title = "{NAME}"
years = {{ last = 1402, lookahead = 2 }}
welfare = {{ rule_years = 8, tail_years = 2 }}
risk = {{ paths = 100000 }}
[scenarios.one]
label = "=1+1 <img src=x>"
rule = "fixed-share"
share = 0.5
"""


class Tab:
    def __init__(self, context, server):
        self.page, self.faults = context.new_page(), []
        own = urlsplit(server.address).netloc
        self.page.set_default_timeout(90_000)
        self.page.on("pageerror", lambda error: self.faults.append(error))
        self.warnings = 0  # that leaving the page would lose work
        self.page.on("dialog", self._asked)
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on("request", lambda r: own in r.url or self.faults.append(r.url))
        self.page.goto(server.address)
        self.find = self.page.locator

    def _asked(self, dialog):
        if dialog.type == "beforeunload":
            self.warnings += 1
            dialog.accept()
        else:
            self.faults.append(dialog)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def choose(self, name, option):
        self.page.get_by_role("combobox", name=name, exact=True).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def upload(self, place, *files):
        with self.page.expect_file_chooser() as chooser:
            self.button("Choose files").nth(place).click()
        chooser.value.set_files(files)

    def download(self, name, file):
        with self.page.expect_download() as download:
            self.button(name).click()
        download.value.save_as(file)
        return file

    def gains(self, unlike=None):
        """The verdict's figures, once they are up to date."""
        if unlike:
            expect(self.find(".gain strong")).not_to_have_text(unlike)
        expect(self.find(".results")).to_have_attribute("data-state", "ready")
        return self.find(".gain strong").all_inner_texts()


@pytest.fixture(scope="module")
def context(browser):
    shared = browser.new_context(viewport={"width": 1024, "height": 600}, reduced_motion="reduce")
    yield shared
    shared.close()


@pytest.fixture
def new_tab(context, request):
    tabs = []

    def opened(server=None):
        tabs.append(Tab(context, server or request.getfixturevalue("server")))
        return tabs[-1]

    yield opened
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.page.close()
    assert faults == []


def figures(gains):
    return [f"\u2066{gain:+z.2f}%\u2069".replace("+0.00", "0.00") for gain in gains]


def test_from_a_country_to_a_report_with_the_numbers_of_the_command(new_tab, cli, tmp_path):
    tab = new_tab()
    tab.choose("Country", "Kazakhstan")
    tab.button("Open").click()
    tab.page.get_by_role("tab", name="More").click()
    for fold, changes in {
        "Years": {"Last year": "2030", "Further years that savers foresee": "0"},
        "Welfare": {"Years that a rule holds": "8", "Years that value what is left": "1"},
    }.items():
        tab.find(".q-item").get_by_text(fold, exact=True).click()
        for name, text in changes.items():
            tab.type(name, text)
    tab.page.get_by_role("tab", name="Main settings").click()
    expect(tab.box("Oil price")).to_be_visible()
    first = tab.gains()
    tab.button("Pin to compare").click()
    expect(tab.find(".gain").last).to_contain_text(f"pinned: {first[-1]}")
    tab.page.get_by_role("slider", name="Share for private investment").press("PageUp")
    expect(tab.box("Share for private investment")).to_have_value("10")
    tab.button("Oil price, year by year").click()
    tab.find(".dialog textarea").fill("Year\tBrent\n2022\t90\n2035\t85\n")
    tab.button("Use these").click()
    expect(tab.find(".dialog")).to_have_count(0)
    expect(tab.box("Oil price")).to_have_value("85")
    shown = tab.gains()
    assert shown != first

    tab.page.reload()
    assert tab.gains() == shown
    expect(tab.box("Oil price")).to_have_value("85")
    tab.button("4. Take away").click()
    report = tab.download("Download the report", tmp_path / "page.xlsx")
    zipfile.ZipFile(tab.download("Download the study", tmp_path / "a.zip")).extractall("mine")

    assert cli("run", "mine", "--out", "out").status == 0
    assert figures(pd.read_csv("out/summary.csv")["welfare_gain"]) == shown
    assert cgeopt.load_study("mine").stated["oil"]["price"] == {"2022": 90, "2035": 85}
    books = [openpyxl.load_workbook(f, read_only=True) for f in (report, "out/results.xlsx")]
    assert list(books[0]["Summary"].values) == list(books[1]["Summary"].values)


def test_an_uploaded_sam_is_balanced_and_has_a_role_corrected(new_tab, tmp_path):
    sam = cgeopt.load_study().read_sam()
    home = sam.named(cgeopt.Role.HOUSEHOLD)[0]
    matrix = sam.matrix.copy()
    good = matrix.loc[sam.named(cgeopt.Role.COMMODITY), home].idxmax()
    matrix.loc[good, home] *= 1.01
    matrix.to_csv(tmp_path / "mine-2016.csv")
    (tmp_path / "letter.csv").write_text("Dear minister,\nno table here.\n")

    tab = new_tab()
    tab.upload(1, tmp_path / "letter.csv")
    expect(tab.find(".alert:visible")).to_contain_text("letter.csv")
    expect(tab.button("Download an example")).to_be_visible()
    tab.button("Another file").click()
    tab.upload(1, tmp_path / "mine-2016.csv")
    expect(tab.find(".alert:visible")).to_contain_text(f"from '{home}' to '{good}'")
    expect(tab.button("Confirm and explore")).to_be_disabled()
    tab.button("Spread the gaps to balance it").click()
    gdp = tab.find(".totals tr", has_text="GDP at market prices").locator("td").nth(1)
    expected = macro_totals(standard_form(sam))["gdp"]
    assert float(gdp.inner_text().replace(",", "")) == pytest.approx(expected, rel=0.005)

    rent, before = sam.named(cgeopt.Role.RESOURCE)[0], tab.find(".totals").inner_text()
    tab.box("Find an account").fill(rent)
    tab.choose(rent, "tax-activity")
    expect(tab.find(".totals")).not_to_have_text(before, use_inner_text=True)
    tab.choose(rent, "labour")
    expect(tab.find(".totals")).to_have_text(before, use_inner_text=True)
    tab.button("Confirm and explore").click()
    expect(tab.find("figure")).to_have_count(6)
    tab.button("4. Take away").click()
    zipfile.ZipFile(tab.download("Download the study", tmp_path / "a.zip")).extractall(tmp_path)
    study = cgeopt.load_study(tmp_path)
    assert (study.read_sam().accounts[rent].role, study.settings.years.base) == ("labour", 2016)


def test_an_uploaded_study_reaches_no_other_file_and_two_tabs_keep_apart(new_tab, tmp_path):
    sam = shutil.copy(bundled("sam", "iran-1395.xlsx"), tmp_path / "elsewhere.xlsx")
    own = f"[sam]\nfile = '{sam}'\n[oil]\nwindfall_gdp_share = 0.05\n"
    (tmp_path / "a.toml").write_text(SHORT.replace("{ last", "{ base = 1395, last") + own)
    (tmp_path / "b.toml").write_text(SHORT)
    one, other = new_tab(), new_tab()
    one.upload(0, tmp_path / "a.toml")
    expect(one.find(".alert")).to_contain_text("a.toml also needs 'elsewhere.xlsx'")
    other.upload(0, tmp_path / "b.toml")
    one.upload(0, sam)
    mine, theirs = one.gains(), other.gains()
    assert mine != theirs

    # A setting with no solution keeps the last charts.
    charts = other.find(".charts").inner_html()
    other.type("Oil price", "5000")
    expect(other.find(".results")).to_have_attribute("data-state", "old")
    expect(other.find(".alert")).to_contain_text("no solution")
    assert other.find(".charts").inner_html() == charts
    one.page.reload()
    assert one.gains() == mine
    other.type("Oil price", "80")
    assert other.gains() == theirs

    other.page.get_by_role("tab", name="Scenarios").click()
    other.button("Copy =1+1 <img src=x>").click()
    expect(other.find(".gain strong")).to_have_text(theirs * 2)
    other.button("Remove =1+1 <img src=x>").click()
    expect(other.find(".gain bdi")).to_have_text(["=1+1 <img src=x>, copy"])
    expect(other.page.get_by_role("heading", level=1)).to_have_text(NAME)

    other.page.get_by_role("tab", name="More").click()
    expect(other.page.get_by_text("Every other setting")).to_be_visible()
    other.find(".q-expansion-item .q-item").evaluate_all("all => all.forEach(e => e.click())")
    expect(other.find("[title='compare.hours']")).to_be_visible()
    shown = other.find(".field > [title]").evaluate_all("all => all.map(e => e.title)")
    elsewhere = ("format", "sam.", "shocks.", "scenarios.", "rules.")
    left = {key for key in study_keys() if not key.startswith(elsewhere)} - {*shown}
    other.type("Report years", "1400, 1401")
    expect(other.find(".figures th", has_text="1401")).to_be_attached()
    other.page.get_by_role("tab", name="Main settings").click()
    expect(other.page.get_by_role("slider")).to_have_count(len(left))

    other.button("فارسی").click()
    expect(other.find("body")).to_have_css("direction", "rtl")
    expect(other.find(".sentence")).to_contain_text("رفاه")
    persian = str.maketrans("0123456789.%", "۰۱۲۳۴۵۶۷۸۹٫٪")
    assert other.gains()[0].replace("\u200e", "") == theirs[0].translate(persian)
    other.button("۴. خروجی").click()
    brief = other.download("دریافت خلاصه", tmp_path / "brief.html").read_text(encoding="utf-8")
    assert 'dir="rtl"' in brief and brief.count("<svg") == 6 and "&lt;script&gt;" in brief
    assert not any(markup in brief for markup in ("<script", "<img", "http"))
    expect(one.find("body")).to_have_css("direction", "ltr")


def test_a_rule_of_ones_own_is_searched_and_leaving_it_unsaved_asks_first(new_tab, tmp_path):
    (study := tmp_path / "a.toml").write_text(SHORT + "phase_in = 0.5\n")
    tab = new_tab()
    tab.upload(0, study)
    tab.gains()
    tab.page.reload()
    tab.page.get_by_role("tab", name="Scenarios").click()
    assert tab.warnings == 0
    tab.button("Add a scenario").click()
    expect(tab.find(".gain")).to_have_count(2)
    assert len(set(tab.gains())) == 1  # the same rule, on the same terms
    tab.page.reload()
    assert tab.warnings == 1

    tab.button("3. Decide").click()
    tab.find(".job", has_text="Risk").click()
    tab.choose("Rule to search", "Scenario 2")
    tab.button("4. Take away").click()
    zipfile.ZipFile(tab.download("Download the study", tmp_path / "a.zip")).extractall(tmp_path)
    assert cgeopt.load_study(tmp_path).settings.risk.search == "scenario-2"
    expect(tab.find("[data-unsaved=true]")).to_have_count(0)
    tab.page.reload()
    assert tab.warnings == 1


def gone(processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while any(map(alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.1)
    return not any(map(alive, processes))


def test_a_job_is_cancelled_saving_asks_first_and_ctrl_c_stops_everything(new_tab, tmp_path):
    (study := tmp_path / "study.toml").write_text(SHORT)
    with Server(tmp_path, study) as server:
        tab = new_tab(server)
        first = tab.gains()
        tab.type("Oil price", "70")
        tab.gains(unlike=first)
        tab.button("4. Take away").click()
        tab.button("Save to study.toml").click()
        tab.find(".dialog").get_by_role("button", name="Cancel").click()
        expect(tab.find(".dialog")).to_have_count(0)
        assert study.read_text() == SHORT
        tab.button("Save to study.toml").click()
        tab.button("Replace").click()
        expect(tab.page.get_by_text("Saved to")).to_be_visible()
        assert study.read_text().startswith(SHORT) and "price = 70" in study.read_text()

        tab.button("3. Decide").click()
        tab.find(".job", has_text="Risk").click()
        expect(tab.box("Random paths")).to_be_visible()

        def start_risk():
            idle = server.family
            tab.button("Run").click()
            expect(tab.find(".progress")).to_contain_text("path")
            return [each for each in server.family if each not in idle]

        working = start_risk()
        tab.button("Cancel").click()
        expect(tab.find(".progress")).to_have_text("Cancelled.")
        assert working and gone(working)

        start_risk()
        tab.page.close()
        family = server.family
        assert server.press_ctrl_c() == 0
        assert gone(family)
    assert server.log.count("\n") == 1, server.log
