"""`find_witness`: the crucial witness of one instance."""

from dataclasses import asdict, dataclass

from arrivals.benchmarking.benchmarks import Benchmark
from arrivals.benchmarking.marginals import benchmark_marginals, marginal_sample_count
from arrivals.sources import Source, load
from bounds.numbers.quantity import Sampled
from bounds.numbers.rational import Number, fraction_text, read_whole
from bounds.paper.parameters import read_eta, read_tau
from menulab.console.progress_bar import reporting
from menulab_base.errors import TooLargeError, look_up, warn
from menulab_base.progress import Progress
from verify.qp import QpCheck, UnsolvedError, check_by_qp
from witness.construction.bands import split_bands
from witness.construction.capping import cap_crucial
from witness.evidence.locality import Locality, measure_locality
from witness.fixed_point.crucial import SOLVERS, Witness, samples_for_loads, solve_witness
from witness.matchers.local_matcher import LocalMatcher
from witness.matchers.matcher import Matcher, read_matcher


@dataclass(frozen=True, eq=False)
class WitnessReport:
    """The result of `find_witness`. It is true only if it `passed`.

    Attributes
    ----------
    witness
        The prices, and the verdicts on them.
    qp
        Its cross-check by a quadratic programme. None unless the benchmark is exact, the witness is not empty, and that
        programme could be solved.
    locality
        What its queries read, under the matcher `local` only.
    """

    witness: Witness
    qp: QpCheck | None
    locality: Locality | None = None

    @property
    def passed(self) -> bool:
        """Whether the witness converged, the QP agrees, and no claim about locality is refuted.

        A witness that aimed inside the load bound need only meet both claims.
        """
        witness, local = self.witness, self.locality is None or self.locality.passed
        found = witness.converged if witness.aims is None else witness.holds
        return found and (self.qp is None or self.qp.agrees) and local

    def __bool__(self) -> bool:
        return self.passed

    def to_json(self) -> dict[str, object]:
        """The fields as plain data, ready for `json.dumps`."""
        witness, qp = self.witness, self.qp
        instance = witness.capping.bands.marginals.instance
        return {
            **witness_to_json(witness),
            "read_as": instance.read_as,
            "settings": settings_to_json(witness),
            "claims": [witness.value_claim.to_json(), witness.load_claim.to_json()],
            "endpoints": [
                {
                    "name": name,
                    "side": "state" if index < len(instance.states) else "resource",
                    "target": float(witness.capping.loads[index]),
                    "price": float(witness.prices[index]),
                    "load": Sampled(
                        float(witness.loads[index]), float(witness.loads_se[index]), witness.samples
                    ).to_json(),
                }
                for index, name in enumerate(instance.endpoints)
                if witness.capping.loads[index] > 0
            ],
            "trace": [asdict(point) for point in witness.trace],
            "locality": self.locality and self.locality.to_json(),
            "qp": qp
            and {
                "optimum": qp.optimum.to_json(),
                "objective": qp.objective.to_json(),
                "allowance": qp.allowance,
                "agrees": qp.agrees,
            },
        }


def witness_to_json(witness: Witness) -> dict[str, object]:
    return {
        "capped": witness.capped.to_json(),
        "value": witness.value.to_json(),
        "worst_load": witness.worst_load.to_json(),
        "residual": witness.residual,
        "tolerance": witness.tolerance,
        "holds": witness.holds,
        "given_up": witness.given_up,
        "converged": witness.converged,
        "status": witness.status,
    }


def settings_to_json(witness: Witness) -> dict[str, object]:
    capping, bands = witness.capping, witness.capping.bands
    fractions = {"eta": capping.eta, "tau": bands.tau, "tau_light": bands.tau_light}
    return {
        **{name: fraction_text(value) for name, value in fractions.items()},
        "cap": capping.cap,
        "benchmark": bands.marginals.benchmark,
    }


def locality_of(witness: Witness, seed: int, progress: Progress) -> Locality | None:
    """Where there is any to measure. An instance too large for it still has its witness."""
    if isinstance(witness.matcher, LocalMatcher) and witness.samples:
        try:
            return measure_locality(witness, seed=seed, progress=progress)
        except TooLargeError as error:
            warn(str(error))
    return None


def find_witness(
    source: Source,
    *,
    eta: Number = "1/10",
    tau: Number = "1/4",
    cap: int | None = None,
    benchmark: str | Benchmark | None = None,
    matcher: str | Matcher = "exact",
    solver: str = "prices",
    marginal_samples: int | None = None,
    effort: Number = 1,
    arrivals: int | None = None,
    presence: Number | None = None,
    seed: int = 0,
    progress: Progress | bool = True,
) -> WitnessReport:
    """Solve for the witness of lem:witness, and judge its claims on fresh samples.

    Parameters
    ----------
    source, eta, tau, cap, benchmark, matcher, marginal_samples, effort, arrivals, presence, seed, progress
        As for `certify`.
    solver
        `prices`, or `picard` to watch plain iteration fail.

    Returns
    -------
    WitnessReport
        True if it `passed`.

    Examples
    --------
    >>> find_witness("toy", eta="1/4", progress=False).witness.converged
    True
    """
    # Whatever can be refused is refused before the long work.
    eta, tau, matcher = read_eta(eta), read_tau(tau), read_matcher(matcher)
    wanted = samples_for_loads(eta, effort)
    cap = None if cap is None else read_whole(cap, "cap")
    look_up("solver", solver, SOLVERS)
    with reporting(progress) as report:
        instance = load(source, arrivals=arrivals, presence=presence, progress=report)
        samples = marginal_sample_count(instance, benchmark, marginal_samples, *wanted)
        marginals = benchmark_marginals(instance, benchmark, samples=samples, seed=seed, progress=report)
        capping = cap_crucial(split_bands(marginals, tau), eta, cap, progress=report)
        witness = solve_witness(capping, matcher=matcher, solver=solver, effort=effort, seed=seed, progress=report)
        locality = locality_of(witness, seed, report)
        if capping.exact_loads is not None and witness.samples:
            try:
                return WitnessReport(witness, check_by_qp(witness, progress=report), locality)
            except UnsolvedError as error:
                warn(str(error))
            except TooLargeError:
                pass
    return WitnessReport(witness, None, locality)
