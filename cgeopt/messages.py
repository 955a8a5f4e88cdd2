"""A message is a key and its facts. Its words are in `languages/`, one catalogue a language.

    note = Message("warning.closed", accounts=["a-flowers"], scenarios=["boom"], year=2031)
    str(note)                # in English
    Words("fa").text(note)   # in Persian

docs/maintaining.md says how a catalogue's texts are written.
"""

import math
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from functools import cache, cached_property
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, NamedTuple, Self

from cgeopt.errors import InputError

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("languages")
_MOST_NAMES = 6
_LATIN_THEN_DIGITS = re.compile("[A-Za-z](?:[»)](?=[،؛:]? +[۰-۹])|(?=[،؛] +[۰-۹]))")


def languages() -> list[str]:
    """The codes of the languages that have a catalogue."""
    return sorted(file.stem for file in CATALOGUES.glob("*.toml"))


@cache
def _unread_tables(language: str) -> dict[str, str]:
    """A job needs a few of a catalogue's tables, so each is parsed only when asked for."""
    text = (CATALOGUES / f"{language}.toml").read_text(encoding="utf-8-sig")
    parts = re.split(r"(?m)^\[([\w-]+)\]", text)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@cache
def _table(language: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_unread_tables(language).get(name, ""))
    except tomllib.TOMLDecodeError as error:
        fault = Message("common.bad_catalogue", code=language, table=name, why=str(error))
        raise InputError(fault) from None


def catalogue(language: str) -> dict[str, Any]:
    """All the texts of one language, by `table.key`."""
    tables = {name: _table(language, name) for name in _unread_tables(language)}
    return {f"{name}.{key}": text for name, table in tables.items() for key, text in table.items()}


class Voice(NamedTuple):
    """What a study changes in every sentence about it."""

    resource: str = "oil"  # for another, the catalogue's [voice] replaces the words for oil
    both_calendars: bool = False
    reference: str = ""  # the scenario that fields such as {=baseline} name in its place


_PLAIN = Voice()


class Message(str):
    """The English text, which also knows its `key` and `facts`, and so can be said in any language.

    Joining or formatting it as a string leaves plain English: nest it as a fact instead.
    """

    key: str
    facts: Mapping[str, Any]

    def __new__(cls, key: str, /, **facts: Any) -> Self:
        message = super().__new__(cls, _ENGLISH(key, **facts))
        message.key, message.facts = key, facts
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (Message, str(self)), vars(self)

    @property
    def kind(self) -> str:
        """The key without its table."""
        return self.key.partition(".")[2]


class Label(str):
    """A name that a reader sees in other words: `said` gives them by language.

    With a `key`, a catalogue may supply the words; English words then need not be in one.
    """

    said: Mapping[str, str]
    key: str

    def __new__(cls, name: str, said: Mapping[str, str] | None = None, key: str = "") -> Self:
        label = super().__new__(cls, name)
        label.said, label.key = said or {}, key
        return label


class Option(str):
    """A Python argument's name, which the command line shows as its flag."""


class Words:
    """Says messages, numbers and lists in one language. What its catalogue lacks is in English.

    `flag` spells an argument as a flag. Only the command line gives it.
    """

    def __init__(
        self,
        language: str = ENGLISH,
        flag: Callable[[str], str] | None = None,
        voice: Voice = _PLAIN,
    ) -> None:
        if language != ENGLISH and language not in languages():
            raise InputError(Message("common.no_language", name=language, known=languages()))
        self.language, self._flag, self._voice = language, flag, voice

    def speaking(self, voice: Voice) -> "Words":
        return Words(self.language, self._flag, voice)

    def __call__(self, key: str, /, **facts: Any) -> str:
        """The text `table.key`, with its fields filled in."""
        table, _, name = key.partition(".")
        names = (f"{name}_cli", name) if self._flag else (name,)
        texts = (_table(code, table).get(n) for code in (self.language, ENGLISH) for n in names)
        if (text := next((each for each in texts if each is not None), None)) is None:
            raise KeyError(f"No catalogue has '{key}'.")
        said = self._fill(self._reworded(text), facts)
        # Without the mark, a number after a Latin name joins it and is drawn on the wrong side.
        return _LATIN_THEN_DIGITS.sub("\\g<0>\u200f", said) if self.right_to_left else said

    def get(self, key: str) -> Any:
        """A catalogue's entry as it is written, or None."""
        table, _, name = key.partition(".")
        own = _table(self.language, table).get(name)
        return _table(ENGLISH, table).get(name) if own is None else own

    def text(self, fact: Any, form: str = "") -> str:
        """Any fact as the reader sees it. `form` is what follows the colon in a field."""
        if isinstance(fact, Message):
            return self(fact.key, **fact.facts)
        if isinstance(fact, Label):
            own = fact.said.get(self.language)
            ours = fact.key and self._reworded(self.get(fact.key) or str(fact))
            return own or fact.said.get(ENGLISH) or ours or str(fact)
        if isinstance(fact, Option):
            return self._flag(fact) if self._flag else str(fact)
        if isinstance(fact, BaseException) and fact.args:
            return self.text(fact.args[0])
        if isinstance(fact, list | tuple):
            return self._list([self.text(each) for each in fact], form)
        if isinstance(fact, Real) and not isinstance(fact, bool):
            return self._number(fact, form)
        return format(str(fact), form)

    def digits(self, text: str) -> str:
        """Text with the language's own digits."""
        return text.translate(self._digits)

    def number(self, written: str) -> str:
        """A written number in the language's digits and separators."""
        if self.right_to_left and written.startswith(("-", "−", "+")):
            # The mark keeps a sign on the left of its digits. A line may break after a hyphen.
            written = "\u200e" + written[0].replace("-", "−") + written[1:]
        return written.translate(self._digits | self._signs)

    @cached_property
    def right_to_left(self) -> bool:
        return bool(self.get("language.right_to_left"))

    @cached_property
    def _digits(self) -> dict[int, int]:
        return str.maketrans("0123456789", self.get("language.digits"))

    @cached_property
    def _signs(self) -> dict[int, int]:
        return str.maketrans(".,%", self.get("language.signs"))

    def _reworded(self, text: str) -> str:
        """Whole words only, so that keys such as oil.price and fields stay as they are."""
        if self._voice.resource == "oil":
            return text
        pairs = dict(self.get(f"voice.{self._voice.resource}"))
        whole = rf"(?<![\w.{{\[])({'|'.join(map(re.escape, pairs))})(?!\w|\.\w)"
        return re.sub(whole, lambda found: pairs[found[0]], text)

    def year(self, year: int) -> str:
        """The bare year, with the two that it overlaps in the other calendar if both are shown."""
        other = year + 621 if year < 1700 else year - 622
        both = self._voice.both_calendars and year > 999
        return self.digits(f"{year} ({other}/{(other + 1) % 100:02})" if both else str(year))

    def _fill(self, text: str, facts: Mapping[str, Any]) -> str:
        parts = []
        for literal, name, form, _ in Formatter().parse(text):
            parts.append(literal)
            if name and name.startswith("="):
                other = self._voice.reference
                parts.append(self.text([other]) if other else self(f"reference.{name[1:]}"))
            elif name:
                fact = Option(name[1:]) if name.startswith("@") else facts[name]
                parts.append(self.text(fact, (form or "").format_map(facts)))
        return "".join(parts)

    def _number(self, value: Any, form: str) -> str:
        if "|" in form:
            return form.split("|")[int(value != 1)]
        if form == "year":  # a study with no calendar counts its years from 0
            return self(
                "common.dated" if value > 999 else "common.undated", year=self.year(int(value))
            )
        if form == "percent":  # without the sign, which a language may spell out
            value, form = 100 * value, "z.4g"
        if form == "amount":
            form = f"z,.{amount_decimals(value)}f" if 1e-5 <= abs(value) < 1e15 else ".3g"
        return self.number(_written(value, form or ("g" if isinstance(value, float) else "")))

    def _list(self, items: list[str], form: str) -> str:
        if form in ("sentences", "lines"):
            return (" " if form == "sentences" else "\n").join(filter(None, items))
        if form in ("", "names") or form.isdecimal():
            most = int(form) if form.isdecimal() else _MOST_NAMES
            most += len(items) == most + 1  # the name is no longer than "1 more"
            rest = len(items) - most
            items = [self("common.quoted", name=item) for item in items[:most]]
            items += [self("common.more", count=rest)] if rest > 0 else []
        *others, last = items or [""]
        joint = self.get(f"common.{form if form in ('or', 'comma') else 'and'}")
        return self.get("common.comma").join(others) + joint + last if others else last


_ENGLISH = Words()


def _written(value: Any, form: str) -> str:
    """As `format` gives it, but with no exponent unless that is asked for or saves many zeros."""
    text = format(value, form)
    if not (form.endswith("g") and "e" in text and 1e-6 <= abs(value) < 1e15):
        return text
    plain = format(value, ",.0f") if abs(value) >= 1 else format(Decimal(text), "f")
    return "+" * text.startswith("+") + plain


def is_warning(note: str) -> bool:
    """Whether a note is a caution too."""
    return isinstance(note, Message) and note.key.startswith("warning.")


def amount_decimals(value: float) -> int:
    """The decimals that show about four digits; none for a whole number."""
    whole = not math.isfinite(value) or value == int(value)
    return 0 if whole else min(max(3 - math.floor(math.log10(abs(value))), 0), 7)


def retold(messages: Iterable[str], voice: Voice) -> list[str]:
    """The same messages, with their English in a study's voice."""
    words, told = Words(voice=voice), []
    for message in messages:
        if isinstance(message, Message) and voice != _PLAIN:
            message, original = str.__new__(Message, words.text(message)), message
            vars(message).update(vars(original))
        told.append(message)
    return told


def distinct(labels: Iterable[Label]) -> dict[str, Label]:
    """Labels by name. Those that read alike in some language are told apart by their names."""
    labels = list(labels)
    found = {str(label): label for label in labels}
    for code in {ENGLISH, *(code for label in labels for code in label.said)}:
        texts = list(map(Words(code).text, labels))
        counts = Counter(texts)
        for name, text in zip(found, texts, strict=True):
            if counts[text] > 1 and text != name:
                said = {**found[name].said, code: f"{text} ({name})"}
                found[name] = Label(name, said, found[name].key)
    return found


def sentences(*parts: str) -> Message:
    """Messages one after another. Empty ones are left out."""
    return Message("common.sentences", parts=parts)


def lines(parts: Iterable[Any]) -> Message:
    """Messages one under another."""
    return Message("common.lines", parts=list(parts))


def at(place: Any, message: Any) -> Message:
    """A message after the file, cell or line that it is about."""
    return Message("common.at", place=place, message=message)


def finding(topic: str, *said: str) -> Message:
    """Sentences that a first sheet shows beside their topic, which is a message too."""
    return Message("common.finding", topic=topic, said=said)


def did_you_mean(name: str, known: Iterable[str]) -> Message:
    """A sentence that offers the nearest known name, or else lists the first few."""
    by_folded = {option.casefold(): option for option in known}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.6):
        return Message("common.did_you_mean", name=by_folded[nearest[0]])
    if not by_folded:
        return Message("common.no_choice")
    return Message("common.choose_from", names=list(by_folded.values()))
