"""The fixed point and the account."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, FuncFormatter, NullFormatter

from menulab.display.staging import state_name
from menulab.display.steps import LEAST_SHOWN, STEPS
from menulab.plots.style import BLUE, GREEN, GREY, VERMILION, axes_for, heading, legend_below, plain
from witness.construction.account import Account
from witness.fixed_point.crucial import Witness
from witness.fixed_point.prices import relative

if TYPE_CHECKING:
    from menulab.functions.certified_run import CertifiedRun
    from menulab.functions.witnessing import WitnessReport

MOST_NAMED = 16
# In inches: enough for every step to have its row.
WATERFALL_HEIGHT = 5.6
SOLVER_NAMES = {"prices": "Descent on prices", "picard": "Picard iteration"}

HasWitness: TypeAlias = "Witness | WitnessReport | CertifiedRun"


def _empty(ax: Axes) -> Axes:
    ax.text(0.5, 0.5, "No crucial load: the witness is empty", ha="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


def _percent(share: float, _: object = None) -> str:
    return f"{100 * share:.5g}%"


def trace(result: HasWitness, ax: Axes | None = None) -> Axes:
    """Draw the search for the fixed point y = R(y), on the solver's own samples.

    Parameters
    ----------
    result
        The result of `certify`, `find_witness` or `solve_witness`.
    ax
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        The residual and the largest overload at each step, against what is allowed.
    """
    witness, ax = result if isinstance(result, Witness) else result.witness, axes_for(ax, 4.8, 4.2)
    state = "converged" if witness.converged else "good enough" if witness.holds else "NOT converged"
    aim = "the search for the witness: each curve should end under its line"
    if state == "good enough":
        aim = "value and loads hold on fresh samples, short of a fixed point"
    heading(ax, f"{SOLVER_NAMES[witness.solver]}: {state}", aim)
    if not witness.trace:
        return _empty(ax)
    samples, allowed = [point.samples for point in witness.trace], float(witness.capping.eta**2)
    residuals, overloads = zip(
        *((point.residual, max(point.worst_load - 1, 0)) for point in witness.trace), strict=True
    )
    ax.plot(samples, overloads, "s-", color=VERMILION, markersize=3, label="worst overuse of a vertex")
    ax.axhline(allowed, color=VERMILION, ls="--", lw=1, label=f"overuse allowed, {100 * allowed:.3g}%")
    ax.plot(samples, residuals, "o-", color=BLUE, markersize=3, label="distance from a fixed point")
    ax.axhline(witness.tolerance, color=BLUE, ls=":", lw=1.4, label=f"distance allowed, {100 * witness.tolerance:.3g}%")
    ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(witness.tolerance)), linscale=0.4)
    ax.set(
        xlabel="samples spent by the solver",
        ylabel="share of the target load (sampled; log scale)",
        ylim=(0, 2 * max(allowed, *residuals, *overloads)),
    )
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    ax.locator_params(axis="x", nbins=5)
    ax.yaxis.set_major_formatter(FuncFormatter(_percent))
    ax.yaxis.set_minor_formatter(NullFormatter())
    return legend_below(ax, 2)


def loads(result: HasWitness, ax: Axes | None = None) -> Axes:
    """Draw how often the witness uses each endpoint, y/q, against the allowed 1 + η².

    Parameters
    ----------
    result
        The result of `certify`, `find_witness` or `solve_witness`.
    ax
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        The loads on fresh samples, with two standard errors.
    """
    witness, ax = result if isinstance(result, Witness) else result.witness, axes_for(ax, 4.8, 4.2)
    capping = witness.capping
    verdict = f"the claim that none passes the limit: {witness.load_claim.verdict}"
    heading(ax, "How often the witness uses each end", verdict)
    if not capping.loads.any():
        return _empty(ax)
    instance, active = capping.bands.marginals.instance, np.flatnonzero(capping.loads)
    ratio, error = (relative(capping, each)[active] for each in (witness.loads, 2 * witness.loads_se))
    named = len(active) <= MOST_NAMED
    place = np.arange(len(active)) if named else capping.loads[active]
    is_state = active < len(instance.states)
    for side, label, marker, colour in ((is_state, "arrivals", "o", BLUE), (~is_state, "resources", "s", GREEN)):
        size, faint = (5, 1) if named else (2.5, 0.6)
        ax.errorbar(
            ratio[side],
            place[side],
            xerr=error[side],
            fmt=marker,
            color=colour,
            markersize=size,
            elinewidth=size / 5,
            alpha=faint,
            label=label,
            rasterized=not named,
        )
    ax.axvline(1, color=GREY, lw=1, label="target: as the benchmark")
    ax.axvline(1 + float(capping.eta**2), color=VERMILION, ls="--", lw=1.2, label="limit: 1 + η² times that")
    ax.set_xlabel("load ÷ target, ± 2 standard errors")
    ax.xaxis.set_major_formatter(FuncFormatter(_percent))
    ax.locator_params(axis="x", nbins=5)
    if named:
        names = [*(state_name(instance, state) for state in range(len(instance.states))), *instance.resources]
        ax.set_yticks(place, [plain(names[each], 20) for each in active], fontsize=9)
        ax.invert_yaxis()
    else:
        ax.set_ylabel("target: the benchmark's load q")
    return legend_below(ax, 2)


def waterfall(result: "Account | CertifiedRun", ax: Axes | None = None) -> Axes:
    """Draw what the construction gives up between the benchmark's Z and E|Y|.

    Parameters
    ----------
    result
        The result of `certify`, or its account.
    ax
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        A bar for each step that changes the value, hatched if it loses more than the paper allows.
    """
    account, ax = result if isinstance(result, Account) else result.account, axes_for(ax, 5.2, WATERFALL_HEIGHT)
    ax.use_sticky_edges = False
    level = account.benchmark.value
    rows, totals = [("the benchmark\nZ", f"{level:.3f}")], {0: level}
    for step in account.steps:
        loss = step.loss.value
        if abs(loss) >= LEAST_SHOWN:
            over = loss > step.allowance + 1e-9
            label, colour = ("loss" + ", over budget" * over, VERMILION) if loss > 0 else ("gain", GREEN)
            hatch = "////" if over else "...." * (loss < 0)
            ax.barh(len(rows), -loss, 0.62, level, color=colour, hatch=hatch, label=label)
            ax.plot([level, level], [len(rows) - 1, len(rows)], color=GREY, lw=0.6, zorder=0)
            rows.append((f"{STEPS[step.name].label}\n({step.name})", f"{-loss:+.3f}".replace("-", "−")))
        level -= loss
    ax.plot([level, level], [len(rows) - 1, len(rows)], color=GREY, lw=0.6, zorder=0)
    for name, total in (
        ("the proof accounts for\nE|Y|", account.certificate),
        ("the menus keep\nE ν(H)", account.retained),
        ("all edges allow\nE ν(G)", account.full),
    ):
        totals[len(rows)] = total.value
        rows.append((name, f"{total.value:.3f}"))
    ax.plot(list(totals.values()), list(totals), "D", color=BLUE, label="total")
    other = ax.secondary_yaxis("right")
    other.spines[:].set_visible(False)
    for axis, texts in zip((ax, other), zip(*rows, strict=True), strict=True):
        axis.set_yticks(range(len(rows)), texts, fontsize=8.5)
        axis.tick_params(axis="y", length=0)
        for row in totals:
            axis.get_yticklabels()[row].set_fontweight("bold")
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="matches, on average (partly sampled)")
    ax.margins(x=0.07)
    ax.locator_params(axis="x", nbins=4)
    budget = "\n(the paper's budgets hold at a far larger k)" * any(bar.get_hatch() == "////" for bar in ax.patches)
    heading(ax, "From Z to E|Y|", f"what the proof gives up, step by step{budget}")
    return legend_below(ax, 2)
