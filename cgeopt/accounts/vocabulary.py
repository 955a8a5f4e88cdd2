"""What accounts are usually called, in several languages and in modellers' codes.

A name is only a hint. The payments decide which kind of account it can be.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from cgeopt.accounts.sam import Role
from cgeopt.tables.labels import words_of


def _any(words: str) -> re.Pattern[str]:
    """Matches whole words; `*` stands for the rest of a word, and `_` for a space."""
    pattern = "|".join(words.split()).replace("*", r"\w*").replace("_", " ")
    return re.compile(rf"(?<!\w)(?:{pattern})(?!\w)")


_TAX = _any(
    "*ضریب* *ضرایب *جمرک* *налог* пошлин* *tax *taxes tax[a-z]{1,4} taxation duty duties tarif* "
    "excise* vat gst tva iva impot* impuesto* arancel* subsid* subvention* customs douane* levy "
    "levies ^t[dimexycfpqsv]$ ^[dimexyfspv]tx$ ^[a-z]{2,4}tx$ ^(idt|trf|tar|itx|ssc)$ "
    "^ag_t[dimx]$ social_(security_)?contrib* مالیات* تعرفه* عوارض یارانه* گمرک*"
)
_TAX_KINDS = {
    Role.TAX_EXPORT: _any("export* exp expta?x [ex]tax [ex]tx tax[ex] taxexp te tx tix صادرات*"),
    Role.TAX_IMPORT: _any(
        "import* imp impta?x tarif* mtax mtx taxm taximp tm trf tar ttax customs douane* arancel* "
        "duty duties m تعرفه* واردات* گمرک*"
    ),
    Role.TAX_DIRECT: _any(
        "direct directs directos? dirta?x inctax incometax [dyfh]tax [dyf]tx tax[dy] taxdir dir "
        "td ty income corporate personal revenu renta مستقیم درامد*"
    ),
    Role.TAX_ACTIVITY: _any(
        "activit* actividad* act [ap]tax actta?x pro?dta?x taxa taxact production produccion "
        "producer output tip تولید* فعالیت*"
    ),
    Role.TAX_SALES: _any(
        "sales? stax sal(es)?ta?x comtax ctax tax[cs] taxcom vat vattax gst tva iva excise* "
        "products? produits? productos? commodit* com consumption tc فروش محصول* کالا* افزوده"
    ),
}
_MARGIN_KINDS = {
    Role.MARGIN_EXPORT: _any("export* *exp e x tre trce trnsce صادرات*"),
    Role.MARGIN_IMPORT: _any("import* *imp m trm trcm trnscm واردات*"),
    Role.MARGIN_DOMESTIC: _any("domestic *dom d trd trcd trnscd داخلی"),
}
# The first that matches wins, so "capital account" is read before "capital".
_CAPITAL_ACCOUNT = _any("^[ck]ap(ital)?_(acc*_)?(hh*|house*|gov*|row|ent|firms?|ngo)")
_ROLES: Mapping[Role, re.Pattern[str]] = {
    Role.WORLD: _any(
        "*عالم мир ro_w row rotw world rest_of rdm reste_du resto_del ^ext$ ^external foreign$ "
        "^foreign_sector abroad ^exterior exterieur ^wld$ خارج دنیا* جهان"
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
        "انباشت تشکیل حساب_سرمایه"
    ),
    Role.MARGIN: _any(
        "margin* marg marge* mrg trc trcost* trnsc* ^tr[dme]$ ^trc[dme]$ transaction* حاشیه*"
    ),
    Role.RESOURCE: _any(
        "f?land* f?lnd ntr natre?s nat_res natural resources? res rents? water terres? tierra "
        "زمین رانت منابع"
    ),
    Role.LABOUR: _any(
        "العمل *اجور труд* зарплат* f?lab flab* labo* lab[a-z]{1,3} ^l ^l[su]$ wages? salar* "
        "employee* compensation worker* (un|semi)?_?skil* usk sk fmix mixed travail trabajo "
        "remunera* ^mo کار دستمزد جبران مختلط"
    ),
    Role.CAPITAL: _any(
        "راس_المال капитал f?cap fcap* captl capital kap depreciation ^k fliv* surplus gos ebe "
        "excedent* profits? سرمایه مازاد"
    ),
    Role.HOUSEHOLD: _any(
        "الاسر *عایلی* домохоз* домашни* hh* hoh house* ^h ^h(rur|urb)* rural* urban* decile* "
        "quintile* menage* hogar* consumers? npish خانوار* شهری روستایی دهک"
    ),
    Role.GOVERNMENT: _any(
        "*حکوم* правительств* государств* gov* gvt gob* gouv* etat ^state$ ^g$ "
        "administrations? apu دولت*"
    ),
    Role.ENTERPRISE: _any(
        "الشرکات предприяти* ent enterp* entrepri* entr firms? corp* compan* business* societe* "
        "empresa* شرکت* بنگاه* موسس*"
    ),
    Role.ACTIVITY: _any("activit* actividad* act ^a ^j industries branches? فعالیت*"),
    Role.COMMODITY: _any("commodit* com ^c ^i goods products? produits? productos? کالا* محصول*"),
}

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


@lru_cache(maxsize=20_000)
def _spaced(name: str) -> str:
    return " ".join(words_of(name))


def _first(patterns: Mapping[Role, re.Pattern[str]], texts: tuple[str, ...]) -> Role | None:
    found = (
        role for text in texts for role, words in patterns.items() if words.search(_spaced(text))
    )
    return next(found, None)


@lru_cache(maxsize=20_000)
def role_by_name(*texts: str) -> Role | None:
    """The role that the first telling text suggests. Any tax is TAX_SALES; see `tax_by_name`."""
    if _CAPITAL_ACCOUNT.search(_spaced(texts[0])):
        return Role.INVESTMENT
    return _first({Role.TAX_SALES: _TAX, **_ROLES}, texts)


def tax_by_name(*texts: str) -> Role | None:
    # DTax is the code dtax, and in Persian "indirect" is "not direct".
    spellings = (re.sub(r"غیر.?مستقیم", "", s) for text in texts for s in (text, text.lower()))
    return _first(_TAX_KINDS, tuple(spellings))


def margin_by_name(*texts: str) -> Role | None:
    return _first(_MARGIN_KINDS, texts)


def group_by_name(*texts: str) -> str:
    """Agriculture, oil, industry or services; nothing where the names do not say."""
    spaced = [re.sub(r"^(activit\w+|commodit\w+|act|com|[acij]) ", "", _spaced(t)) for t in texts]
    # A code often has its kind as a first letter: amaiz, cmaiz.
    for text in spaced + [text[1:] for text in spaced if text[:1] in ("a", "c")]:
        found = {
            group: hit.start() for group, words in _GROUPS.items() if (hit := words.search(text))
        }
        if "oil" in found and not _NOT_CRUDE.search(text) and not re.search(r"\bnon\b|غیر", text):
            return "oil"
        found.pop("oil", None)
        if found:
            return (
                "services"
                if " services" in text and " and " not in text
                else min(found, key=found.__getitem__)
            )
    return ""
