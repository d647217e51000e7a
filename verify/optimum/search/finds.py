"""What a search returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from arrivals.files.instance_json import instance_to_json
from arrivals.model.instance import Instance
from bounds.numbers.enclosure import enclose
from bounds.numbers.quantity import Enclosed, Exact
from verify.optimum.best import BestRule


@dataclass(frozen=True, eq=False)
class Find:
    """One of the worst instances that a search met.

    Attributes
    ----------
    instance, score
        The instance, and its score as `SearchResult` defines it.
    step
        The step of the search that found it.
    best
        Its best rule, or None if that is out of reach.
    rule_loss
        Its loss under the search's rule, or under `varopt` if that is `best`. None if it is out of reach.
    file
        Where it was saved, if the search has a folder.
    """

    instance: Instance
    score: Exact
    step: int
    best: BestRule | None
    rule_loss: Exact | None
    file: Path | None

    def to_json(self) -> dict[str, object]:
        """The fields as plain data, ready for `json.dumps`."""
        return {
            "name": self.instance.name,
            "score": self.score.to_json(),
            "alpha": self.best and self.best.alpha.to_json(),
            "best_loss": self.best and self.best.loss.to_json(),
            "optimality": self.best and self.best.optimality.value,
            "rule_loss": None if self.rule_loss is None else self.rule_loss.to_json(),
            "step": self.step,
            "file": self.file and str(self.file),
            "instance": instance_to_json(self.instance),
        }


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The worst instances that a search found.

    Attributes
    ----------
    k, rule, gap
        What was scored: k · loss under `rule` or, with `gap`, k · (that loss − the best rule's).
    settings
        The options that define the search.
    finds
        The highest score comes first.
    steps, resumed_at
        How many candidates were tried in all, and how many of them by an earlier run.
    skipped, why_skipped
        How many could not be evaluated, and the reason for one of them.
    exhaustive
        Whether every point of the space was evaluated. Otherwise a worse instance may have been missed.
    """

    k: int
    rule: str
    gap: bool
    settings: Mapping[str, object]
    finds: tuple[Find, ...]
    steps: int
    resumed_at: int
    skipped: int
    why_skipped: str
    exhaustive: bool

    @property
    def worst(self) -> Find:
        """The find with the highest score."""
        return self.finds[0]

    @property
    def paper_bound(self) -> Exact | Enclosed:
        """k times the loss k^k/(k+1)^(k+1) of eq:intro-lower-rate, which large hub instances force on every rule."""
        return (enclose(Fraction(self.k, self.k + 1)) ** (self.k + 1)).quantity

    @property
    def rare_hub_bound(self) -> Exact | Enclosed:
        """k times 1/(ek), the same for rare hubs."""
        return enclose(-1).exp().quantity

    def to_json(self) -> dict[str, object]:
        """The fields as plain data, ready for `json.dumps`."""
        return {
            **self.worst.to_json(),
            "k": self.k,
            "rule": self.rule,
            "gap": self.gap,
            "paper_bound": self.paper_bound.to_json(),
            "rare_hub_bound": self.rare_hub_bound.to_json(),
            "steps": self.steps,
            "resumed_at": self.resumed_at,
            "skipped": self.skipped,
            "why_skipped": self.why_skipped,
            "exhaustive": self.exhaustive,
            "settings": dict(self.settings),
            "finds": [find.to_json() for find in self.finds],
        }
