"""How much room text and numbers take in a sheet, and how numbers are written."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from cgeopt.messages import Words

# Calibri's widths in ems, rounded up; Excel fits nothing when it opens a file.
_WIDTHS = {
    **dict.fromkeys(" ijl'I,.:;", 0.25),
    **dict.fromkeys("!ftrJ[]()-{}", 0.34),
    **dict.fromkeys('cszvxyk/\\"FLS|', 0.45),
    **dict.fromkeys("aeg0123456789ETYZ+=$", 0.51),
    **dict.fromkeys("bdhnopquBCKPRX_", 0.54),
    **dict.fromkeys("DGHNOQU&w%", 0.7),
    **dict.fromkeys("MmW@—", 0.9),
}
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_WORDS_AND_DIGITS = re.compile("[ء-ی][ :،]*[۰-۹]|[۰-۹] *[ء-ی]")
_PERSIAN = re.compile("[ء-ی]")
_NEEDS_DIRECTION = re.compile("[A-Za-z«»()\u200e]")
_PLAIN_LIMIT = 1e15  # beyond it Excel has no more digits to show


def printable(value: object) -> str:
    """Text with no character that XML or a font cannot hold."""
    text = _UNPRINTABLE.sub(" ", str(value))
    # LibreOffice garbles Persian words with digits among them, unless a direction mark follows.
    mixed = not text.isascii() and _WORDS_AND_DIGITS.search(text)
    return f"{text}\u200f" if mixed and not text.endswith("\u200f") else text


def directed(text: str) -> str:
    """Persian for a chart or a footer, which run left to right whatever their sheet does."""
    mixed = _PERSIAN.search(text) and _NEEDS_DIRECTION.search(text)
    return f"\u202b{text}\u202c" if mixed else text


def _other_width(letter: str) -> float:
    if unicodedata.category(letter) in ("Cf", "Mn"):
        return 0.0
    return 1.0 if letter >= "\u2e80" else 0.47 if "\u0600" <= letter <= "\u06ff" else 0.58


@lru_cache(maxsize=8192)
def text_width(text: str, size: float = 11, bold: bool = False) -> float:
    """Pixels that the text's longest line takes."""
    ems = max(
        sum(_WIDTHS.get(letter) or _other_width(letter) for letter in line)
        for line in text.split("\n")
    )
    return ems * size * 4 / 3 * (1.07 if bold else 1.03)


def wrap(text: str, width: float, size: float = 11, bold: bool = False) -> list[str]:
    """The lines that the text takes in `width` pixels."""
    lines = []
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for word in _words(paragraph, width, size, bold):
            if line and used + text_width(word.rstrip(), size, bold) > width:
                lines.append(line.rstrip())
                line, used = "", 0.0
            line, used = line + word, used + text_width(word, size, bold)
        lines.append(line.rstrip())
    return lines


def _words(paragraph: str, width: float, size: float, bold: bool) -> Iterable[str]:
    for word in re.findall(r"[^ ]+ *| +", paragraph):
        yield from word if text_width(word.rstrip(), size, bold) > width else [word]


def shorten(text: str, most: int) -> str:
    """At most `most` characters, keeping the end too: long labels often differ only there."""
    tail = most // 4
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


def fixed_format(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals > 0 else "")


def fitting_format(values: Iterable[float], whole: bool = True) -> str:
    """An Excel format that shows about four digits of the largest value.

    Whole numbers get no decimals, unless `whole` is false because they only stand for a size.
    """
    sizes = [abs(value) for value in values if math.isfinite(value)]
    largest = max(sizes, default=0.0)
    if largest >= _PLAIN_LIMIT or 0 < largest < 1e-5:
        return "0.00E+00"
    if not largest or (whole and all(size == int(size) for size in sizes)):
        return "#,##0"
    return fixed_format(min(3 - math.floor(math.log10(largest)), 7))


@lru_cache(maxsize=256)
def _parse(code: str) -> tuple[int, float, bool, str]:
    """Decimals, multiplier, whether thousands are separated, and what else a format prints."""
    section = re.sub("_.", "", code.split(";")[0])
    bare = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", section)
    decimals = re.search(r"\.([0#]+)", bare)
    extra = re.sub(r'\[[^]]*]|[0#,."\\]', "", section)
    return len(decimals[1]) if decimals else 0, 100 if "%" in bare else 1, "," in bare, extra


def displayed(value: float, code: str) -> str:
    """Nearly what Excel shows for a number in this format; never narrower."""
    if code.startswith("General"):
        return f"{value:.10g}"
    decimals, multiplier, separated, extra = _parse(code)
    if "E+" in code:
        return f"{value:.{decimals}E}"
    return f"{value * multiplier:{',' if separated else ''}.{decimals}f}{extra}"


def cell_format(value: float, code: str) -> str:
    """The format for this value: no sign on what rounds to zero, no run of meaningless digits."""
    if abs(value) >= _PLAIN_LIMIT:
        return "0.00E+00"
    if value == 0 and "E+" in code:
        return "0"
    if ";" in code and "E+" not in code:
        decimals, multiplier, _, _ = _parse(code)
        if round(value * multiplier, decimals) == 0:
            return ";".join([code.split(";")[0].replace("+", "")] * 2)
    return code


def padded(code: str) -> str:
    """The format with a margin on its right; LibreOffice loses a number's indent."""
    return ";".join(f"{section}_)_)" for section in code.split(";"))


def local_format(code: str, words: Words) -> str:
    """The format with the language's own digits. The cell still holds a number."""
    locale = words.get("language.excel_digits")
    return ";".join(locale + section for section in code.split(";"))
