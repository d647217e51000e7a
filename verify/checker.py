"""Check a menulab certificate, with the standard library alone: python -I -S verify/checker.py CERT

Exit status: 0 valid, 1 rejected, 2 unreadable. Nothing in the file is trusted but the instance, which says what the
claim is about. The argument:

1. Each state of each arrival has one menu distribution, on at most k of its neighbours. So it is a menu rule.
2. The probability of each outcome is computed again, as a product over independent arrivals. The outcomes are
   distinct and their probabilities sum to 1, so none is missing.
3. In each outcome Y is a fractional matching of H, so |Y| <= nu(H). A matching and a cover of one size give nu(H).

If the outcomes are a sample, step 2 shows only that each is possible, and the claim is about them alone.
"""

import json
import math
import os
import re
import sys
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

FORMAT = "menulab-certificate"
VERSION = 1
MAX_BYTES = 2**30
MAX_BITS = 2**16  # of any number, so that no single step takes long
MAX_ARRIVALS = 10**6
MAX_VISITS = 10**7  # outcomes times kinds of arrival
MAX_DIGIT_WORK = 10**11  # the sum of the squared lengths of long numbers, which is what reading them costs

Name = tuple[str, str]  # an arrival and one of its states
Menu = frozenset[str]


class Rejected(Exception):
    """The file does not prove its claim."""


class Unreadable(Exception):
    """The file is missing, or is not JSON."""


class Law(NamedTuple):
    kind: str
    chances: dict[Any, Fraction]  # of each menu if the kind is "distribution", else of each resource
    mass: Fraction  # their sum
    certain: Menu  # the resources of weight 1


class Model(NamedTuple):
    counts: dict[str, int]
    absence: dict[str, Fraction]
    chance: dict[Name, Fraction]
    neighbours: dict[Name, Menu]


def need(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def typed(value: Any, kind: type, what: str) -> Any:
    need(type(value) is kind, f"{what} must be of type {kind.__name__}")
    return value


def fields(entry: Any, keys: str, what: str) -> list[Any]:
    """An object's values. Any other key is refused: it could pass for a claim or a condition that was checked."""
    need(type(entry) is dict and entry.keys() == set(keys.split()), f"{what} must have exactly the keys: {keys}")
    return [entry[key] for key in keys.split()]


def distinct(values: Any, kind: type, what: str) -> frozenset[Any]:
    found = frozenset(typed(value, kind, f"each entry of {what}") for value in typed(values, list, what))
    need(len(found) == len(values), f"{what} repeats an entry")
    return found


def fraction(text: Any, what: str) -> Fraction:
    match = type(text) is str and len(text) < MAX_BITS and re.fullmatch(r"([0-9]+)(?:/([1-9][0-9]*))?", text)
    if not match:
        raise Rejected(f'{what} must be a fraction of at least 0, in a string such as "3/4"')
    return Fraction(int(Decimal(match[1])), int(Decimal(match[2] or 1)))  # int(text) stops at 4,300 digits


def total(terms: Iterable[Fraction]) -> Fraction:
    result = Fraction(0)
    for term in terms:
        result += term
        need(result.denominator.bit_length() <= MAX_BITS, f"a sum needs more than {MAX_BITS} bits")
    return result


def read_model(instance: Any) -> Model:
    form, version, resources, arrivals = fields(instance, "format version resources arrivals", "the instance")
    need(form == "menulab-instance" and type(version) is int and version == 1, "the instance's format is not known")
    known, model = distinct(resources, str, "the list of resources"), Model({}, {}, {}, {})
    for entry in typed(arrivals, list, "the arrivals"):
        arrival, count, states = fields(entry, "name count states", "an arrival")
        need(typed(arrival, str, "a name") not in model.counts, f"arrival {arrival!r} is listed twice")
        need(typed(count, int, "a count") >= 1, f"arrival {arrival!r} has a count below 1")
        for each in typed(states, list, "the states"):
            state, chance, usable = fields(each, "name probability resources", "a state")
            name = (arrival, typed(state, str, "a name"))
            need(name not in model.chance, f"state {name} is listed twice")
            model.chance[name] = fraction(chance, f"the probability of state {name}")
            model.neighbours[name] = distinct(usable, str, f"the neighbourhood of state {name}")
            need(model.neighbours[name] <= known, f"state {name} uses a resource that is not listed")
        model.counts[arrival] = count
        model.absence[arrival] = 1 - total(model.chance[arrival, each["name"]] for each in states)
        need(model.absence[arrival] >= 0, f"the probabilities of arrival {arrival!r} sum to more than 1")
    need(sum(model.counts.values()) <= MAX_ARRIVALS, f"the instance has more than {MAX_ARRIVALS} arrivals")
    return model


def read_rule(entries: Any, model: Model, k: int) -> dict[Name, Law]:
    rule: dict[Name, Law] = {}
    for entry in typed(entries, list, "the menus"):
        kind = next((key for key in ("pivotal", "simulated") if key in typed(entry, dict, "a law")), "distribution")
        arrival, state, body = fields(entry, f"arrival state {kind}", "a menu law, which sees its own state alone,")
        name = (typed(arrival, str, "a name"), typed(state, str, "a name"))
        need(name in model.chance, f"there is a menu law for {name}, which is not a state")
        need(name not in rule, f"state {name} has two menu laws, so its menu depends on something else")
        chances: dict[Any, Fraction] = {}
        if kind == "distribution":
            for option in typed(body, list, "a distribution"):
                resources, chance = fields(option, "menu probability", f"a menu of state {name}")
                menu = distinct(resources, str, f"a menu of state {name}")
                need(len(menu) <= k, f"a menu of state {name} is longer than k")
                need(menu <= model.neighbours[name], f"a menu of state {name} holds a resource that it cannot use")
                need(menu not in chances, f"state {name} lists a menu twice")
                chances[menu] = fraction(chance, "a menu's probability")
            need(total(chances.values()) == 1, f"the menus of state {name} have probabilities that do not sum to 1")
        else:
            chances = {to: fraction(chance, "a weight") for to, chance in typed(body, dict, "a law").items()}
            mass = total(chances.values())
            need(chances.keys() <= model.neighbours[name], f"the law of state {name} names a resource it cannot use")
            need(all(0 < chance <= 1 for chance in chances.values()), f"state {name} has a weight outside (0, 1]")
            fits = mass <= 1 if kind == "simulated" else mass <= k and mass.denominator == 1
            need(fits, f"the weights of state {name} do not describe menus of at most k resources")
        rule[name] = Law(kind, chances, total(chances.values()), frozenset(to for to in chances if chances[to] == 1))
    need(len(rule) == len(model.chance), "a state has no menu law")
    return rule


def can_draw(law: Law, menu: Menu, k: int) -> bool:
    if law.kind == "distribution":
        return law.chances.get(menu, 0) > 0
    if len(menu) > k or not menu <= law.chances.keys():
        return False
    if law.kind == "simulated":
        return bool(menu) or law.mass < 1
    return len(menu) == law.mass and law.certain <= menu


def probability(drawn: Counter[tuple[Name, Menu]], model: Model, rule: dict[Name, Law]) -> Fraction:
    """The copies of an arrival are alike, so each arrival gives a multinomial term."""
    left, powers = dict(model.counts), []
    for (name, menu), times in drawn.items():
        need(rule[name].kind == "distribution", f"state {name} must list its menus for a claim on all outcomes")
        powers.append((model.chance[name] * rule[name].chances[menu], times, left[name[0]]))
        left[name[0]] -= times
    powers += [(model.absence[arrival], times, times) for arrival, times in left.items()]
    bits = sum(times * (chance.denominator - 1).bit_length() for chance, times, _ in powers)
    need(bits <= MAX_BITS, f"its probability needs more than {MAX_BITS} bits")
    return math.prod((math.comb(among, times) * chance**times for chance, times, among in powers), start=Fraction(1))


def read_outcome(
    draws: Any, cover: Any, model: Model, rule: dict[Name, Law], k: int
) -> tuple[Counter[tuple[Name, Menu]], Fraction, int]:
    """What was drawn, |Y| and nu(H)."""
    rows, columns = fields(cover, "draws resources", "the cover")
    rows, columns = distinct(rows, int, "the cover"), distinct(columns, str, "the cover")
    drawn: Counter[tuple[Name, Menu]] = Counter()
    loads: dict[str, list[Fraction]] = {}
    matched = []
    for index, draw in enumerate(typed(draws, list, "the draws")):
        arrival, state, resources, y, match = fields(draw, "arrival state menu y match", "a draw")
        name, menu = (typed(arrival, str, "a name"), typed(state, str, "a name")), distinct(resources, str, "a menu")
        need(model.chance.get(name, 0) > 0, f"{name} is not a state that can occur")
        need(can_draw(rule[name], menu, k), f"state {name} cannot draw the menu {sorted(menu)}")
        drawn[name, menu] += 1
        weights = {to: fraction(weight, "a weight of Y") for to, weight in typed(y, dict, "Y").items()}
        need(weights.keys() <= menu, f"Y uses an edge outside the menu of {name}")
        need(total(weights.values()) <= 1, f"Y overloads arrival {arrival!r}")
        for to, weight in weights.items():
            loads.setdefault(to, []).append(weight)
        need(match is None or typed(match, str, "a match") in menu, f"the matching leaves the menu of {name}")
        matched += [] if match is None else [match]
        need(index in rows or menu <= columns, f"the cover misses an edge of {name}")
    for to, load in loads.items():
        need(total(load) <= 1, f"Y overloads resource {to!r}")
    need(len(set(matched)) == len(matched), "the matching uses a resource twice")
    need(len(matched) == len(rows) + len(columns), "the matching and the cover differ in size")
    present = Counter(name[0] for name, _ in drawn.elements())
    for arrival, count in model.counts.items():
        possible = present[arrival] == count or (present[arrival] < count and model.absence[arrival] > 0)
        need(possible, f"arrival {arrival!r} cannot be present {present[arrival]} times")
    return drawn, total(weight for load in loads.values() for weight in load), len(matched)


def verify(document: Any) -> str:
    """Return what the certificate proves, or raise Rejected."""
    need(type(document) is dict and document.get("format") == FORMAT, f"the format is not {FORMAT}")
    need(type(document.get("version")) is int and document["version"] == VERSION, f"the version is not {VERSION}")
    _, _, claim, k, instance, menus, outcomes = fields(document, "format version claim k instance menus outcomes", "it")
    need(typed(k, int, "k") >= 1, "k is below 1")
    is_whole = typed(claim, dict, "the claim").get("scope") == "all outcomes"
    scope, bound, retained, *rest = fields(claim, "scope lower_bound retained" + " samples" * (not is_whole), "a claim")
    samples = 0 if is_whole else typed(rest[0], int, "the number of samples")
    need(is_whole or (scope == "sampled outcomes" and samples >= 1), "the claim's scope is not known")
    model = read_model(instance)
    rule = read_rule(menus, model, k)
    visits = len(typed(outcomes, list, "the outcomes")) * len(model.counts)
    need(visits <= MAX_VISITS, f"outcomes times arrivals is {visits}, past the limit of {MAX_VISITS}")

    seen, mass, value, size = set(), Fraction(0), Fraction(0), Fraction(0)
    for index, outcome in enumerate(outcomes):
        try:
            stated, draws, cover = fields(outcome, "probability draws cover", "an outcome")
            drawn, weight, matched = read_outcome(draws, cover, model, rule, k)
            need(frozenset(drawn.items()) not in seen, "it repeats an earlier outcome")
            seen.add(frozenset(drawn.items()))
            chance = fraction(stated, "its probability")
            if is_whole:
                need(chance == probability(drawn, model, rule), "its probability is not that of independent draws")
            else:
                need(chance > 0 and (chance * samples).denominator == 1, "its weight is not a share of the samples")
        except Rejected as error:
            raise Rejected(f"outcome {index}: {error}") from None
        mass, value, size = total([mass, chance]), total([value, chance * weight]), total([size, chance * matched])
    need(mass == 1, "the outcomes' probabilities do not sum to 1, so an outcome is missing or added")
    need(fraction(bound, "the lower bound") <= value, f"the lower bound is above the mean of |Y|, {float(value):.9f}")
    need(fraction(retained, "the retained value") == size, f"the mean of nu(H) is {float(size):.9f}, not as claimed")

    shown = Decimal(math.floor(fraction(bound, "the lower bound") * 10**6)).scaleb(-6)
    if is_whole:
        return f"proved over all {len(seen)} outcomes: with menus of size {k}, E nu(H) >= {shown}"
    return (
        f"on the {len(seen)} sampled outcomes in the file, with its weights and menus of size {k}, the mean of "
        f"nu(H) >= {shown}; this vouches for those outcomes only, not for a fair draw, and proves nothing about E nu(H)"
    )


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    need(len(dict(pairs)) == len(pairs), "a JSON object repeats a key")
    return dict(pairs)


def read(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            data = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)
        if max(size, len(data)) > MAX_BYTES:
            raise Unreadable(f"{path}: the file is past the limit of 1 GiB; certify a smaller instance")
        work = sum(len(digits[0]) ** 2 for digits in re.finditer(rb"(?<![0-9])[0-9]{1000,}", data))
        if work > MAX_DIGIT_WORK:
            raise Unreadable(f"{path}: its long numbers cost {work} steps, past {MAX_DIGIT_WORK}; use fewer digits")
        return json.loads(data, object_pairs_hook=without_repeats)
    except OSError as error:
        raise Unreadable(f"{path}: cannot be read ({error.strerror}); check the path") from None
    except (ValueError, RecursionError) as error:
        cause = f"not JSON ({error})" if data.strip() else "the file is empty"
        raise Unreadable(f"{path}: {cause}; give a file written by menulab certify --out") from None


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) != 1:
            raise Unreadable("give one certificate: python checker.py CERT")
        print("valid:", verify(read(arguments[0])))
    except Rejected as error:
        print("invalid:", str(error).encode("ascii", "backslashreplace").decode())
        return 1
    except Unreadable as error:
        print("error:", error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
