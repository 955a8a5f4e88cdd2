"""Labels as people type them: one spelling to show, and one to compare by."""

import datetime
import re
import unicodedata

_DIGITS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩０１２３４５６７８９", "0123456789" * 3)
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_PERSIAN_LETTERS = str.maketrans("يىك", "ییک", "\u0640")
_LOOK_ALIKES = str.maketrans("ةە‐‑‒–—−’\u200c\u200d", "هه------'  ")


def plain_digits(text: str) -> str:
    """The text with the digits 0 to 9, and no direction marks or other invisible characters."""
    if text.isascii():
        return text
    return _INVISIBLE.sub("", text).translate(_DIGITS)


def clean_label(cell: object) -> str:
    """A cell as a name: trimmed, with plain digits and Persian letter forms. 7.0 is '7'."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", plain_digits(text)).translate(_PERSIAN_LETTERS)
    return " ".join(text.split())


def without_accents(text: str) -> str:
    letters = unicodedata.normalize("NFD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def label_key(cell: object) -> str:
    """What two spellings of one name share: case, accents, spaces and half-spaces are ignored."""
    text = clean_label(cell).casefold()
    if not text.isascii():
        text = without_accents(text).translate(_LOOK_ALIKES).translate(_PERSIAN_LETTERS)
    return text.replace(" ", "")


def words_of(name: str) -> list[str]:
    """The words of a name, each as a key: 'UnSkLab_2' gives un, sk, lab and 2."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", clean_label(name))
    return [label_key(word) for word in re.findall(r"\d+|[^\W\d_]+", spaced)]
