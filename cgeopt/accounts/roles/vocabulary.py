"""What accounts are usually called, in several languages and in modellers' codes.

A name is only a hint. The payments decide which kind of account it can be.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from cgeopt.accounts.roles import other_languages
from cgeopt.accounts.sam import FACTORS, Role
from cgeopt.tables.labels import without_accents, words_of

Key = TypeVar("Key")


def _any(words: str) -> re.Pattern[str]:
    """Matches whole words; `*` stands for the rest of a word, and `_` for a space."""
    pattern = "|".join(without_accents(words).split()).replace("*", r"\w*").replace("_", " ")
    return re.compile(rf"(?<!\w)(?:{pattern})(?!\w)")


def _with(
    patterns: Mapping[Key, re.Pattern[str]], more: Mapping[Key, str]
) -> Mapping[Key, re.Pattern[str]]:
    return {k: re.compile(f"{p.pattern}|{_any(more[k]).pattern}") for k, p in patterns.items()}


_TAX = _any(
    "*ضریب* *ضرایب *جمرک* *налог* пошлин* *tax *taxes tax[a-z]{1,4} taxation duty duties "
    "tarr?if* "
    "excise* vat gst tva iva impot* impuesto* arancel* subsid* subvention* customs douane* levy "
    "levies ^t[dimexycfpqsv]$ ^[dimexyfspv]tx$ ^[a-z]{2,4}tx$ ^(idt|trf|tar|itx|ssc|css)$ "
    "^ag_t[dimx]$ social_(security_)?contrib* مالیات* تعرفه* عوارض یارانه* گمرک* "
    "^tr[kly]$ ^(tmm|tee|tssm|tssd|tf)_* " + other_languages.TAX
)
_TAX_KINDS = {
    Role.TAX_EXPORT: _any("export* expta?x [ex]tax [ex]tx tax[ex] taxexp te tee tx tix صادرات*"),
    Role.TAX_IMPORT: _any(
        "import* impta?x tarr?if* mtax mtx taxm taximp tm trf tar ttax customs douane* arancel* "
        "trm tmm m تعرفه* واردات* گمرک*"
    ),
    Role.TAX_DIRECT: _any(
        "direct directs directos? dirta?x inctax incometax [dyfh]tax [dyf]tx tax[dy] taxdir dir "
        "td ty try income corporate personal revenu renta مستقیم درامد*"
    ),
    Role.TAX_ACTIVITY: _any(
        "activit* actividad* act [ap]tax actta?x pro?dta?x taxa taxact production produccion "
        "social* ssc css producer output tip trk trl tf تولید* فعالیت*"
    ),
    Role.TAX_SALES: _any(
        "sales? stax sal(es)?ta?x comtax ctax tax[cs] taxcom vat vattax gst tva iva "
        "products? produits? productos? commodit* com consumption tc trc tss[md] "
        "excise* فروش محصول* کالا* افزوده"
    ),
}
_TAX_KINDS = dict(_with(_TAX_KINDS, other_languages.TAX_KINDS))
# These yield to any other word: "imp" is also short for impuesto, and an excise is a duty too.
_VAGUE_TAX_KINDS = {Role.TAX_EXPORT: _any("exp"), Role.TAX_IMPORT: _any("imp duty duties")}
# The second meaning of a code: c is also for customs, and x for excise.
_OTHER_TAX_KINDS = {Role.TAX_IMPORT: _any("^c_?ta?x$"), Role.TAX_SALES: _any("^x_?ta?x$")}
# In Persian "indirect" is "not direct", and "taxes on production and imports" are no tariff.
_MISLEADING = re.compile(r"غیر.?مستقیم| (and|&|et|y|e|و) (les |las )?(import|واردات)\w*$", re.I)
_INDIRECT = _any("indire*t* indirek* ind indtx itax itx *间接* *間接* *간접* tidak_langsung غیر*")
_MARGIN_KINDS = {
    Role.MARGIN_EXPORT: _any("export* *exp e x tre trce trnsce صادرات*"),
    Role.MARGIN_IMPORT: _any("import* *imp m trm trcm trnscm واردات*"),
    Role.MARGIN_DOMESTIC: _any("domestic *dom d trd trcd trnscd داخلی"),
}
# The first that matches wins, so "capital account" is read before "capital".
_CAPITAL_ACCOUNT = _any("^([ck]ap(ital)?|ka)_(acc*_)?(hh*|house*|gov*|row|ent|firms?|ngo)")
_ROLES: Mapping[Role, re.Pattern[str]] = {
    Role.WORLD: _any(
        "*عالم мир ro_w row rotw world rest_of rd_?m reste_du resto_del ^ext$ ^external foreign$ "
        "^(im|ex)ports$ ^foreign_sector abroad ^exterior exterieur ^wld$ ^roc$ ^bop$ ^otp "
        "^extl ^(foreign|domestic)_trade$ خارج دنیا* جهان"
    ),
    Role.STOCKS: _any(
        "*مخزون запас* dstk vstk stk dstock ^stocks?$ changes?_in_stocks? stock_changes? "
        "stocks?_variation* variation*_des?_stocks? ^inventor* in_inventor* existencias انبار "
        "موجودی"
    ),
    Role.INVESTMENT: _any(
        "*ادخار *استثمار сбережени* инвестици* накоплени* ^s_i ^si$ ^i_s$ sav saving* savinv inv "
        "invest* inversion ahorro epargne accum* acumul* gfcf fbcf cap_acc* capacc* capital_acc* "
        "capital_formation compte_de_capital cuenta_de_capital ^kap_?acc* پس_?انداز سرمایه_?گذاری "
        "^a_i$ [gp]inv [gp]?invst ^gin$ cgds invsav capital_a_c انباشت تشکیل حساب_سرمایه"
    ),
    Role.MARGIN: _any(
        "margin* marg marge* mrg ^tr[a-z]{0,3}_?mr?gn?$ trc trcost* trnsc* ^tr[dme]$ ^trc[dme]$ "
        "transaction* حاشیه*"
    ),
    Role.RESOURCE: _any(
        "f?land* f?lnd ntr natre?s nat_res natural resources? res rents? water terres? tierra "
        "royalt* (oil|gas|res|min)rents? ^f_nr* زمین رانت منابع"
    ),
    Role.LABOUR: _any(
        "العمل *اجور труд* зарплат* f?lab flab* labo* lab[a-z]{1,3} ^l ^l[sud]$ wages? salar* "
        "employee* compensation worker* (un|semi)?_?skil* usk sk fmix mixed travail trabajo "
        "remunera* ^mo کار دستمزد جبران مختلط"
    ),
    Role.CAPITAL: _any(
        "راس_المال капитал f?cap fcap* captl cpl capital kap depreciation ^k ^kd$ fliv* surplus "
        "gos ebe excedent* profits? سرمایه مازاد"
    ),
    Role.HOUSEHOLD: _any(
        "الاسر *عایلی* домохоз* домашни* hh* hoh house* ^h ^h(rur|urb)* rural* urban* decile* "
        "quintile* menage* hogar* consumers? hou npish ^priv$ خانوار* شهری روستایی دهک"
    ),
    Role.GOVERNMENT: _any(
        "*حکوم* правительств* государств* gov* gv[mn]?t gob* gouv* etat ^state$ ^g$ "
        "*gov *govt administrations? apu دولت* ministry_of_finance finance_ministry "
        "^treasury$ ^(state_)?budget$"
    ),
    Role.ENTERPRISE: _any(
        "الشرکات предприяти* ent enterp* entrepri* entr firms? corp* compan* business* societe* "
        "empresa* institutions_financ* financial_instit* شرکت* بنگاه* موسس*"
    ),
    Role.ACTIVITY: _any("activit* actividad* act ^a ^j industries branches? فعالیت*"),
    Role.COMMODITY: _any("commodit* com ^c ^i goods products? produits? productos? کالا* محصول*"),
}
_ROLES = _with(_ROLES, other_languages.ROLES)
_NOT_LABOUR = _any("non_?(lab*|wage*) bukan_tenaga")

_MARKS = (("^a", "c"), ("^act", "com"), (" a$", " c"), ("^activit(?=y|ies)", "commodit"))
_FEWEST_PAIRS = 3

_NOT_CRUDE = _any(
    "seeds? oilseeds? edible vegetable palm olive cooking fats? refin* chemical* petrochem* "
    "products electric* distribution steam supply روغن* فراورده* توزیع پتروشیمی"
)
# Whole words first, then the stems of four-letter codes.
_GROUPS: Mapping[str, re.Pattern[str]] = {
    "oil": _any(
        "oil crude coil ngas oilgas hydrocarb* petrole petroleo natural_gas ^gas$ "
        "petroleum_(and_gas|extraction) نفت گاز_طبیعی"
    ),
    "services": _any(
        "services? servicios? ser srv serv svc [a-z]srv trade trad trac retail wholesale commerce "
        "comercio ^transport(ation)?$ transport(ation)?_(and|storage) trans tran trns ttra comm "
        "communication* hotel* hotl hot restaurant* rest accommodation financ* fins bank* insur* "
        "real estate housing dwelling* buss business admin* adm padm puba public educ* heal* doms "
        "oths oser touris* خدمات بازرگانی حمل آموزش اموزش بهداشت مسکن مستغلات بانک* بیمه"
    ),
    "industry": _any(
        "ind indus* manuf* man mfg [lho]mn oman mining min mine omin quarry* coal ore ores food "
        "foods proc* beve* bev text* clth cloth* leat* wood* pap* prin* chem* petr* pet refin* "
        "rub* rupl plast* glas* cement nmet nmmp met metl metp metal* iron steel mach* equi* "
        "vehi* treq othm elec* elwa utilit* water watr wate cons cnst const construc* energy meat "
        "dair* [a-z]mll fert feed yarn bale tobm ptob ptea pjut foil fveg fsea sref mcoa mnfm "
        "moth صنعت صنایع ساخت معدن معادن برق ساختمان پتروشیمی تولید"
    ),
    "agriculture": _any(
        "agr agri* agro* [ls]agr farm* crops? ocrp cereal* ocer grains? maiz* rice whea* sorg* "
        "puls* oils oilseeds? root* cass* vege* sugr suga sugarcane toba cott* frui* coff* coco* "
        "teal [is]pot leaf gnut barl jute nuts bana flwr hort* livestock oliv catt* milk poul* "
        "eggs smlr fore forest* fish* aqua* elevage peche ganader* pesca کشاورزی زراعت باغداری "
        "دام* جنگل* ماهی* شیلات"
    ),
}
_GROUPS = _with(_GROUPS, other_languages.GROUPS)


@lru_cache(maxsize=20_000)
def _spaced(name: str) -> str:
    return " ".join(words_of(name))


def _first(patterns: Mapping[Role, re.Pattern[str]], texts: tuple[str, ...]) -> Role | None:
    spaced = map(_spaced, texts)
    return next((role for x in spaced for role, words in patterns.items() if words.search(x)), None)


@lru_cache(maxsize=20_000)
def role_by_name(*texts: str) -> Role | None:
    """The role that the first telling text suggests. Any tax is TAX_SALES; see `tax_by_name`."""
    if _CAPITAL_ACCOUNT.search(_spaced(texts[0])):
        return Role.INVESTMENT
    if _NOT_LABOUR.search(_spaced(texts[0])):
        return Role.CAPITAL
    # "Indirect taxes: use of labour" is a tax, whatever the account's own name says.
    if _TAX.search(_spaced(texts[-1])) and _first(_ROLES, texts[:1]) in FACTORS:
        return Role.TAX_SALES
    # A stray capital letter splits a word: GoV.
    whole = tuple(text.lower() for text in texts[:1] if len(text) <= 3)
    return _first({Role.TAX_SALES: _TAX, **_ROLES}, texts + whole)


def paired_by_name(names: Sequence[str]) -> dict[int, Role]:
    """Activities and commodities whose names differ only in their mark: amaiz and cmaiz."""
    spaced = {_spaced(name): place for place, name in enumerate(names)}
    pairs = {
        (place, spaced[twin])
        for name, place in spaced.items()
        for mark, other in _MARKS
        if (twin := re.sub(mark, other, name)) != name and twin in spaced and not _TAX.search(name)
    }
    roles = (Role.ACTIVITY, Role.COMMODITY)
    found = {place: role for pair in pairs for place, role in zip(pair, roles, strict=True)}
    return found if len(pairs) >= _FEWEST_PAIRS else {}


def tax_by_name(*texts: str) -> Role | None:
    # DTax is the code dtax.
    spellings = tuple(_MISLEADING.sub("", s) for text in texts for s in (text, text.lower()))
    return _first(_TAX_KINDS, spellings) or _first(_VAGUE_TAX_KINDS, spellings)


def other_tax_by_name(name: str) -> Role | None:
    return _first(_OTHER_TAX_KINDS, (name,))


def is_called_indirect(*texts: str) -> bool:
    return any(_INDIRECT.search(_spaced(text)) for text in texts)


def margin_by_name(*texts: str) -> Role | None:
    return _first(_MARGIN_KINDS, texts)


def group_by_name(*texts: str) -> str:
    """Agriculture, oil, industry or services; nothing where the names do not say."""
    spaced = [re.sub(r"^(activit\w+|commodit\w+|act|com|[acij]) ", "", _spaced(t)) for t in texts]
    # A code often has its kind as a first letter: amaiz, cmaiz.
    for text in spaced + [text[1:] for text in spaced if text[:1] in ("a", "c")]:
        found = {g: hit.start() for g, words in _GROUPS.items() if (hit := words.search(text))}
        if "oil" in found and not _NOT_CRUDE.search(text) and not re.search(r"\bnon\b|غیر", text):
            return "oil"
        found.pop("oil", None)
        if found:
            is_service = " services" in text and " and " not in text
            return "services" if is_service else min(found, key=found.__getitem__)
    return ""
