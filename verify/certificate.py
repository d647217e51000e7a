"""The certificate file: writing it, and running the checker on it."""

import json
import os
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from arrivals.files.instance_json import instance_to_json
from arrivals.menu_laws import Law, Pivotal, Simulated
from arrivals.menu_rules import Menus, laws_of
from bounds.rational import fraction_text
from bounds.runtime.atomic import write_atomically
from bounds.runtime.errors import InputError
from verify import checker
from verify.lp import LpCheck, Optimum
from witness.realization import Realization


@dataclass(frozen=True)
class CheckResult:
    """Whether a certificate is valid, and what it proves or why it fails."""

    valid: bool
    reason: str

    def to_json(self) -> dict[str, object]:
        return {"valid": self.valid, "reason": self.reason}


def certificate_document(checked: LpCheck) -> dict[str, Any]:
    """The content of the file. The format is described in docs/certificates.md."""
    realizations = checked.realizations
    outcomes, menus = realizations.outcomes, realizations.menus
    claim: dict[str, object] = {
        "scope": "all outcomes" if realizations.samples is None else "sampled outcomes",
        "lower_bound": fraction_text(realizations.value),
        "retained": fraction_text(sum((each.probability * each.retained for each in outcomes), Fraction(0))),
    }
    if realizations.samples is not None:
        claim["samples"] = realizations.samples
    return {
        "format": checker.FORMAT,
        "version": checker.VERSION,
        "claim": claim,
        "k": menus.k,
        "instance": instance_to_json(menus.instance),
        "menus": _menus(menus, list_all=realizations.samples is None),
        "outcomes": [_outcome(outcome, optimum) for outcome, optimum in zip(outcomes, checked.optima, strict=True)],
    }


def _menus(menus: Menus, *, list_all: bool) -> list[dict[str, object]]:
    return [
        {"arrival": arrival.name, "state": state.name, **_law(law, state.neighbours, list_all)}
        for (arrival, state), law in zip(menus.instance.states, laws_of(menus), strict=True)
    ]


def _law(law: Law, names: tuple[str, ...], list_all: bool) -> dict[str, object]:
    if not (list_all and law.can_list) and law.menu_count > 1:
        if isinstance(law, Pivotal):
            return {"pivotal": {name: fraction_text(p) for name, p in zip(names, law.inclusion, strict=True) if p}}
        if isinstance(law, Simulated):
            return {"simulated": {name: fraction_text(z) for name, z in zip(names, law.weights, strict=True) if z}}
    listed = law.distribution.items()
    return {"distribution": [{"menu": [names[i] for i in menu], "probability": fraction_text(p)} for menu, p in listed]}


def _outcome(outcome: Realization, optimum: Optimum) -> dict[str, object]:
    return {
        "probability": fraction_text(outcome.probability),
        "draws": [
            {
                "arrival": draw.arrival,
                "state": draw.state,
                "menu": list(draw.menu),
                "y": {resource: fraction_text(weight) for resource, weight in draw.y.items()},
                "match": optimum.matching.get(index),
            }
            for index, draw in enumerate(outcome.draws)
        ],
        "cover": {
            "draws": sorted(vertex for vertex in optimum.cover if isinstance(vertex, int)),
            "resources": sorted(vertex for vertex in optimum.cover if isinstance(vertex, str)),
        },
    }


def write_certificate(checked: LpCheck, path: str | os.PathLike[str]) -> None:
    write_atomically(Path(path), json.dumps(certificate_document(checked), separators=(",", ":")) + "\n")


def check_document(document: object) -> CheckResult:
    try:
        return CheckResult(True, checker.verify(document))
    except checker.Rejected as error:
        return CheckResult(False, str(error))


def check(path: str | os.PathLike[str]) -> CheckResult:
    """Check a certificate file in exact arithmetic. A file that is missing or is not JSON raises `InputError`."""
    try:
        return check_document(checker.read(os.fspath(path)))
    except checker.Rejected as error:
        return CheckResult(False, str(error))
    except checker.Unreadable as error:
        raise InputError(str(error)) from None
