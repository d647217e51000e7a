"""Have Coq check the proofs in this folder: python3 verify/formal/build.py

It needs the standard library only, and writes nothing beside the sources.
"""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

__all__ = [
    "AXIOMS",
    "FOLDER",
    "THEOREMS",
    "CoqMissingError",
    "FormalProofError",
    "FormalReport",
    "FormalTheorem",
    "check_proofs",
]

FOLDER = Path(__file__).resolve().parent
INSTALL = "on Debian 12, run: sudo apt-get install coq libcoq-mathcomp-ssreflect"
# Classical logic and the real numbers, as Coq's standard library has them.
AXIOMS = (
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "Classical_Prop.classic",
    "FunctionalExtensionality.functional_extensionality_dep",
)
_UNPROVED = re.compile(r"\b(Admitted|admit|give_up|Abort|Axioms?|Parameters?|Conjectures?)\b")
_REQUIRE = re.compile(r"(?:\bFrom\s+(\w+)\S*\s+)?\bRequire\s+(?:Import\s+|Export\s+)?(.*?)\.(?=\s|$)", re.DOTALL)
_FLAGS = ("-q", "-noglob", "-w", "-notation-overridden,-ambiguous-paths", "-R", ".", "Menulab")
_POLL_SECONDS = 0.05

_Progress = Callable[[str, int, int], None]


class FormalTheorem(NamedTuple):
    """A theorem that Coq checks. `proof` and `statement` are each a file's name, a dot, and a name in that file."""

    proof: str
    statement: str
    says: str

    @property
    def name(self) -> str:
        """The theorem's name, without its file."""
        return self.proof.partition(".")[2]


THEOREMS = (
    FormalTheorem(
        "CubicBound.theorem1",
        "Statement.Theorem1",
        "every rule with (D1) and (D2) keeps 1 − ε of its benchmark once k ≥ (2 + 1/e)/ε³",
    ),
    FormalTheorem(
        "Corollaries.least_menu_size",
        "CorollaryStatement.LeastMenuSize",
        "in fact k ≥ (2 + 1/e)(1 − ε)/ε³ is enough, which is 2,344,201 at ε = 1%",
    ),
    FormalTheorem(
        "Corollaries.status_product",
        "CorollaryStatement.StatusProduct",
        "the paper's thm:status-product, with C = 2 and ε₀ = 1",
    ),
    FormalTheorem(
        "Corollaries.model_is_sound",
        "CorollaryStatement.ModelIsSound",
        "the model's laws add up to 1, no rule beats the optimum, and a benchmark attains it",
    ),
    FormalTheorem(
        "Corollaries.derived_rules_exist",
        "CorollaryStatement.DerivedRulesExist",
        "every benchmark has a rule with (D1) and (D2), of every size",
    ),
    FormalTheorem(
        "Draws.draws_are_covered",
        "CorollaryStatement.DrawsAreCovered",
        "k independent draws from the benchmark's marginals are such a rule",
    ),
    FormalTheorem(
        "Corollaries.sparsifier_exists",
        "CorollaryStatement.SparsifierExists",
        "every instance has a rule that keeps 1 − ε of the optimum once k ≥ (2 + 1/e)/ε³",
    ),
    FormalTheorem(
        "VarOpt.varopt_chances_exist",
        "PivotalStatement.VarOptChancesExist",
        "VarOpt's inclusion probabilities exist and are unique",
    ),
    FormalTheorem(
        "VarOpt.varopt_is_covered",
        "PivotalStatement.VarOptIsCovered",
        "pivotal sampling with them, the default rule, has size k and meets (D1) and (D2)",
    ),
    FormalTheorem(
        "SquareBound.theorem2",
        "BestRuleStatement.Theorem2",
        "some rule, with no randomness, keeps 1 − ε of every benchmark once k ≥ 3(1 − ε)/ε²",
    ),
    FormalTheorem(
        "Exponent.exponent_half",
        "LowerStatement.ExponentHalf",
        "for a > 1/2 and all large k, every rule loses more than k^(−a) on some instance",
    ),
    FormalTheorem(
        "Exponent.conjecture_false",
        "LowerStatement.ConjectureFalse",
        "so the worst loss is not O(1/k)",
    ),
    FormalTheorem(
        "HubLower.needy_lower",
        "HubStatement.NeedyLower",
        "the paper's thm:needy-lower, for every number of hubs",
    ),
    FormalTheorem(
        "HubLimits.needy_limit",
        "HubStatement.NeedyLimit",
        "its consequence: the worst loss is at least k^k/(k + 1)^(k + 1)",
    ),
    FormalTheorem(
        "UniformMenus.hub_upper",
        "HubStatement.HubUpper",
        "the paper's prop:hub-upper: on hub instances uniform menus lose at most 1/(k + 1)",
    ),
    FormalTheorem(
        "HubLower.rare_hub_lower",
        "HubStatement.RareHubLower",
        "the rare-hub bound, in its real and its whole-number form",
    ),
    FormalTheorem(
        "HubLimits.rare_hub_limit",
        "HubStatement.RareHubLimit",
        "its consequence: the worst loss is at least 1/(ek)",
    ),
)


class FormalReport(NamedTuple):
    """What a passing run checked: the theorems, the axioms that they rest on, and Coq's version."""

    theorems: tuple[FormalTheorem, ...]
    axioms: tuple[str, ...]
    coq_version: str


class FormalProofError(RuntimeError):
    """The proofs were not accepted. The message is one line, and `log` is all that Coq said."""

    def __init__(self, message: str, log: str = "") -> None:
        super().__init__(message)
        self.log = log


class CoqMissingError(FormalProofError):
    """Coq or its mathcomp library is not installed, so nothing was checked."""


class _Source(NamedTuple):
    path: Path  # inside the folder
    text: str
    needs: frozenset[str]


def check_proofs(
    progress: _Progress | None = None,
    *,
    theorems: Sequence[FormalTheorem] = THEOREMS,
    folder: Path = FOLDER,
    cache: Path | None = None,
    jobs: int | None = None,
) -> FormalReport:
    """Compile the proofs, and check that each theorem proves its statement from the standard axioms alone.

    Parameters
    ----------
    progress
        Called with a stage's name, the units done, and their total.
    theorems
        The theorems to check. Only the files that they need are compiled.
    folder
        Where the sources are. It is only read.
    cache
        A folder that keeps compiled files between runs, for work on a proof. Its contents are trusted.
        By default everything is compiled afresh, in a temporary folder.
    jobs
        How many files to compile at once. The default is one for each core, up to four.

    Returns
    -------
    FormalReport
        Only if every theorem passed.

    Raises
    ------
    CoqMissingError
        If Coq or mathcomp is not installed.
    FormalProofError
        If a file does not compile, a proof is left out, or a theorem has another type or another axiom.
    """
    sources = _read_sources(folder)
    files = {name.partition(".")[0] for theorem in theorems for name in (theorem.proof, theorem.statement)}
    sources = _needed(sources, files, folder)
    version = _coq_version()
    sources["Verdict"] = _Source(Path("Verdict.v"), _verdict_text(theorems, sources), frozenset(sources))
    with tempfile.TemporaryDirectory(prefix="menulab-coq-") as scratch:
        work = cache or Path(scratch)
        _compile(sources, work, jobs or _cores(), progress or (lambda *_: None))
        axioms = _standard_axioms((work / "Verdict.log").read_text(encoding="utf-8"))
    return FormalReport(tuple(theorems), axioms, version)


def _read_sources(folder: Path) -> dict[str, _Source]:
    """Every file by its name, once it is seen to leave nothing unproved."""
    sources: dict[str, _Source] = {}
    for file in sorted(folder.rglob("*.v")):
        path, text = file.relative_to(folder), file.read_text(encoding="utf-8", errors="replace")
        code = _without_comments(text)
        # Coq's own list of axioms would miss a lemma that no theorem uses.
        if gap := _UNPROVED.search(code):
            line = code.count("\n", 0, gap.start()) + 1
            raise FormalProofError(f"{path}, line {line}: `{gap[0]}` leaves a claim unproved; give its proof")
        if path.stem in sources:
            raise FormalProofError(f"{path}: {sources[path.stem].path} has the same name; rename one of them")
        own = [names for library, names in _REQUIRE.findall(code) if library in ("", "Menulab")]
        sources[path.stem] = _Source(path, text, frozenset(" ".join(own).split()))
    return sources


def _without_comments(text: str) -> str:
    """The text with its comments, which may nest, blanked out. Lines keep their numbers."""
    depth, kept = 0, []
    for piece in re.split(r"(\(\*|\*\))", text):
        depth += piece == "(*"
        kept.append(" " + "\n" * piece.count("\n") if depth else piece)
        depth -= piece == "*)" and depth > 0
    return "".join(kept)


def _needed(sources: Mapping[str, _Source], wanted: Iterable[str], folder: Path) -> dict[str, _Source]:
    """The wanted files, and all that they require."""
    found: dict[str, _Source] = {}
    pending = [(name, folder) for name in sorted(wanted)]
    while pending:
        name, asker = pending.pop()
        if name not in sources:
            raise FormalProofError(f"{asker}: {name}.v is needed and is missing; restore it, or give its library")
        if _is_statement(asker) and not _is_statement(sources[name].path):
            raise FormalProofError(f"{asker}: it requires the proof file {name}.v; a statement must stand without one")
        if name not in found:
            found[name] = sources[name]
            pending += [(need, sources[name].path) for need in sorted(sources[name].needs)]
    return found


def _is_statement(path: Path) -> bool:
    return path.parent == Path("statements")


def _coq_version() -> str:
    if not shutil.which("coqc"):
        raise CoqMissingError(f"Coq is not installed; {INSTALL}")
    with tempfile.TemporaryDirectory(prefix="menulab-coq-") as scratch:
        Path(scratch, "Probe.v").write_text("From mathcomp Require ssreflect.\n", encoding="utf-8")
        probe = subprocess.run(["coqc", "-q", "Probe.v"], cwd=scratch, capture_output=True, text=True)
    if probe.returncode:
        raise CoqMissingError(f"Coq cannot load its mathcomp library; {INSTALL}", probe.stderr)
    return subprocess.run(["coqc", "-print-version"], capture_output=True, text=True).stdout.partition(" ")[0]


def _verdict_text(theorems: Sequence[FormalTheorem], sources: Mapping[str, _Source]) -> str:
    """A file that compiles only if each proof has its statement as its type, and that prints their axioms.

    It imports nothing and gives each name in full, so no proof file can change what a name means.
    """

    def full(name: str) -> str:
        return ".".join(("Menulab", *sources[name.partition(".")[0]].path.parent.parts, name))

    lines = [f"Require {full(name)}." for name in sorted(sources)]
    lines += [
        f"Definition {theorem.name} : {full(theorem.statement)} := {full(theorem.proof)}." for theorem in theorems
    ]
    # One walk over all the proofs costs little more than a walk over one.
    lines.append(f"Definition everything := ({', '.join(['tt', *(theorem.name for theorem in theorems)])}).")
    return "\n".join([*lines, "Print Assumptions everything.", ""])


def _standard_axioms(printed: str) -> tuple[str, ...]:
    """The axioms in what `Print Assumptions` printed. Anything else there, such as a check turned off, is refused."""
    entries = [line.split()[0] for line in printed.splitlines() if line[:1].strip()]
    if printed.strip() == "Closed under the global context":
        return ()
    if entries[:1] != ["Axioms:"]:
        raise FormalProofError("Coq's list of axioms cannot be read; use Coq 8.16", printed)
    if others := sorted(set(entries[1:]) - set(AXIOMS)):
        raise FormalProofError(f"a theorem assumes {', '.join(others)}; only the standard axioms are allowed", printed)
    return tuple(sorted(entries[1:]))


def _cores() -> int:
    # Each coqc takes about half a gigabyte.
    return min(4, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def _compile(sources: Mapping[str, _Source], work: Path, jobs: int, progress: _Progress) -> None:
    """Compile each file after those that it requires, and stop at the first failure."""
    order = TopologicalSorter({name: source.needs for name, source in sources.items()})
    try:
        order.prepare()
    except CycleError as error:
        raise FormalProofError(f"{', '.join(error.args[1][1:])} require one another; break the circle") from None
    ready: list[str] = []
    running: dict[str, subprocess.Popen[bytes]] = {}
    done = 0
    try:
        while order.is_active():
            progress("checking the proofs with Coq", done, len(sources))
            ready += order.get_ready()
            finished = [name for name in ready if _is_compiled(name, sources, work)]
            ready = [name for name in ready if name not in finished]
            while ready and len(running) < jobs:
                name = ready.pop(0)
                running[name] = _start(sources[name], work)
            for name in [name for name, process in running.items() if process.poll() is not None]:
                if status := running.pop(name).returncode:
                    raise _rejection(sources[name], work, status)
                finished.append(name)
            order.done(*finished)
            done += len(finished)
            time.sleep(0 if finished else _POLL_SECONDS)
        progress("checking the proofs with Coq", done, len(sources))
    finally:
        for process in running.values():
            process.kill()
            process.wait()


def _is_compiled(name: str, sources: Mapping[str, _Source], work: Path) -> bool:
    """Whether an earlier run compiled this very text, and did so after all that it requires."""
    source = sources[name]
    copy = work / source.path
    if not (copy.with_suffix(".vo").exists() and copy.read_text(encoding="utf-8") == source.text):
        return False
    built = copy.with_suffix(".vo").stat().st_mtime_ns
    return all((work / sources[need].path).with_suffix(".vo").stat().st_mtime_ns <= built for need in source.needs)


def _start(source: _Source, work: Path) -> subprocess.Popen[bytes]:
    copy = work / source.path
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.with_suffix(".vo").unlink(missing_ok=True)
    copy.write_text(source.text, encoding="utf-8")
    with copy.with_suffix(".log").open("wb") as log, copy.with_suffix(".err").open("wb") as errors:
        command = ["coqc", *_FLAGS, str(source.path)]
        return subprocess.Popen(command, cwd=work, stdin=subprocess.DEVNULL, stdout=log, stderr=errors)


def _rejection(source: _Source, work: Path, status: int) -> FormalProofError:
    log = (work / source.path).with_suffix(".err").read_text(encoding="utf-8", errors="replace")
    lines = re.findall(r'^File ".*", line (\d+)', log, re.MULTILINE)
    if status < 0 or not lines:
        return FormalProofError(
            f"{source.path}: coqc stopped with status {status}; see that it has 1 GB of memory", log
        )
    if source.path.stem == "Verdict":
        claim = source.text.splitlines()[int(lines[-1]) - 1].split()[1]
        return FormalProofError(f"{claim}: it is missing, or is not what its statement file says; restore it", log)
    return FormalProofError(f"{source.path}, line {lines[-1]}: Coq rejects this; mend the proof or its statement", log)


def _bar() -> _Progress:
    """A bar on a terminal. In a log, a line for each file."""
    start, shown = time.monotonic(), -1

    def show(stage: str, done: int, total: int) -> None:
        nonlocal shown
        line = f"{stage} [{'#' * (24 * done // total):<24}] {done}/{total} files, {time.monotonic() - start:.0f} s"
        if sys.stderr.isatty():
            print(f"{line}\r" if done < total else "\x1b[K", end="", file=sys.stderr, flush=True)
        elif done != shown:
            print(line, file=sys.stderr, flush=True)
        shown = done

    return show


def main(arguments: Sequence[str] | None = None) -> int:
    """Run from the command line. The status is 0 if all passed, 1 if a proof failed, and 2 if Coq is missing."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pass must not end in an error over an ε
    known = {theorem.name: theorem for theorem in THEOREMS}
    parser = argparse.ArgumentParser(description="Have Coq check menulab's theorems.")
    parser.add_argument("names", nargs="*", metavar="THEOREM", help=f"check only these, of: {', '.join(known)}")
    parser.add_argument("--cache", type=Path, metavar="FOLDER", help="keep compiled files here, and trust them later")
    parser.add_argument("--jobs", type=int, metavar="N", help="files to compile at once (default: one for each core)")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in known]:
        parser.exit(2, f"{unknown[0]!r} is not a theorem; choose from {', '.join(known)}\n")
    if options.jobs is not None and options.jobs < 1:
        parser.exit(2, f"--jobs: {options.jobs} is too few; give 1 or more\n")
    theorems = [known[name] for name in dict.fromkeys(options.names or known)]
    try:
        report = check_proofs(_bar(), theorems=theorems, cache=options.cache, jobs=options.jobs)
    except CoqMissingError as error:
        parser.exit(2, f"{error}\n")
    except FormalProofError as error:
        parser.exit(1, "\x1b[K" * sys.stderr.isatty() + f"{error.log}Not proved. {error}\n")
    except OSError as error:
        parser.exit(2, f"{error.filename or 'the build'}: {error.strerror}; give --cache a writable folder with room\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nStopped; nothing was proved.\n")
    print(f"Coq {report.coq_version} accepts every proof, with nothing admitted:")
    width = max(len(theorem.name) for theorem in report.theorems)
    for theorem in report.theorems:
        print(f"  {theorem.name:<{width}}  {theorem.says}")
    print(f"Axioms, all from Coq's standard library: {', '.join(name.partition('.')[2] for name in report.axioms)}.")
    print(f"That the files in {os.path.relpath(FOLDER / 'statements')} say what is meant is for a reader to judge.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
