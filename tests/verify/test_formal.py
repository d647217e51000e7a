"""The builder of the Coq proofs. `make proof` checks the proofs themselves; here Coq sees only tiny files."""

import re
import shutil
import subprocess
import sys

import pytest

from verify.formal import build
from verify.formal.build import FOLDER, THEOREMS, CoqMissingError, FormalProofError, FormalTheorem, check_proofs

STATEMENT = "Definition Four := 2 + 2 = 4.\n"
PROOF = "Require Import Claim.\nTheorem four : Four. Proof. reflexivity. Qed.\n"
FOUR = [FormalTheorem("Sum.four", "Claim.Four", "2 + 2 = 4")]


@pytest.fixture(scope="module")
def coq_version():
    try:
        return build._coq_version()
    except CoqMissingError as error:
        pytest.skip(str(error))


@pytest.fixture
def coq(coq_version, monkeypatch):
    monkeypatch.setattr(build, "_coq_version", lambda: coq_version)


def write(folder, statement=STATEMENT, proof=PROOF, **others):
    files = {"statements/Claim": statement, "proofs/Sum": proof} | {f"more/{name}": others[name] for name in others}
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.v").write_text(text)
    return folder


def run(*arguments, path):
    command = [sys.executable, "-I", "-S", str(FOLDER / "build.py"), *arguments]
    return subprocess.run(command, env={"PATH": str(path)}, capture_output=True, text=True)


def test_every_statement_and_every_file_is_checked():
    stated = {
        f"{file.stem}.{name}"
        for file in (FOLDER / "statements").glob("*.v")
        for name in re.findall(r"^Definition ([A-Z]\w*) :=\s*(?:forall|let|\(|exists)", file.read_text(), re.MULTILINE)
    }
    assert stated - {"Statement.D1", "Statement.D2"} == {theorem.statement for theorem in THEOREMS}
    needed = build._needed(build._read_sources(FOLDER), [theorem.proof.split(".")[0] for theorem in THEOREMS], FOLDER)
    assert set(needed) == {file.stem for file in FOLDER.rglob("*.v")}


def test_the_readme_maps_every_file():
    mapped = re.findall(r"\| `(\w+\.v)` \|", (FOLDER / "README.md").read_text())
    assert sorted(mapped) == sorted(file.name for file in FOLDER.rglob("*.v"))


def test_an_admitted_lemma_is_refused_before_coq_is_needed(tmp_path, monkeypatch):
    copy = shutil.copytree(FOLDER, tmp_path / "formal")
    lines = (copy / "upper/Prices.v").read_text().splitlines()
    last = max(number for number, line in enumerate(lines) if line == "Qed.")
    lines[last] = "Admitted."
    (copy / "upper/Prices.v").write_text("\n".join(lines))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FormalProofError, match=rf"Prices\.v, line {last + 1}: `Admitted`"):
        check_proofs(folder=copy)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"statement": "Require Import Help.\n", "Help": ""}, r"Claim\.v: it requires the proof file Help\.v"),
        ({"statement": "From Menulab Require Help.\n", "Help": ""}, r"it requires the proof file Help\.v"),
        ({"proof": "Require Import Claim\n  Gone.\n"}, r"Sum\.v: Gone\.v is needed and is missing"),
        ({"Sum": ""}, "has the same name"),
        ({"Unused": "(* a (* nested *)\n Axiom *)\nAxiom wrong : False.\n"}, r"Unused\.v, line 3: `Axiom`"),
        ({"proof": "Require Help.\n", "Help": "Require Sum.\n"}, "require one another"),
    ],
)
def test_a_bad_layout_is_refused(tmp_path, monkeypatch, files, message):
    monkeypatch.setattr(build, "_coq_version", lambda: "none is run")
    with pytest.raises(FormalProofError, match=message):
        check_proofs(theorems=FOUR, folder=write(tmp_path, **files))


@pytest.mark.parametrize(("has_coqc", "cause"), [(False, "Coq is not installed"), (True, "mathcomp library")])
def test_one_line_says_what_to_install(tmp_path, has_coqc, cause):
    if has_coqc:
        (tmp_path / "coqc").write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / "coqc").chmod(0o755)
    result = run(path=tmp_path)
    [line] = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in line and line.endswith("apt-get install coq libcoq-mathcomp-ssreflect")


@pytest.mark.parametrize(("arguments", "cause"), [(["theorem9"], "choose from theorem1"), (["--jobs=0"], "1 or more")])
def test_bad_arguments_get_one_line(tmp_path, arguments, cause):
    result = run(*arguments, path=tmp_path)
    [line] = result.stderr.splitlines()
    assert result.returncode == 2 and cause in line


def test_silence_from_coq_is_no_pass():
    with pytest.raises(FormalProofError, match="cannot be read"):
        build._standard_axioms("")


def test_a_true_theorem_passes_and_leaves_its_folder_alone(coq, tmp_path):
    proof = "From Coq Require Import Classical_Prop.\n" + PROOF.replace("reflexivity", "apply NNPP; now intros []")
    folder = write(tmp_path, proof=proof)
    before, steps = sorted(folder.rglob("*")), []
    report = check_proofs(lambda _, done, total: steps.append((done, total)), theorems=FOUR, folder=folder)
    assert (list(report.theorems), report.axioms) == (FOUR, ("Classical_Prop.classic",))
    assert steps == sorted(steps) and (steps[0], steps[-1]) == ((0, 3), (3, 3))
    assert sorted(folder.rglob("*")) == before


def test_a_statement_made_false_fails_even_with_a_cache(coq, tmp_path):
    folder, cache = write(tmp_path / "source"), tmp_path / "cache"
    assert check_proofs(theorems=FOUR, folder=folder, cache=cache).axioms == ()
    write(folder, statement=STATEMENT.replace("4", "5"))
    for _ in range(2):
        with pytest.raises(FormalProofError, match=r"Sum\.v, line 2: Coq rejects") as caught:
            check_proofs(theorems=FOUR, folder=folder, cache=cache)
    assert "Unable to unify" in caught.value.log


@pytest.mark.parametrize(
    ("proof", "message"),
    [
        ("Definition Four := True.\nTheorem four : Four. Proof. exact I. Qed.", "four: it is missing, or is not what"),
        ("Hypothesis classic : Four.\nDefinition four := classic.", r"assumes \S*classic; only the standard"),
        ("Unset Guard Checking.\nFixpoint f (n : nat) : Four := f n.\nDefinition four := f 0.", r"assumes Sum\.f\b"),
    ],
    ids=["another statement of the same name", "an assumption", "a check turned off"],
)
def test_a_proof_that_compiles_may_still_fail(coq, tmp_path, proof, message):
    with pytest.raises(FormalProofError, match=message):
        check_proofs(theorems=FOUR, folder=write(tmp_path, proof=f"Require Import Claim.\n{proof}\n"))
