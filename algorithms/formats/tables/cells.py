"""Numbers, angles and dates as people type them. Each function raises ValueError with the cause."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta

__all__ = [
    "MONTHS",
    "UnclearError",
    "date_orders",
    "decimal_marks",
    "filled_down",
    "is_empty",
    "is_number",
    "parse_angle",
    "parse_chainage",
    "parse_date",
    "parse_number",
]


_EMPTY = frozenset(
    {"", "-", "--", "---", "–", "—", "*", "?", ".", "na", "n/a", "n.a.", "nan", "nd", "n.d."}
    | {"null", "none", "missing", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#null!"}
)
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([+-]?)([\d.,]+)(?:[ed]([+-]?\d{1,3}))?")
_SIMPLE = re.compile(r"-?[0-9]{1,20}(\.[0-9]+)?([eE][+-]?[0-7]?[0-9])?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width forms
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


_CHAINAGE = re.compile(
    r"([nsew]?)\s*([+-]?)(?:(\d+)\+(?=(\d+)))?(\d+(?:[.,]\d+)?)\s*m?\s*([nsew]?)"
)


class UnclearError(ValueError):
    """The cell is sound, but the user must say how to read it; and so it is with its column."""


def is_empty(text: str) -> bool:
    return text.strip().lower() in _EMPTY


def filled_down(texts: Iterable[str]) -> list[str]:
    """An empty cell repeats the one above, as merged cells do."""
    filled = [""]
    for text in texts:
        filled.append(text or filled[-1])
    return filled[1:]


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().lower().lstrip("'")
    return _GROUPING.sub("", text.replace("−", "-").replace("–", "-"))


def is_number(text: str) -> bool:
    match = _NUMBER.fullmatch(_tidy(text))
    return bool(match and match[2].strip(".,"))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. 1,234 proves nothing, and nor does a rare slip."""
    marks: Counter[str] = Counter()
    for cell in cells:
        match = _NUMBER.fullmatch(_tidy(cell)) if "." in cell or "," in cell else None
        if match:
            marks[_proven_mark(match[2], bool(match[3]))] += 1
    return {mark for mark in ".," if 30 * marks[mark] > max(marks["."], marks[","])}


def _proven_mark(digits: str, has_exponent: bool) -> str:
    present = [mark for mark in ".," if mark in digits]
    if len(present) == 2:
        return max(present, key=digits.rindex)
    if not present or (_EITHER.fullmatch(digits) and not has_exponent):
        return ""
    return present[0] if digits.count(present[0]) == 1 else ".,".replace(present[0], "")


def parse_number(text: str, decimal_mark: str = ".") -> float:
    """NaN for an empty cell. `decimal_mark` settles 1,234 and 1.234; empty refuses them."""
    if decimal_mark == "." and _SIMPLE.fullmatch(text):
        return float(text)
    if is_empty(text):
        return math.nan
    match = _NUMBER.fullmatch(_tidy(text))
    if not match or not match[2].strip(".,"):
        raise ValueError("is not a number")
    sign, digits, exponent = match.groups()
    if not digits.isdigit():
        mark = _proven_mark(digits, bool(exponent)) or decimal_mark
        if not mark:
            raise UnclearError("may have a decimal mark or a thousands mark. Set DECIMAL_MARK")
        whole, _, fraction = digits.partition(mark)
        grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,]\d{2,3})*[.,]\d{3}", whole)
        if not grouped or not (fraction.isdigit() or not fraction):
            raise ValueError("is not a number")
        digits = f"{re.sub('[.,]', '', whole)}.{fraction}"
    value = float(f"{sign}{digits}e{exponent or 0}")
    if abs(value) > 1e100:
        raise ValueError("is too large")
    return value


def parse_chainage(text: str) -> tuple[float, str]:
    """A distance along a line, such as 10W, 1+50 (150) or 1+050 (1,050), and where it grows to.

    West and south are negative, so a compass letter gives "E" or "N"; and otherwise it is empty.
    """
    match = _CHAINAGE.fullmatch(_tidy(text))
    if not match or (match[1] and match[6]) or len(match[4] or "00") not in (2, 3):
        raise ValueError("is not a number")
    before, sign, whole, digits, rest, after = match.groups("")
    size, letter = (
        float(whole or 0) * 10 ** len(digits) + float(rest.replace(",", ".")),
        before + after,
    )
    is_negative = (sign == "-") != (letter in ("w", "s"))
    return -size if is_negative else size, {"": "", "e": "E", "w": "E"}.get(letter, "N")


def parse_angle(text: str) -> float:
    """Degrees, from decimal degrees or degrees, minutes and seconds, with a sign or a letter."""
    if is_empty(text):
        return math.nan
    tidy = (
        text.translate(_WIDE).strip().lower().replace("−", "-").replace("–", "-").replace(",", ".")
    )
    if re.fullmatch(r"[+-]?\d*\.?\d+e[+-]\d\d?\d?|[+-]?\d*\.\d+e\d|\de\d", tidy):
        return float(tidy)
    tidy = re.sub(r"(?<=\d)d(?:eg)?\s*(\d+)m\s*([\d.]+)s(?=\s*[nsewov]?$)", r" \1 \2 ", tidy)
    tidy = re.sub(r"^(\d+) ?([nsew]) ?(\d+(?:\.\d*)?)$", r"\1 \3\2", tidy)  # HYPO71's 40N30.25
    match = re.fullmatch(
        r"([nsewov]?)\s*([+-]?)\s*([\d.][\d.\s:°º˚d'′’\"″”]*?)\s*([nsewov]?)", tidy
    )
    parts = re.findall(r"[\d.]+", match[3]) if match else []
    if not match or not 1 <= len(parts) <= 3 or any("." in part for part in parts[:-1]):
        raise ValueError("is not an angle")
    try:
        values = [float(part) for part in parts]
    except ValueError:
        raise ValueError("is not an angle") from None
    if any(value > 60 for value in values[1:]):
        raise ValueError("has more than 60 minutes or seconds")
    # West is O in Spanish and French, and V in Icelandic.
    # The sign comes from the text, because -0 degrees has none as a number.
    negative = match[2] == "-" or bool({match[1], match[4]} & set("swov"))
    return (-1 if negative else 1) * sum(value / 60**place for place, value in enumerate(values))


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders of day and month, "dmy" and "mdy", that these cells prove."""
    orders = set()
    for cell in cells:
        match = re.match(r"\s*(\d\d?)([./-])(\d\d?)\2\d{2,4}", cell)
        if match and (int(match[1]) > 12 or match[2] == "."):
            orders.add("dmy")
        elif match and int(match[3]) > 12:
            orders.add("mdy")
    return orders


def parse_date(text: str, order: str = "") -> datetime | None:
    """A date, with any time of day; a stated offset is taken off to give UTC. None if empty."""
    if is_empty(text):
        return None
    tidy, time = text.strip().lower(), timedelta()
    clock = re.search(
        r"t?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*(?:z|utc|([+-])(\d\d):?(\d\d)?)?$",
        tidy,
    )
    if clock:
        hours = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        seconds = float((clock[3] or "0").replace(",", "."))
        if hours > 24 or int(clock[2]) > 59 or seconds > 60:
            raise ValueError("is not a time of day")
        offset = int(f"{clock[5]}1") * (60 * int(clock[6]) + int(clock[7] or 0)) if clock[5] else 0
        time = timedelta(hours=hours, minutes=int(clock[2]) - offset, seconds=seconds)
        tidy = tidy[: clock.start()].strip()
    if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", tidy):  # a spreadsheet's count of days
        return datetime(1899, 12, 30) + timedelta(days=float(tidy)) + time
    year, month, day = _calendar_day(tidy, order)
    try:
        return datetime(year + (year < 100) * (2000 if year < 70 else 1900), month, day) + time
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def _calendar_day(text: str, order: str) -> tuple[int, int, int]:
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    digits = list(compact.groups()) if compact else re.findall(r"\d{1,4}", text)
    numbers = [int(part) for part in digits]
    named = [
        MONTHS.index(word[:3]) + 1 for word in re.findall("[a-z]+", text) if word[:3] in MONTHS
    ]
    if named and len(numbers) == 2:
        day, year = numbers[::-1] if len(digits[0]) == 4 else numbers
        return year, named[0], day
    if len(numbers) != 3:
        raise ValueError("is not a date")
    first, second, last = numbers
    if len(digits[0]) == 4:
        return first, second, last
    order = order or "".join(date_orders([text])) or ("dmy" if first == second else "")
    if not order:
        raise UnclearError("may have the day or the month first. Set DATE_ORDER")
    return (last, second, first) if order == "dmy" else (last, first, second)
