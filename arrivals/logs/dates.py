"""The usual spellings of a date and time. A whole column is read one way, and never by a guess."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

MICROSECONDS, DAY = 10**6, 86_400 * 10**6
ORDERS = ("day-first", "month-first", "year-first")
# Abbreviations with one meaning, and their hours from UTC. CST, IST and BST each have several.
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
ZONES |= {"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_EPOCH = datetime(1970, 1, 1)
_MICROSECOND = timedelta(microseconds=1)
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:end]: number for number, name in enumerate(_MONTHS.split(), 1) for end in range(3, 10)}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|of|at|t")
_CLOCK = re.compile(
    # It starts after a web server's `2019:`, at `9:` or `9 am`, or at a `9.30` that follows a date.
    r"(?:(?<=\d{4}):|(?<![\d:+-])(?=\d\d?:|\d\d? ?[ap]\.?m\b)|(?<=\d[ t])(?=\d\d?\.\d\d(?:\.\d\d)?(?![.\d])))"
    # Hour, minute, second, fraction, am or pm.
    r"(\d\d?)(?:[:.](\d\d))?(?:[:.](\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\b\.?)?"
    # A zone's name, an offset, and the zone once more as Go, Java and JavaScript add it.
    r" ?([a-z]+)? ?(?:([+-])(\d\d?):?(\d\d)?(?![\d/.-]))?(?: utc\b| ?\[[\w/+-]+\]| \([a-z ]+\))?",
    re.ASCII,
)
_ISO_START = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:|T\d\dZ?$)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t_ ]?(\d\d)(\d\d)(\d\d)?(?=$|[.z+-]))?(?!\d)", re.ASCII)


class Stamp(NamedTuple):
    """What a clock showed, in microseconds since 1970, and how far it is ahead of UTC, if that is known."""

    clock: int
    offset: int | None


class SpelledTime(NamedTuple):
    """A time whose date, in lower case, is still to be read. The date is empty for a bare time of day."""

    day: str
    time_of_day: int
    offset: int | None


def stamp_of(moment: datetime) -> Stamp:
    if (offset := moment.utcoffset()) is None:
        return Stamp((moment - _EPOCH) // _MICROSECOND, None)
    return Stamp((moment.replace(tzinfo=None) - _EPOCH) // _MICROSECOND, offset // _MICROSECOND)


def iso_stamp(text: str) -> Stamp | None:
    """The quick way, for the spelling that most logs have."""
    if not _ISO_START.match(text):
        return None
    try:
        return stamp_of(datetime.fromisoformat(text))
    except ValueError:
        return None


def split_time(text: str) -> SpelledTime | None:
    """Take the time of day and the zone out of a text. None if they are impossible."""
    text = " ".join(text.lower().replace("−", "-").split())
    if compact := _COMPACT.match(text):
        clock = " {}:{}:{}".format(*compact.groups("00")[3:]) if compact[4] else ""
        text = "{}-{}-{}".format(*compact.groups()) + clock + text[compact.end() :]
    if len(text) > 100:
        return None
    if not (found := _CLOCK.search(text)):
        return SpelledTime(text, 0, None)
    hour, minute, second = (int(part or 0) for part in found.group(1, 2, 3))
    fraction, half, zone, sign, zone_hours, zone_minutes = found.groups("")[3:]
    if half:
        hour = hour % 12 + 12 * (half == "p") if 1 <= hour <= 12 else 99
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60 or int(zone_hours or 0) > 23:
        return None
    offset = None
    if sign:
        offset = int(f"{sign}60") * (60 * int(zone_hours) + int(zone_minutes or 0)) * MICROSECONDS
    elif zone in ZONES:
        offset, zone = ZONES[zone] * 3600 * MICROSECONDS, ""
    # A word that is no zone may belong to the date, and is judged with it.
    day = f"{text[: found.start()]} {'' if sign else zone} {text[found.end() :]}".strip()
    return SpelledTime(day, ((hour * 60 + minute) * 60 + second) * MICROSECONDS + int(f"{fraction:0<6.6}"), offset)


def day_readings(text: str) -> dict[str, int]:
    """For each of `ORDERS` under which the text is a date: its midnight, in microseconds since 1970."""
    numbers = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[^\s0-9/.,年月日-]+", text) if not _FILLER.fullmatch(word)]
    if len(words) + len(numbers) != 3 or len(words) > 1 or not _MONTH_NUMBERS.keys() >= set(words):
        return {}
    if words:
        numbers.insert(1, str(_MONTH_NUMBERS[words[0]]))
    first, middle, last = numbers
    if len(first) == 4:
        spellings = dict.fromkeys(ORDERS, (first, middle, last))
    else:
        spellings = {"day-first": (last, middle, first)}
        spellings["month-first"] = (last, middle, first) if words else (last, first, middle)
        spellings["year-first"] = (first, middle, last) if len(last) < 4 else spellings["day-first"] * bool(words)
    return {order: day for order, parts in spellings.items() if parts and (day := _midnight(*parts)) is not None}


def likely_orders(text: str) -> tuple[str, ...]:
    """Only with dashes and no month's name is a year of two digits commonly put first."""
    return ORDERS if re.fullmatch(r"\d\d-\d\d-\d\d\D*", text) else ORDERS[:2]


def pattern_reader(pattern: str) -> Callable[[str], Stamp | None]:
    def read(text: str) -> Stamp | None:
        try:
            return stamp_of(datetime.strptime(text, pattern))
        except (ValueError, re.error):
            return None

    return read


def _midnight(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        return (date(century + int(year), int(month), int(day)) - _EPOCH.date()).days * DAY
    except ValueError:
        return None
