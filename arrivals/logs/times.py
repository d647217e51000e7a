"""A log's column of times, and the spans of time that cut it into batches."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from arrivals.logs import dates
from arrivals.logs.dates import DAY, MICROSECONDS, ORDERS
from menulab_base.errors import InputError, look_up, quoted, warn
from menulab_base.jit import Counts
from menulab_base.progress import Progress

HOUR = DAY // 24
SPAN_UNITS = {
    name: length
    for names, length in (
        ("ms millisecond", 1000),
        ("s sec second", MICROSECONDS),
        ("m min minute", 60 * MICROSECONDS),
        ("h hr hour", HOUR),
        ("d day", DAY),
        ("w wk week", 7 * DAY),
    )
    for name in names.split()
}
NUMBER_UNITS = {"seconds": 1e6, "milliseconds": 1e3, "microseconds": 1.0, "nanoseconds": 1e-3, "excel": float(DAY)}
# Weeks start on a Monday, and 1970 on a Thursday.
_MONDAY = 4 * DAY
_EXCEL_EPOCH = -25_569 * DAY
_NO_ZONE = np.iinfo(np.int64).min
_FIRST, _LAST = (dates.stamp_of(datetime(year, 1, 1)).clock for year in (2, 9999))
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d{4}|\d{6})?", re.ASCII)


class Span(NamedTuple):
    text: str
    microseconds: int


def read_span(text: str) -> Span | None:
    """A span such as 30s, 1.5h or 1 day. None where the text is none, so that it may name a column."""
    found = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) ?([a-z]+)", text.strip().lower(), re.ASCII)
    if not found or not (unit := SPAN_UNITS.get(found[2]) or SPAN_UNITS.get(found[2].removesuffix("s"))):
        return None
    if text.strip().endswith("M"):
        raise InputError(f"batch: {quoted(text)} may be minutes or months; write it like 5min or 30d")
    if not 1 <= (length := round(Fraction(found[1]) * unit)) <= 36_500 * DAY:
        raise InputError(f"batch: {quoted(text)} is out of range; give a span above 0 and within 100 years, like 30s")
    return Span(text.strip(), length)


@dataclass(frozen=True, eq=False)
class LogTimes:
    """For each text, in microseconds: `instant` orders the times, and `clock` is what the log's own clock showed."""

    instant: Counts
    clock: Counts
    has_dates: bool
    how_read: str

    def batch_starts(self, span: Span) -> Counts:
        """Long spans follow the clock. Short ones do not, since a clock that is put back shows one hour twice."""
        earliest = self.instant.argmin()
        time = self.clock if span.microseconds > HOUR else self.instant + (self.clock - self.instant)[earliest]
        origin = _MONDAY if self.has_dates and span.microseconds % (7 * DAY) == 0 else 0
        return np.asarray(time - (time - origin) % span.microseconds)


class TimeReader:
    """`spelling` and `timezone` are the options `--dates` and `--timezone`."""

    def __init__(self, spelling: str | None, timezone: str | None) -> None:
        if spelling is not None and "%" not in str(spelling):
            look_up("dates", spelling, dict.fromkeys([*ORDERS, *NUMBER_UNITS, "a pattern like %d.%m.%Y"]))
        try:
            self.spelling, self.zone = spelling, None if timezone is None else ZoneInfo(timezone)
        except (KeyError, ValueError, OSError, TypeError):
            raise InputError(f"timezone: {quoted(timezone)} is not known; give one like UTC or Europe/Paris") from None

    def read(self, texts: Sequence[str], place: Callable[[int], str], progress: Progress) -> LogTimes:
        """`place` says where a text first stands."""
        column = _TimeColumn(texts, place, progress)
        if self.spelling in NUMBER_UNITS or (self.spelling is None and column.holds_numbers()):
            stamps = column.as_numbers(self.spelling)
        elif self.spelling is not None and self.spelling not in ORDERS:
            stamps = column.by_pattern(self.spelling)
        else:
            stamps = column.as_dates(self.spelling)
        column.refuse_any((stamps.clock < _FIRST) | (stamps.clock > _LAST), "is out of range; correct it")
        instant, clock, zone = self._on_one_clock(stamps, column)
        return LogTimes(instant, clock, stamps.has_dates, ", ".join(filter(None, (stamps.how_read, zone))))

    def _on_one_clock(self, stamps: "_Stamps", column: "_TimeColumn") -> tuple[Counts, Counts, str]:
        clock, offset, has_zone = stamps.clock, stamps.offset, stamps.offset != _NO_ZONE
        if self.zone is not None:
            zone = self.zone
            offset = np.where(has_zone, offset, _offsets(clock, lambda time: time.replace(tzinfo=zone)))
            local = _offsets(clock - offset, lambda time: time.replace(tzinfo=UTC).astimezone(zone))
            return clock - offset, clock - offset + local, f"on the clock of {zone.key}"
        column.refuse_any(
            has_zone != has_zone[0],
            f"has {'no' if has_zone[0] else 'a'} zone, unlike {quoted(column.texts[0])}; "
            "pass --timezone NAME to say where the times without one were taken",
        )
        if not has_zone[0]:
            return clock, clock, ""
        instant = clock - offset
        if _is_one_clock(instant, offset):
            return instant, clock, "on the log's own clock" if offset.any() else "in UTC"
        other = int((offset != offset[0]).argmax())
        warn(f"{column.place(other)}: the times are in several zones, so batches follow UTC; --timezone picks another")
        return instant, instant, "in UTC"


def _is_one_clock(instant: Counts, offset: Counts) -> bool:
    """Whether the offset changes as summer time makes it: by an hour at most, and months apart."""
    order = np.argsort(instant, kind="stable")
    changes = instant[order][1:][np.diff(offset[order]) != 0]
    return bool(np.ptp(offset) <= HOUR and (np.diff(changes) > 30 * DAY).all())


def _offsets(times: Counts, localise: Callable[[datetime], datetime]) -> Counts:
    # A zone changes its offset at a quarter of an hour.
    quarters, index = np.unique(times // (HOUR // 4), return_inverse=True)
    moments = (datetime(1970, 1, 1) + timedelta(minutes=15 * quarter) for quarter in quarters.tolist())
    return np.array([dates.stamp_of(localise(moment)).offset for moment in moments], np.int64)[index]


class _Stamps(NamedTuple):
    clock: Counts
    offset: Counts
    has_dates: bool = True
    how_read: str = ""


class _TimeColumn(NamedTuple):
    texts: Sequence[str]
    place: Callable[[int], str]
    progress: Progress

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.place(index)}: the time {quoted(self.texts[index])} {cause}")

    def unreadable(self, index: int) -> InputError:
        return self.error(index, "cannot be read; write it like 2026-01-31 09:30:00, or pass --dates PATTERN")

    def refuse_any(self, is_bad: np.ndarray, cause: str) -> None:
        if is_bad.any():
            raise self.error(int(is_bad.argmax()), cause)

    def each(self) -> Iterator[tuple[int, str]]:
        for start in range(0, len(self.texts), 20_000):
            self.progress("reading the times", start, len(self.texts))
            yield from enumerate(self.texts[start : start + 20_000], start)

    def holds_numbers(self) -> bool:
        return bool(_NUMBER.fullmatch(self.texts[0])) and not all(map(_COMPACT_DATE.fullmatch, self.texts))

    def as_numbers(self, unit: str | None) -> _Stamps:
        numbers = np.empty(len(self.texts))
        for index, text in self.each():
            if not _NUMBER.fullmatch(text):
                raise self.error(index, "is not a number; write all times in one way")
            numbers[index] = float(text.replace(",", "."))
        if unit is None and _COMPACT_DATE.fullmatch(self.texts[0]) and len(self.texts[0]) == 8:
            raise self.unreadable(next(i for i, text in self.each() if not _COMPACT_DATE.fullmatch(text)))
        self.refuse_any(abs(numbers) > 1e19, "is out of range; correct it")
        with_comma = [index for index, text in enumerate(self.texts) if "," in text]
        if with_comma and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", self.texts[index]) for index in with_comma):
            raise self.error(with_comma[0], "has a comma that may mark decimals or thousands; write it without one")
        unit = unit or self._unit_of(numbers)
        clock = np.rint(numbers * NUMBER_UNITS[unit]).clip(-1e18, 1e18).astype(np.int64)
        if unit == "excel":
            # A spreadsheet's days hold nothing finer than milliseconds.
            clock = (clock + 500) // 1000 * 1000 + _EXCEL_EPOCH
            return _Stamps(clock, np.full_like(clock, _NO_ZONE), True, "times as a spreadsheet's days")
        since_1970 = bool(clock.max() >= 1e8 * MICROSECONDS)
        offset = np.full_like(clock, 0 if since_1970 else _NO_ZONE)
        return _Stamps(clock, offset, since_1970, f"times in {unit}{' since 1970' * since_1970}")

    def _unit_of(self, numbers: np.ndarray) -> str:
        """Since 1970, only one unit gives years from 1973 to 2286. A count from the log's own start is in seconds."""
        if numbers.min() >= 25_000 and numbers.max() < 75_000:
            raise self.error(0, "may be a spreadsheet's day or seconds; pass --dates excel or --dates seconds")
        if numbers.max() < 1e8:
            return "seconds"
        for unit, length in list(NUMBER_UNITS.items())[:4]:
            if 1e14 / length <= numbers.min() and numbers.max() < 1e16 / length:
                return unit
        odd = int(abs(numbers - np.median(numbers)).argmax())
        raise self.error(odd, "has no clear unit; correct it, or pass --dates seconds or --dates milliseconds")

    def by_pattern(self, pattern: str) -> _Stamps:
        read, stamps = dates.pattern_reader(pattern), self._blank()
        for index, text in self.each():
            if (stamp := read(text)) is None:
                raise self.error(index, f"does not fit {quoted(pattern)}; correct it, or the pattern of --dates")
            stamps.clock[index], stamps.offset[index] = stamp.clock, _NO_ZONE if stamp.offset is None else stamp.offset
        return stamps

    def as_dates(self, order: str | None) -> _Stamps:
        stamps, day_index = self._blank(), np.full(len(self.texts), -1)
        first_with: dict[str, int] = {}
        for index, text in self.each():
            if stamp := dates.iso_stamp(text):
                clock, offset = stamp
            elif spelled := dates.split_time(text):
                day, clock, offset = spelled
                day_index[index] = first_with.setdefault(day, index)
            else:
                raise self.unreadable(index)
            stamps.clock[index], stamps.offset[index] = clock, _NO_ZONE if offset is None else offset
        if first_with.keys() == {""} and day_index.min() == 0:
            return stamps._replace(has_dates=False, how_read="times within one day")
        # The extra last entry serves the times that were read whole.
        midnights, how_read = np.zeros(len(self.texts) + 1, np.int64), ""
        if first_with:
            midnights[list(first_with.values())], how_read = self._midnights(first_with, order)
        return stamps._replace(clock=stamps.clock + midnights[day_index], how_read=how_read)

    def _midnights(self, first_with: dict[str, int], order: str | None) -> tuple[list[int], str]:
        """Under the one order that fits every date, and that order's name if it matters."""
        readings = {index: dates.day_readings(day) for day, index in first_with.items()}
        orders = [order] if order else list(dates.likely_orders(next(iter(first_with))))
        for index, found in readings.items():
            if not found:
                raise self.unreadable(index)
            if not (fitting := [each for each in orders if each in found]):
                why = "as --dates says; change that" if order else "as those above are; write all dates in one way"
                raise self.error(index, f"is not {' or '.join(orders)}, {why}")
            orders = fitting
        for index, found in readings.items():
            if len(meanings := {found[each]: each for each in reversed(orders)}) > 1:
                days = " or ".join(str(np.datetime64(day // DAY, "D")) for day in reversed(meanings))
                raise self.error(
                    index, f"may be {days}; pass --dates {' or --dates '.join(reversed(meanings.values()))}"
                )
        matters = any(len({found.get(each) for each in ORDERS[:2]}) > 1 for found in readings.values())
        return [found[orders[0]] for found in readings.values()], f"dates {orders[0]}" * (matters or bool(order))

    def _blank(self) -> _Stamps:
        return _Stamps(np.empty(len(self.texts), np.int64), np.empty(len(self.texts), np.int64))
