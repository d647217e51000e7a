"""The fixed point and the account."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter

from menulab.certification import Certification
from menulab.plots.style import BLUE, GREEN, GREY, INK, VERMILION, axes_for, legend_below, plain
from menulab.witnessing import WitnessReport
from witness.account import Account
from witness.crucial import Witness
from witness.prices import relative

MOST_NAMED = 16

HasWitness = Witness | WitnessReport | Certification


def _empty(ax: Axes) -> Axes:
    ax.text(0.5, 0.5, "No crucial load: the witness is empty", ha="center", transform=ax.transAxes)
    ax.set(xticks=[], yticks=[])
    return ax


def trace(result: HasWitness, ax: Axes | None = None) -> Axes:
    """The search for y = R(y): its residual and its largest overload, on the solver's own samples."""
    witness, ax = result if isinstance(result, Witness) else result.witness, axes_for(ax, 5.2, 4.2)
    ax.set_title(f"The fixed point: {'converged' if witness.converged else 'NOT converged'}", fontsize=11)
    if not witness.trace:
        return _empty(ax)
    samples, allowed = [point.samples for point in witness.trace], float(witness.capping.eta**2)
    residuals, overloads = zip(
        *((point.residual, max(point.worst_load - 1, 0)) for point in witness.trace), strict=True
    )
    ax.plot(samples, overloads, "s-", color=VERMILION, markersize=3, label="largest y/q − 1")
    ax.axhline(allowed, color=VERMILION, ls="--", lw=1, label="allowed, η²")
    ax.plot(samples, residuals, "o-", color=BLUE, markersize=3, label="residual")
    ax.axhline(witness.tolerance, color=BLUE, ls=":", lw=1.4, label="tolerance, η²/4")
    ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(witness.tolerance)), linscale=0.4)
    ax.set(
        xlabel="samples spent by the solver",
        ylabel="share of q (sampled)",
        ylim=(0, 2 * max(allowed, *residuals, *overloads)),
    )
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    ax.yaxis.set_minor_formatter(NullFormatter())
    return legend_below(ax, 2)


def loads(result: HasWitness, ax: Axes | None = None) -> Axes:
    """Each endpoint's load y/q on fresh samples, with two standard errors, against the allowed 1 + η²."""
    witness, ax = result if isinstance(result, Witness) else result.witness, axes_for(ax, 5.2, 4.2)
    capping = witness.capping
    ax.set_title(f"Loads against (1 + η²) q: {witness.load_claim.verdict}", fontsize=11)
    if not capping.loads.any():
        return _empty(ax)
    instance, active = capping.bands.marginals.instance, np.flatnonzero(capping.loads)
    ratio, error = (relative(capping, each)[active] for each in (witness.loads, 2 * witness.loads_se))
    named = len(active) <= MOST_NAMED
    place = np.arange(len(active)) if named else capping.loads[active]
    is_state = active < len(instance.states)
    for side, label, marker, colour in ((is_state, "states", "o", BLUE), (~is_state, "resources", "s", GREEN)):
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
    ax.axvline(1, color=GREY, lw=1, label="y = q")
    ax.axvline(1 + float(capping.eta**2), color=VERMILION, ls="--", lw=1.2, label="y = (1 + η²) q")
    ax.set_xlabel("y/q, sampled, ± two standard errors")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)
    if named:
        ax.set_yticks(place, [plain(instance.endpoints[each], 20) for each in active], fontsize=8)
        ax.invert_yaxis()
    else:
        ax.set_ylabel("q, the benchmark's load")
    return legend_below(ax, 2)


def waterfall(result: Account | Certification, ax: Axes | None = None) -> Axes:
    """From Z down to E|Y|: each loss, and from the same level the most that the paper allows for it."""
    account, ax = result if isinstance(result, Account) else result.account, axes_for(ax, 5.2, 4.8)
    ax.use_sticky_edges = False
    level, names, values = account.benchmark.value, ["Z"], [account.benchmark.value]
    for row, step in enumerate(account.steps, 1):
        loss = step.loss.value
        label, colour = ("loss", VERMILION) if loss >= 0 else ("gain", GREEN)
        ax.barh(row, -loss, 0.62, level, color=colour, hatch="////" * (loss < 0), label=label)
        ax.plot([level - step.allowance, level], [row, row], "|-", color=INK, lw=0.9, label="the paper's allowance")
        level -= loss
        ax.plot([level, level], [row - 0.3, row + 1], color=GREY, lw=0.6)
        names.append(step.name)
        values.append(-loss)
    totals = {"E|Y|": account.certificate.value, "E ν(H)": account.retained.value, "E ν(G)": account.full.value}
    ax.plot([values[0], values[0]], [0, 1], color=GREY, lw=0.6)
    ax.plot([values[0], *totals.values()], [0, *range(len(names), len(names) + 3)], "D", color=BLUE, label="value")
    texts = [f"{round(value, 3) + 0.0:+.3f}".replace("+0.000", "0").replace("-", "−") for value in values[1:]]
    texts = [f"{values[0]:.3f}", *texts, *(f"{value:.3f}" for value in totals.values())]
    ax.set_yticks(range(len(texts)), [*names, *totals], fontsize=9)
    other = ax.secondary_yaxis("right")
    other.set_yticks(range(len(texts)), texts, fontsize=9)
    other.tick_params(length=0)
    other.spines[:].set_visible(False)
    ax.invert_yaxis()
    ax.set_xlabel("expected size; the account has the errors")
    ax.set_title("From Z to E|Y|", fontsize=11)
    return legend_below(ax, 2)
