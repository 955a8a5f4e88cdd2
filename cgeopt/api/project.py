"""`cgeopt.init`: a folder with a SAM workbook and a study file to edit."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from math import isclose
from pathlib import Path
from typing import Any

from cgeopt.accounts.balancing.balance import balance, close_rounding_gaps
from cgeopt.accounts.building.io_draft import sam_in_place_of
from cgeopt.accounts.building.rent import (
    ASSUMED_RENT,
    RENT_SHARE,
    STATE_TAKE,
    check_shares,
    paying,
    rent_notes,
    with_rent,
)
from cgeopt.accounts.reader import read_as_saved
from cgeopt.accounts.reading.other_tables import InputOutputError, SupplyUseError
from cgeopt.accounts.sam import Role, Sam
from cgeopt.accounts.standard.cautions import with_likely_cause
from cgeopt.accounts.standard.form import standard_form
from cgeopt.cge.baseline import in_distress, last_solved_year, plan_baseline
from cgeopt.cge.economy import Economy
from cgeopt.cge.path import solve_path
from cgeopt.countries.build import Built, from_file, from_library
from cgeopt.countries.table import find_table
from cgeopt.errors import InputError, SolveError
from cgeopt.files import StrPath, atomic_folder
from cgeopt.messages import ENGLISH, Message, Option, Words, sentences
from cgeopt.reporting.pages.sam_workbook import write_sam
from cgeopt.study.outlook import outlook_in
from cgeopt.study.study import Study, load_study, study_from
from cgeopt.study.template import iran_keys, own_keys, study_text

_YEARS = range(1300, 2050)


@dataclass(frozen=True)
class Project:
    """What `init` wrote: the `study` file, the SAM's `workbook`, and the `sam` in it.

    `fault` says what must be corrected in the workbook before the study runs, if anything.
    """

    study: Path
    workbook: Path
    sam: Sam
    fault: str = ""


def init(
    folder: StrPath,
    sam: StrPath | None = None,
    *,
    sheet: str | None = None,
    accounts: StrPath | None = None,
    language: str = ENGLISH,
    rent_share: float = RENT_SHARE,
    state_take: float = STATE_TAKE,
    country: str | None = None,
    detailed: bool = False,
    range: str | None = None,
    wage_share: float | None = None,
    year: int | None = None,
) -> Project:
    """Write a study file and a SAM workbook, ready to edit and to run.

    Args:
        folder: gets study.toml, which must not exist yet, and sam.xlsx with an Outlook sheet.
        sam: a file that holds a SAM, an input-output table, or supply and use tables. By
            default, Iran's SAM.
        sheet: the sheet that holds it, where several could.
        accounts: a table of the accounts' roles, or of those that were inferred wrongly.
        language: of the study file's comments.
        rent_share: where oil pays no resource account, the share of its capital income that
            becomes rent. At 0 the SAM stays as it is.
        state_take: the state's share of that rent.
        country: in place of `sam`, a code or name from `cgeopt.countries.available()`.
        detailed: keep all the industries of an OECD table, in place of about 17 sectors.
        range: the cells that hold the SAM and its names, such as "B3:P17".
        wage_share: where one account holds all value added, the share of it that is wages.
        year: the SAM's, Gregorian or Jalali. By default it is the year in the file's name.

    Returns:
        The two files' paths, and the SAM.
    """
    study = Path(folder, "study.toml")
    if study.exists():
        raise InputError(Message("project.exists", file=study))
    if sam is None and (sheet or accounts or range or wage_share is not None):
        raise InputError(Message("project.needs_sam"))
    if year is not None and not (sam is not None and year in _YEARS):
        raise InputError(Message("project.bad_year"))
    check_shares(rent_share, state_take)
    names = (f"sam-{number}.xlsx" if number > 1 else "sam.xlsx" for number in count(1))
    workbook = next(name for name in names if not Path(folder, name).exists())
    on_rent: Sequence[str] = ()
    remarks: Mapping[str, str]
    fault = ""
    if built := _built(country, sam, sheet, detailed):
        unusable = {
            "accounts": accounts,
            "range": range,
            "year": year not in (None, built.year),
            "wage_share": wage_share is not None,
            "rent_share": rent_share != RENT_SHARE,
            "state_take": state_take != STATE_TAKE,
        }
        if options := [Option(name) for name in unusable if unusable[name]]:
            raise InputError(Message("project.built_by_rule", options=options))
        given, (keys, remarks) = built.sam, _built_study(built, workbook)
    elif sam is None:
        given, on_rent = _with_assumed_rent(load_study().read_sam(), rent_share, state_take)
        keys, remarks = iran_keys(workbook), {}
    else:
        stated = {"accounts": accounts, "cells": range, "wage_share": wage_share}
        given, fault = _best_guess(sam, folder, sheet, language, **stated)
        # A SAM that the model cannot use yet is written all the same, so as to be corrected.
        keys = own_keys(workbook, year or _year_in(Path(sam).stem) or 0, [], given.about.unit)
        remarks = {"": Message("template.assumed")}
        if fault:
            # Once its gaps are mended, it should run as if it had never had them.
            with suppress(InputError):
                keys, remarks = _own_study(balance(given), workbook, year)
        else:
            try:
                given, on_rent = _with_assumed_rent(given, rent_share, state_take)
                keys, remarks = _own_study(given, workbook, year)
            except InputError as error:
                fault = with_likely_cause(error.args[0], given)
        if year:
            remarks = {key: said for key, said in remarks.items() if key != "years.base"}

    text = study_text(keys, Words(language), remarks)
    years = _years(keys)
    with atomic_folder(folder, given.files) as draft:
        write_sam(given, draft / workbook, language=language, outlook_years=years)
        (draft / study.name).write_text(text, encoding="utf-8")
    noted = replace(given, notes=(*given.notes, *on_rent))
    return Project(study, Path(folder, workbook), noted, fault)


def _years(keys: Mapping[str, Any]) -> range:
    return range(keys["years"]["base"], keys["years"]["last"] + 1)


def _best_guess(
    file: StrPath, folder: StrPath, sheet: str | None, language: str, **stated: Any
) -> tuple[Sam, str]:
    """The SAM in a file, or one built from its table, and what keeps it from being used."""
    saved = None
    try:
        saved = read_as_saved(file, sheet, guess=True, **stated)
        if not (fault := saved.imbalance or saved.unreadable):
            return close_rounding_gaps(saved.sam), ""
        raise InputError(fault)
    except InputError as refused:
        try:
            # What is stated of a SAM would be lost on another kind of table.
            if stated["accounts"] is not None or stated["cells"] is not None:
                if isinstance(refused, InputOutputError | SupplyUseError):
                    raise InputError(Message("sam_io.not_for_tables", file=file)) from None
                raise refused
            return sam_in_place_of(refused, file, folder, sheet, language, stated["wage_share"]), ""
        except InputError as error:
            if saved is None or error is not refused:
                raise
            return saved.sam, error.args[0]


def _built(
    country: str | None, file: StrPath | None, sheet: str | None, detailed: bool
) -> Built | None:
    """What the library's rules make of a country or an OECD table. None for any other file."""
    if country is not None and file is not None:
        raise InputError(Message("project.country_and_sam"))
    if country is not None:
        return from_library(country, detailed)
    if file is not None and (table := find_table(Path(file), sheet)):
        try:
            return from_file(table, Path(file), detailed)
        except InputError as fault:
            # A table that is only a little out is left to a mapping, which has its own tolerance.
            sums = fault.args[0].facts if fault.args[0].key == "oecd.unbalanced" else {}
            if not (sums and isclose(sums["sales"], sums["costs"], rel_tol=0.01)):
                raise
            return None
    if detailed:
        raise InputError(Message("project.detailed_needs_table"))
    return None


def _built_study(built: Built, workbook: str) -> tuple[dict[str, Any], Mapping[str, str]]:
    if not built.keys:
        return _own_study(built.sam, workbook, built.year)
    return built.keys | {"sam": built.keys["sam"] | {"file": workbook}}, built.remarks


def _with_assumed_rent(sam: Sam, share: float, take: float) -> tuple[Sam, Sequence[str]]:
    """The SAM with rent for each oil activity that pays none, and what to say of it."""
    standard = standard_form(sam)
    oil = _oil_activities(standard)
    lacking = [name for name in oil if name not in paying(standard, oil, Role.RESOURCE)]
    if not (share and (able := paying(standard, lacking, Role.CAPITAL))):
        asked = share and (share, take) != (RENT_SHARE, STATE_TAKE)
        return sam, [*rent_notes(sam), *[Message("rent.not_added")] * bool(asked)]
    # Where profits bypass any account for capital, only the standard form has one.
    sam = with_rent(sam if paying(sam, able, Role.CAPITAL) == able else standard, able, share, take)
    return sam, [sentences(*sam.about.sections[ASSUMED_RENT], Message("rent.how_to_change"))]


def _oil_activities(standard: Sam) -> list[str]:
    activities = [standard.accounts[name] for name in standard.named(Role.ACTIVITY)]
    oil = [each.origin or each.name for each in activities if each.group == "oil"]
    return oil if len(oil) < len(activities) else []


def study_on(sam: StrPath, study: StrPath | None, changes: Mapping[str, Any]) -> tuple[Study, Sam]:
    """A study with another SAM in place of its own.

    With no study, an edit of Iran's SAM runs under Iran's. Any other SAM gets the study that `init`
    would write, since Iran's barrels and rials mean nothing for it.
    """
    file = Path(sam).absolute()
    if not file.is_file():
        raise InputError(Message("project.no_sam", file=sam))
    if find_table(file, changes.get("sam.sheet")):
        raise InputError(Message("oecd.needs_init", file=sam))
    # The study's accounts file still serves an edited copy of its SAM; its sheet may not.
    about_sam = {key: value for key, value in changes.items() if key.startswith("sam.")}
    on_file = {"sam.file": str(file), "sam.sheet": None, **about_sam}
    if study is not None:
        chosen = load_study(study, {**on_file, **changes})
        return chosen, chosen.read_sam()
    iran = load_study(None, on_file)
    given = iran.sam_as_saved()
    outlook: dict[str, Any] = {"outlook": {}} if outlook_in(file) else {}
    if _is_irans(given, in_other_unit="oil.exchange_rate" in changes):
        chosen = study_from({**iran.stated, **outlook}, iran.path, {**on_file, **changes})
        note = Message("project.irans", file=file.name)
    else:
        chosen = study_from(_own_study(given, str(file))[0] | outlook, file, changes)
        note = Message("project.not_irans", file=file.name)
    return chosen, chosen.noted(replace(given, notes=(*given.notes, note)))


def _is_irans(sam: Sam, in_other_unit: bool) -> bool:
    """Whether its workbook has the title and unit of Iran's, or the planner converts the unit."""
    iran = load_study()
    if not set(iran.settings.oil.activities) <= sam.accounts.keys():
        return False
    irans = iran.read_sam().about
    return in_other_unit or (sam.about.title, sam.about.unit) == (irans.title, irans.unit)


def _own_study(
    sam: Sam, workbook: str, year: int | None = None
) -> tuple[dict[str, Any], dict[str, str]]:
    """The keys of a study that runs as it is, with remarks on them. An unusable SAM is refused."""
    oil = _oil_activities(standard_form(sam))
    year = year or _year_in(sam.files[0].stem)
    keys = own_keys(workbook, year or 0, oil, sam.about.unit)
    assumed = ASSUMED_RENT in sam.about.sections
    remarks: dict[str, str] = {
        "": Message("template.assumed"),
        "years.base": Message("template.dated" if year else "template.undated"),
        "economy.oil_keeps_pace": Message(
            "template.rent_grows" if assumed else "template.oil_grows"
        ),
    }
    economy = Economy(study_from(keys, Path("study.toml"), {}), sam)
    # Rent goes to a fixed resource, and an assumed one must not become a brake on growth.
    if oil and (assumed or not _grows_soundly(economy)):
        keys["economy"]["oil_keeps_pace"] = True
    return keys, remarks


def _grows_soundly(economy: Economy) -> bool:
    try:
        baseline = solve_path(economy, plan_baseline(economy, last_solved_year(economy.study)))
    except SolveError:
        return False
    return not in_distress(economy, baseline).any()


def _year_in(name: str) -> int | None:
    """The Gregorian or Jalali year in a file's name, if there is just one."""
    years = set(re.findall(r"(?<!\d)(?:19[5-9]\d|20[0-4]\d|13[5-9]\d|14[0-2]\d)(?!\d)", name))
    return int(years.pop()) if len(years) == 1 else None
