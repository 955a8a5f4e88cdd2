"""What the headings of an input-output table mean, by their words or their national-accounts codes.

The first kind that fits is taken, so the narrower ones come first.
"""

import re
from collections.abc import Mapping, Sequence

from cgeopt.tables.labels import words_of

TOTAL, OUTPUT = "total", "output"
_IMPORTS = r"\bimp(o|ort\w*|orta\w*)?\b|\bp 7\b|einfuhr|импорт|واردات"
_LEVIES = r"tax|impuesto|imposto|impot|steuer|налог|مالیات"
_SUBSIDIES = r"subsid|subven|субсиди|дотаци|یارانه|سوبسید|\bd 3[19]"
_TAXES = f"{_LEVIES}|{_SUBSIDIES}"
_DUTIES = (
    r"tariff|\bdut(y|ies)\b|excise|\blev(y|ies)\b|derechos|arancel|droits|accise|\bzolle?\b|пошлин"
    r"|акциз|\bd 21|\b(txs|vat|gst|iva|tva|mwst|ндс)\b|تعرفه|عوارض|حقوق ورودی"
)
_VAT = (
    r"value added tax|(tax|impuesto|imposto)\w* (on|sur|sobre|al?) (\w{1,3} )?val(ue|eur|or) a"
    r"|налог\w* на добавленн|مالیات (و عوارض )?(بر )?ارزش ?افزوده"
)
_PRODUCTS = r"products?\b|produc?tos?\b|produits?\b|commodit|guter|продукт|محصول|\bd [23]1"
_OUTPUT = r"output|^p 1$|produc(cion|tion|ao)|выпуск|ستانده"
_TOTAL = r"\b(sub)?total|\bttl int|\bsum\b|insgesamt|итого|всего|جمع|مجموع"
_INTERMEDIATE = r"intermedi|^p 2( pp)?$|واسطه"

USES: Mapping[str, str] = {
    TOTAL: _INTERMEDIATE,
    "stocks": r"invent|invnt|stock|existencia|estoque|valuables|\bp 5[23]|vorrat|запас|موجودی",
    "exports": r"\bexp(o|ort\w*)?\b|non ?res|\bp 6\b|ausfuhr|экспорт|صادرات"
    r"|trade balance|balance of trade|net trade|تراز تجاری",
    "imports": _IMPORTS,
    "investment": r"gfcf|\bgcf|fbcf|capital|invest|inversion|\bp 5|накоплен|سرمایه",
    "government": r"\bgov|ggfc|gobierno|governo|publi|\bapu\b|\bs 13|staat|государ|دولت",
    "households": r"house|hfce|\bhh|npish|non ?profit|ipsfl|isblsm|dpabr|abroad|hogar|famil|menage"
    r"|privat|\bs 1[45]|haushalt|домашн|خانوار|خصوصی|غیر ?انتفاعی",
    OUTPUT: rf"{_OUTPUT}|{_TOTAL}|final (use|demand)",
    "consumption": r"consum|consomm|مصرف",
}
COSTS: Mapping[str, str] = {
    "named_taxes": rf"{_VAT}|^(net )?({_TAXES}).*({_INTERMEDIATE})",
    TOTAL: _INTERMEDIATE,
    "value_added": r"value added|\bg?va\b|\bvalu\b|\bb 1\b|valor (agreg|anad|adic)|valeur ajoutee"
    r"|wertschopfung|добавленная|ارزش ?افزوده",
    "wages": r"compensation|\bwages?\b|salar|remunera|\blabou?r\b|\blabr\b|\bd 1\b|arbeitnehmer"
    r"|оплата труда|جبران|دستمزد",
    "surplus": r"surplus|mixed income|excedent|\bgops\b|\bb [23]\b|uberschuss|прибыль|مازاد|مختلط",
    "depreciation": r"depreci|fixed capital|capital fi|\bcfc\b|\bk 1\b|abschreib|استهلاک|سرمایه",
    "paid_abroad": r"\btxs imp\b",  # the OECD's taxes abroad, which are part of what imports cost
    "production_taxes": rf"(?=.*({_TAXES})).*(produc(cion|tion|ao)|производств|تولید"
    rf"|(other|otros|autres)(?!.*({_PRODUCTS})))"
    r"|\bd [23]9|\botxs\b",
    "product_taxes": f"{_TAXES}|{_DUTIES}",
    "imports": _IMPORTS,
    OUTPUT: _OUTPUT,
    "sum": _TOTAL,
    "capital": r"^(capital|profits?)$",
}
SUPPLIES: Mapping[str, str] = {
    TOTAL: r"supply|oferta|ressources|عرضه",
    "margins": r"margin|margen|marge|наценк|حاشیه",
    "taxes": f"{_TAXES}|{_DUTIES}",
    "imports": rf"{_IMPORTS}|\bc ?i ?f\b",
    OUTPUT: f"{_OUTPUT}|{_TOTAL}",
}
_SAME_AS = {
    "named_taxes": "product_taxes",
    "paid_abroad": "imports",
    "consumption": "households",
    "capital": "surplus",
    "sum": TOTAL,
}


def kind_of(heading: str, kinds: Mapping[str, str]) -> str:
    """The key of a mapping under which the line belongs, TOTAL, OUTPUT, or "" if it is unknown."""
    text = " ".join(words_of(heading))
    kind = next((kind for kind, words in kinds.items() if re.search(words, text)), "")
    return _SAME_AS.get(kind, kind)


def is_tax(heading: str) -> bool:
    """Whether it speaks of a tax or a subsidy, whatever else it speaks of."""
    return bool(re.search(f"{_TAXES}|{_DUTIES}", " ".join(words_of(heading))))


def sign_of(heading: str, figures: Sequence[float]) -> tuple[int, bool]:
    """1 if a line of taxes or subsidies is to be added, or else -1; and whether that is a guess."""
    text = " ".join(words_of(heading))
    taxes = re.search(f"{_LEVIES}|{_DUTIES}", text)
    subsidies = re.search(_SUBSIDIES, text)
    by_sum = -1 if sum(figures) > 0 else 1
    if not subsidies or (taxes and taxes.start() < subsidies.start()):
        given_back = not subsidies and re.search(
            r"^(less|minus)\b|refund|rebate|relief|возврат|استرداد", text
        )
        return (by_sum, True) if given_back else (1, False)
    if taxes:  # subsidies less taxes
        return -1, True
    is_net = re.search(r"\bnet|чист|خالص", text)
    return by_sum, bool(is_net) or min(figures) < 0 < max(figures)


def is_a_part(heading: str) -> bool:
    """Whether it says that a line above holds it too."""
    words = r"\b(of which|dont|de los cuales|dos quais|darunter|davon|в том числе|из них|از جمله)\b"
    return bool(re.search(words, " ".join(words_of(heading))))


def is_on_products(heading: str) -> bool:
    return bool(re.search(_PRODUCTS, " ".join(words_of(heading))))


def is_total(heading: str) -> bool:
    return bool(re.search(_TOTAL, " ".join(words_of(heading))))
