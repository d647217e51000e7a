"""Numbers as people type them, read exactly: 0.1 is 1/10."""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bounds.runtime.errors import InputError, quoted

Number = Fraction | int | float | str

MAX_CHARACTERS = 1000
MAX_EXPONENT = 300

_FRACTION = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)
_DECIMAL = re.compile(r"([+-]?(?=\.?\d)\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?\s*(%?)", re.ASCII)


class Typed(NamedTuple):
    """A number, and how far rounding to its last typed digit can have moved it."""

    value: Fraction
    rounding: Fraction


def read_typed(number: object, place: str) -> Typed:
    if isinstance(number, numbers.Rational) and not isinstance(number, bool):
        return Typed(Fraction(int(number.numerator), int(number.denominator)), Fraction(0))
    text = " ".join(str(number).split()).replace("−", "-")
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{place}: {quoted(text)} has over {MAX_CHARACTERS} characters; round it")
    if match := _FRACTION.fullmatch(text):
        if int(match[2]) == 0:
            raise InputError(f"{place}: {quoted(text)} divides by zero; correct the denominator")
        return Typed(Fraction(int(match[1]), int(match[2])), Fraction(0))
    if not (match := _DECIMAL.fullmatch(text)):
        raise InputError(f"{place}: {quoted(text)} is not a number; write it like 0.35, 7/20 or 35%")
    whole, decimals, exponent, percent = match[1], match[2] or "", int(match[3] or 0), match[4]
    if abs(exponent) > MAX_EXPONENT:
        raise InputError(f"{place}: the exponent of {quoted(text)} is past ±{MAX_EXPONENT}; round the number")
    unit = Fraction(10) ** (exponent - len(decimals) - 2 * bool(percent))
    value = int(whole + decimals) * unit
    return Typed(value, unit / 2 if unit < 1 and value else Fraction(0))


def read_number(number: object, place: str) -> Fraction:
    return read_typed(number, place).value


def read_whole(number: object, place: str, least: int = 1) -> int:
    try:
        value = read_number(number, place)
    except InputError:
        value = None
    if value is None or value.denominator != 1 or value < least:
        raise InputError(f"{place}: {quoted(number)} is not a whole number of at least {least}; give one, in digits")
    return int(value)


def fraction_text(value: Fraction) -> str:
    """Like str(), but past Python's limit of 4,300 digits too."""
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def short_text(value: Fraction) -> str:
    """For messages: the fraction where it is short, else six digits."""
    if abs(value.numerator) < 1000 and value.denominator <= 100:
        return str(value)
    return f"{Decimal(value.numerator) / Decimal(value.denominator):.6g}"


def size_text(count: int) -> str:
    """For messages: a count that may be astronomical."""
    return f"{count:,}" if count < 10**12 else f"{Decimal(count):.1e}"


def power_text(log10: float) -> str:
    """For messages: a count of which only the logarithm is known."""
    return f"{round(10**log10):,}" if log10 < 8 else f"about {10 ** (log10 % 1):.1f}e{int(log10)}"
