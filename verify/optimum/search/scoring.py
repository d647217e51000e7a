"""What a search maximises, as an exact fraction. Limits are on work, not time, so that a seed decides the result."""

from dataclasses import dataclass
from fractions import Fraction

from arrivals.benchmarking.marginals import benchmark_marginals
from arrivals.measuring.exact_loss import exact_loss
from arrivals.menus.menu_rules import MenuRule, build_menus
from arrivals.model.instance import Instance
from menulab_base.errors import TooLargeError
from menulab_base.progress import Progress, silent
from verify.optimum.enumeration import enumerate_plans
from verify.optimum.evaluation import value_of
from verify.optimum.solving import small_parts
from verify.optimum.tables import MAX_TABLE_STEPS, tabulate

BEST = "best"
# For one candidate at effort 1: about a tenth of a second each.
TABLE_STEPS = 1_000_000
WALK_WORK = 50_000_000


def rule_loss(instance: Instance, k: int, rule: str | MenuRule, progress: Progress = silent) -> Fraction:
    """The loss of a given rule on the marginals of the `uniform` benchmark."""
    marginals = benchmark_marginals(instance, "uniform", progress=progress)
    return exact_loss(build_menus(marginals, k, rule), progress)


@dataclass(frozen=True)
class Objective:
    """k · loss under a rule or, with `gap`, k · (that loss − the best rule's)."""

    k: int
    rule: str | MenuRule
    gap: bool
    effort: Fraction

    def score(self, instance: Instance, floor: Fraction = Fraction(-1)) -> Fraction | None:
        """None if the score is at most `floor`, which is often much quicker to show."""
        if self.rule == BEST:
            loss = self._best_loss(instance, floor / self.k)
        else:
            loss = rule_loss(instance, self.k, self.rule)
            if self.gap and self.k * loss > floor:
                loss -= self._best_loss(instance, Fraction(-1))
        return self.k * loss if self.k * loss > floor else None

    def _best_loss(self, instance: Instance, floor: Fraction) -> Fraction:
        """The best rule's loss, or that of any rule which loses at most `floor`."""
        too_hard = TooLargeError(
            f"{instance.name}: its best rule is out of reach; raise --effort, or search smaller ones"
        )
        parts = small_parts(instance, self.k)
        fulls = [value_of(part, part.everything) for part in parts]
        if None in fulls:
            raise too_hard
        full, retained = sum(filter(None, fulls), Fraction(0)), Fraction(0)
        for part in parts:
            if (tables := tabulate(part, silent, min(MAX_TABLE_STEPS, int(TABLE_STEPS * self.effort)))) is None:
                raise too_hard
            enough = (1 - floor) * full - retained
            found = enumerate_plans(tables, most_work=float(WALK_WORK * self.effort), enough=enough)
            if not found.proved and found.value < enough:
                raise too_hard
            retained += found.value
        return 1 - retained / full
