"""Finds what a title or a note says about the days and dates on which trains run.

Only plain wording is read. The rest is marked as unread, so that its author can be told.
"""

import re
from dataclasses import dataclass
from datetime import date
from typing import Final

from describer.timetable.typed_times import DAY_CODE, DAY_NAME, is_exception, typed_days
from stepping_tables.files.times import DateOrder, parse_date

_LONGEST: Final = 1000
_MONTH: Final = (
    r"(?:JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?"
    r"|SEP(?:T|TEMBER)?|OCT(?:OBER)?|NOV(?:EMBER)?|DEC(?:EMBER)?)\b"
)
_WEEKDAY: Final = rf"(?:\b{DAY_NAME}(?<!DAYS)\b[.,]? (?:THE )?)"
_DAY: Final = r"\b\d\d?(?:ST|ND|RD|TH)?"
_DATE: Final = re.compile(
    rf"{_WEEKDAY}?(\b\d{{4}}-\d\d-\d\d(?:T00:00:00)?|\b\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?"
    rf"|{_DAY}[- ]{_MONTH}(?:,? \d{{4}}|-\d\d(?:\d\d)?)|\b{_MONTH} {_DAY},? \d{{4}})\b"
)
# A first date that leaves its year, or its month too, to the second: "7 to 8 March 2026".
_SHORT_START: Final = re.compile(
    rf"(?<![-/.\d])(?<!TABLE )(?<!ISSUE )(?<!NO\. )"
    rf"({_DAY})( {_MONTH})?( ?(?:-|&|AND|TO|UNTIL) ?{_WEEKDAY}?{_DAY}( {_MONTH}),?"
    r" (\d{4}))"
)
_HINT_OF_DATES: Final = re.compile(
    rf"{_DAY}[- ]{_MONTH}|\b{_MONTH} (?:{_DAY}\b|ONLY|(?:TO|AND|-|&) {_MONTH})|\b{_MONTH}-{_MONTH}"
    rf"|\b(?:IN|DURING|UNTIL|EXCEPT) {_MONTH}|\b(?:FROM|UNTIL|ON) \d\d?/\d\d?\b"
    r"|\b(?:HOLIDAYS?|HOLS|BH|EASTER|CHRISTMAS|SCHOOL ?DAYS|TERM.TIME|(?:AS|IF|WHEN) REQUIRED)\b"
    r"|\b(?:SEASON|SUMMER|WINTER|GALAS?|DAYS|TIME ?TABLE) ONLY"
    r"|\b(?:DOES NOT RUN|CANCELLED|SUSPENDED)\b"
    r"|\b(?:RUNS?|OPERATES?) (?:ONLY )?(?:DURING|WHEN|IF|UNTIL)\b"
)
_OFFICE: Final = re.compile(
    r"\b(ISSUED?|PRINTED|REVISED|UPDATED|AMENDED|VERSION|DATED|AS AT|AS OF|CORRECT|EXPORT(ED)?"
    r"|GENERATED|CREATED|CHECKED|PUBLISHED|PREPARED|DRAFT|REV|ADDED|CHANGED)\b[^,;]{0,12}$"
)
_ONE_OF_SEVERAL: Final = re.compile(
    rf"(\b(NOT?|EXCEPT|ALSO)( \w+){{0,2}} |{_DAY}( {_MONTH})? ?(,|&|/|AND|OR) ?)$"
)
_FROM: Final = re.compile(r"\b(FROM|COMMENCING|START(S|ING)|EFFECTIVE|WEF|W\.E\.F\.?)[:,]* $")
_UNTIL: Final = re.compile(r"\b(UNTIL|TILL|TO|END(S|ING))[:,]* $")
_DAY_WORD: Final = re.compile(
    rf"\b(?:{DAY_NAME}|WEEK[ -]?(?:DAY|END)S?|DAILY|EVERY DAY|M-F|(?!TO\b|TWO\b){DAY_CODE})\b"
)
_NEGATION: Final = re.compile(
    r"\b(?:(?:DO(?:ES)? |WILL )?NOT(?: RUN| OPERATE)?|NO(?: SERVICE| TRAINS)?|EXCEPT)(?: ON)? $"
)
# Words that add nothing to the days or dates beside them.
_PLAIN_WORDS: Final = re.compile(
    r"\b(?:RUNS?|RUNNING|OPERATES?|ON|ONLY|EVERY|ALL|THE|THIS|THESE|FOR|TRAINS?|SERVICES?|VALID"
    r"|TIME ?TABLES?|WORKINGS?|WTT|TIMES|TABLE( \w\b)?|UP|DOWN|AND|NOTES?|DAYS|DATES?|INCLUSIVE"
    r"|ONWARDS?|UNTIL FURTHER NOTICE|CONTINUED|(NORTH|SOUTH|EAST|WEST)BOUND|\d{4}|\d)\b|[\W_]"
)
_NAMES_A_SERVICE: Final = re.compile(r" ?(SERVICES?|TIME ?TABLES?|TRAINS|WORKINGS?|ONLY)\b")
_QUALIFIER: Final = re.compile(
    r"\b(ALSO|ALTERNATE|FIRST|LAST|CERTAIN|SOME|SELECTED|IF|WHEN|UNLESS|SEE|NOT?|CLOSED|EXCEPT"
    r"|GOOD|AS|OPEN)\b"
)
_CLAUSE_END: Final = re.compile(r" - |[.,;:()|\n]")


@dataclass
class Remark:
    """What some words say. `days` are seven 0s and 1s, or empty if they say none."""

    days: str = ""
    is_exception: bool = False  # the days are only the usual ones, less some
    start: date | None = None
    end: date | None = None
    unread_days: bool = False
    unread_dates: bool = False
    # The days may be about something else, as in "Steam on Sundays".
    is_aside: bool = False
    has_other_words: bool = False
    has_bare_date: bool = False  # nothing says what the date is the date of

    @property
    def says_when(self) -> bool:
        return bool(self.days or self.start or self.end or self.unread_days or self.unread_dates)


def read_remark(text: str, order: DateOrder | None = None) -> Remark:
    """Reads a title or a note. It never raises."""
    remark = Remark()
    # In small letters, "so" and "fox" are only words.
    text = re.sub(r"\b[MTWFSmtwfs][a-z]{0,3}[ox]\b", _hide_code, text[:_LONGEST])
    text = " ".join(text.upper().replace("_", " ").replace("\n", "; ").split())
    rest = _take_days(_take_dates(text, order, remark), remark)
    remark.unread_dates |= bool(_HINT_OF_DATES.search(rest))
    remark.has_other_words = _has_words(rest)
    return remark


def _hide_code(word: re.Match[str]) -> str:
    is_code = word[0] != "to" and word[0] != "To" and re.fullmatch(DAY_CODE, word[0].upper())
    return "word" if is_code else word[0]


def _has_words(text: str) -> bool:
    return bool(_PLAIN_WORDS.sub("", text))


def _take_dates(text: str, order: DateOrder | None, remark: Remark) -> str:
    """Notes the dates in a text, and returns the rest of it."""
    text = _SHORT_START.sub(lambda m: f"{m[1]}{m[2] or m[4]} {m[5]}{m[3]}", text)
    found = list(_DATE.finditer(text))
    if not found:
        return text
    before, after = text[: found[0].start()], text[found[-1].end() :]
    between = text[found[0].end() : found[-1].start()].strip(" ,:")
    if len(found) == 1 and _OFFICE.search(before):
        return f"{before};{after}"
    try:
        first, last = parse_date(found[0][1], order), parse_date(found[-1][1], order)
    except ValueError:
        remark.unread_dates = True
        return text
    is_span = between in ("-", "TO", "UNTIL", "TILL", "THROUGH") and first <= last
    is_pair = between in ("&", "AND", "") and (last - first).days == 1
    if _ONE_OF_SEVERAL.search(before) or (found[1:] and (found[2:] or not (is_span or is_pair))):
        remark.unread_dates = True
    elif found[1:]:
        remark.start, remark.end = first, last
    elif _FROM.search(before) or re.match(r" (ONWARD|UNTIL FURTHER)", after):
        remark.start = first
    elif _UNTIL.search(before):
        remark.end = first
    elif found[0][0] != found[0][1] or re.search(r"\b(ON|FOR|GALA|ONLY)\b", before + after):
        remark.start = remark.end = first
    elif _has_words(before + after) or re.search("TIME ?TABLE|WTT", before + after):
        remark.unread_dates = True
    else:
        remark.start = remark.end = first
        remark.has_bare_date = True
    return f"{_UNTIL.sub('', _FROM.sub('', before))};{after}"


def _take_days(text: str, remark: Remark) -> str:
    """Notes the days in a text, and returns the rest of it."""
    found = list(_DAY_WORD.finditer(text))
    if not found:
        return text
    before, after = text[: found[0].start()], text[found[-1].end() :]
    phrase = text[found[0].start() : found[-1].end()]
    if negation := _NEGATION.search(before):
        before, phrase = before[: negation.start()], f"NOT {phrase}"
    if after.startswith(" EXCEPTED"):
        phrase, after = f"{phrase} EXCEPTED", after.removeprefix(" EXCEPTED")
    leading, trailing = _CLAUSE_END.split(before)[-1], _CLAUSE_END.split(after)[0]
    names_service = bool(_NAMES_A_SERVICE.match(after))
    remark.is_aside = _has_words(leading)
    is_name = _has_words(trailing) and not (names_service or phrase.endswith("DAYS"))
    try:
        days = typed_days(phrase)
    except ValueError:
        days = ""
    is_qualified = _QUALIFIER.search(f"{leading} {after}")
    if not days or is_qualified or (remark.is_aside and leading.endswith(" ON ")):
        remark.unread_days = True
    elif is_name and not _HINT_OF_DATES.search(trailing):  # as in Friday Street
        remark.unread_days = remark.is_aside = True
    else:
        remark.days, remark.is_exception = days, is_exception(phrase)
    return f"{before};{after}"
