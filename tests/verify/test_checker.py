import ast
import copy
import json
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import menulab
from bounds import InputError
from tests.reference import retained_value
from verify import check, checker
from verify.certificate import certificate_document, check_document

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def whole(toy_run):
    return certificate_document(toy_run.lp, toy_run.ratio)


@pytest.fixture(scope="module", params=["varopt", "sim"])
def sampled_run(request):
    options = {"tau": "1/4", "rule": request.param, "samples": 100, "marginal_samples": 100, "progress": False}
    return menulab.certify("complete:n=12", 3, benchmark="shuffled", replays=200, **options)


@pytest.fixture(scope="module", params=[1, 2], ids="version {}".format)
def sampled(sampled_run, request):
    return certificate_document(sampled_run.lp, sampled_run.ratio if request.param == 2 else None)


def test_an_enumerated_certificate_proves_a_true_bound(toy_run, whole):
    assert "proved over all 96 outcomes" in check_document(whole).reason
    assert 3 < Fraction(whole["claim"]["lower_bound"]) <= Fraction(whole["claim"]["retained"])
    assert Fraction(whole["claim"]["retained"]) == retained_value(toy_run.menus)


def test_copies_of_an_arrival_are_counted_as_a_multinomial():
    instance = menulab.from_dict({"a": {"s": ("1/3", ["u", "v"]), "t": ("1/2", ["v"])}}, counts={"a": 4})
    run = menulab.certify(instance, 1, eta="1/4", tau="1/4", progress=False)
    document = certificate_document(run.lp)
    assert run.passed and len(document["outcomes"]) == 35
    assert Fraction(document["claim"]["retained"]) == retained_value(run.menus)
    reordered = copy.deepcopy(
        next(each for each in document["outcomes"] if len({d["state"] for d in each["draws"]}) > 1)
    )
    reordered["draws"].reverse()
    reordered["cover"]["draws"] = [len(reordered["draws"]) - 1 - row for row in reordered["cover"]["draws"]]
    document["outcomes"].append(reordered)
    assert "repeats" in check_document(document).reason


def test_the_toys_ratio_is_exact(toy):
    run = menulab.certify(toy, 2, rule="uniform", eta="1/4", tau="1/4", samples=100, progress=False)
    result = check_document(certificate_document(run.lp))
    assert result.ratio == run.ratio.bound == 1 - Fraction(259, 6696)
    assert (result.scope, result.risk, run.ratio.risk) == ("all outcomes", 0, 0)


def test_sampled_outcomes_without_replays_say_what_they_do_not_prove(sampled_run):
    result = check_document(certificate_document(sampled_run.lp))
    assert result.valid and "proves nothing about E nu(H)" in result.reason
    assert (result.scope, result.ratio, result.risk) == ("sampled outcomes", None, None)


def test_a_replayed_claim_is_never_called_proved(sampled_run):
    result = check_document(certificate_document(sampled_run.lp, sampled_run.ratio))
    assert "except with probability 2^-40" in result.reason and "prove" not in result.reason
    assert (result.scope, result.ratio, result.risk) == ("replayed", sampled_run.ratio.bound, Fraction(1, 2**40))


def law(document, arrival="c"):
    return next(each for each in document["menus"] if each["arrival"] == arrival)


def draw(document, arrival="c"):
    """A draw of the last outcome, in which all five arrivals are present."""
    return next(each for each in document["outcomes"][-1]["draws"] if each["arrival"] == arrival)


def add(entry, key, amount):
    entry[key] = str(Fraction(entry[key]) + amount)


def correlate_menus(document):
    """Move mass so that c's menu leans on d's, while the outcomes still sum to 1 and each menu keeps its law."""

    def menus(outcome):
        return {d["arrival"]: d["menu"] for d in outcome["draws"]}

    square = [each for each in document["outcomes"] if len(each["draws"]) == 3 and each["draws"][2]["state"] == "wide"]
    c, d = ([option["menu"] for option in law(document, name)["distribution"]] for name in "cd")
    for i, j, sign in ((0, 0, 1), (1, 1, 1), (0, 1, -1), (1, 0, -1)):
        outcome = next(each for each in square if (menus(each)["c"], menus(each)["d"]) == (c[i], d[j]))
        add(outcome, "probability", Fraction(sign, 10**6))


def overload_resource(document):
    for each in document["outcomes"][-1]["draws"]:
        each["y"] = {"v3": "1"} if "v3" in each["menu"] else {}


def match_twice(document):
    draw(document, "d")["match"] = draw(document, "e")["match"] = "v3"


def shrink_full(document):
    full = document["outcomes"][-1]["full"]
    full.update(matches=[None] * len(full["matches"]), cover={"draws": [], "resources": []})


TINY = Fraction(1, 10**40)
TAMPERING = {
    "raised bound": (lambda d: add(d["claim"], "lower_bound", TINY), "lower bound is above"),
    "raised optimum": (lambda d: add(d["claim"], "retained", TINY), "not as claimed"),
    "bound as a float": (lambda d: d["claim"].update(lower_bound=1.0), "must be a fraction"),
    "bound with an exponent": (lambda d: d["claim"].update(lower_bound="1e-999999999"), "must be a fraction"),
    "extra claim": (lambda d: d["claim"].update(loss="0"), "exactly the keys"),
    "ratio raised by a billionth": (lambda d: add(d["claim"], "ratio", Fraction(1, 10**9)), "above the exact one"),
    "lowered optimum of G": (lambda d: add(d["claim"], "full", -TINY), r"nu\(G\) is 3.72"),
    "risk beside a proof": (lambda d: d["claim"].update(risk="1/2"), "the risk 0"),
    "ratio in version 1": (lambda d: d.update(version=1), "exactly the keys"),
    "G passed off as smaller": (shrink_full, "cover of G misses"),
    "G without its optimum": (lambda d: d["outcomes"][0].pop("full"), "exactly the keys"),
    "short matching of G": (lambda d: d["outcomes"][-1]["full"]["matches"].pop(), "entry for each draw"),
    "match outside G": (lambda d: d["outcomes"][-1]["full"]["matches"].__setitem__(0, "v3"), "neighbourhood"),
    "dropped outcome": (lambda d: d["outcomes"].pop(0), "missing"),
    "no outcomes": (lambda d: d["outcomes"].clear(), "missing"),
    "repeated outcome": (lambda d: d["outcomes"].append(d["outcomes"][5]), "repeats"),
    "outcome swapped for a better one": (lambda d: d["outcomes"].__setitem__(0, d["outcomes"][-1]), "repeats"),
    "raised probability": (lambda d: add(d["outcomes"][0], "probability", TINY), "independent draws"),
    "correlated menus": (correlate_menus, "independent draws"),
    "second law for a state": (lambda d: d["menus"].append(law(d)), "two menu laws"),
    "law with a condition": (lambda d: law(d).update(given={"a": "here"}), "its own state alone"),
    "missing law": (lambda d: d["menus"].pop(), "no menu law"),
    "law above 1": (lambda d: add(law(d)["distribution"][0], "probability", TINY), "do not sum to 1"),
    "long menu in a law": (lambda d: law(d)["distribution"][0].update(menu=["v0", "v1", "v2"]), "longer than k"),
    "long menu in an outcome": (lambda d: draw(d).update(menu=["v0", "v1", "v2"]), "cannot draw"),
    "lowered k": (lambda d: d.update(k=1), "longer than k"),
    "k as a boolean": (lambda d: d.update(k=True), "type int"),
    "menu outside the neighbourhood": (lambda d: law(d)["distribution"][0].update(menu=["v3"]), "cannot use"),
    "edge outside its menu": (lambda d: draw(d, "a").update(y={"v1": "1/9"}), "outside the menu"),
    "overloaded arrival": (lambda d: draw(d).update(y=dict.fromkeys(draw(d)["menu"], "2/3")), "overloads arrival"),
    "overloaded resource": (overload_resource, "overloads resource"),
    "negative weight": (lambda d: draw(d, "a").update(y={"v0": "-1"}), "at least 0"),
    "cloned arrival": (
        lambda d: d["outcomes"][-1]["draws"].append({**draw(d), "y": {}, "match": None}),
        "cover|2 times",
    ),
    "unknown state": (lambda d: draw(d).update(state="other"), "not a state"),
    "emptied cover": (lambda d: d["outcomes"][0].update(cover={"draws": [], "resources": []}), "misses an edge"),
    "padded cover": (lambda d: d["outcomes"][0]["cover"]["resources"].append("spare"), "differ in size"),
    "match outside the menu": (lambda d: draw(d, "a").update(match="v3"), "leaves the menu"),
    "resource matched twice": (match_twice, "twice"),
    "changed instance": (lambda d: d["instance"]["arrivals"][0]["states"][0].update(probability="1/3"), "independent"),
    "instance above 1": (lambda d: d["instance"]["arrivals"][3]["states"][0].update(probability="1"), "more than 1"),
    "repeated arrival": (lambda d: d["instance"]["arrivals"].append(d["instance"]["arrivals"][0]), "listed twice"),
    "count made to be expensive": (lambda d: d["instance"]["arrivals"][0].update(count=999_000), "bits"),
    "unknown version": (lambda d: d.update(version=3), "version"),
    "other format": (lambda d: d.update(format="menulab-instance"), "format"),
}


def assert_rejected(document, tamper, message):
    document = copy.deepcopy(document)
    tamper(document)
    with pytest.raises(checker.Rejected, match=message):
        checker.verify(document)


@pytest.mark.parametrize("kind", TAMPERING)
def test_tampering_is_rejected(whole, kind):
    assert_rejected(whole, *TAMPERING[kind])


def claim_all_outcomes(document):
    document.update(version=1, claim={"scope": "all outcomes", "lower_bound": "0", "retained": "0"})


def overweight(document):
    (entry,) = document["menus"]
    weights = entry.get("pivotal") or entry["simulated"]
    weights.update(dict.fromkeys(weights, "1/2"))


@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        *(TAMPERING[kind] for kind in ("raised bound", "dropped outcome", "repeated outcome")),
        (claim_all_outcomes, "must list its menus"),
        (lambda d: d["claim"].update(scope="most outcomes"), "scope"),
        (lambda d: add(d["outcomes"][0], "probability", TINY), "share of the samples"),
        (lambda d: d["outcomes"][0]["draws"][0].update(menu=["v0", "v1", "v2", "v3"]), "cannot draw"),
        (lambda d: d["instance"]["arrivals"][0].update(count=11), "cannot be present 12 times"),
        (lambda d: d["instance"]["arrivals"][0].update(count=13), "cannot be present 12 times"),
        (overweight, "at most k"),
    ],
)
def test_tampering_with_a_sample_is_rejected(sampled, tamper, message):
    assert_rejected(sampled, tamper, message)


def test_no_damage_crashes_the_checker_or_proves_a_false_bound(whole):
    rng, truth, rejected = random.Random(0), Fraction(whole["claim"]["retained"]), 0
    for _ in range(300):
        document = parent = json.loads(json.dumps(whole))
        while True:
            key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
            if not (isinstance(parent[key], dict | list) and parent[key] and rng.random() < 0.85):
                break
            parent = parent[key]
        parent[key] = rng.choice([None, True, -1, 0, 1.5, "", "1/0", "4", "v0", [], [[]], {}, {"x": []}])
        if check_document(document).valid:
            assert Fraction(document["claim"]["lower_bound"]) <= truth
            assert Fraction(document["claim"]["ratio"]) <= truth / Fraction(93, 25)
        else:
            rejected += 1
    assert rejected > 270


def test_a_repeated_json_key_is_rejected(whole, tmp_path):
    (tmp_path / "twice.json").write_text(json.dumps(whole).replace('"k": 2', '"k": 1, "k": 2'))
    assert "repeats a key" in check(tmp_path / "twice.json").reason


@pytest.mark.parametrize("content", ["", "{", "[" * 100_000], ids=["empty", "cut", "deep"])
def test_a_file_that_is_not_json_is_bad_input(tmp_path, content):
    (tmp_path / "bad.json").write_text(content)
    with pytest.raises(InputError, match=r"bad\.json"):
        check(tmp_path / "bad.json")


@pytest.mark.parametrize(
    ("name", "scope", "risk"),
    [
        ("certificate-v1.json", "all outcomes", None),
        ("certificate-v1-sampled.json", "sampled outcomes", None),
        ("certificate-v2.json", "all outcomes", "0"),
        ("certificate-v2-replayed.json.gz", "replayed", f"1/{2**40}"),
    ],
)
def test_a_stored_certificate_is_valid(name, scope, risk):
    result = check(STORED / name).to_json()
    assert (result["valid"], result["scope"], result["risk"]) == (True, scope, risk)
    assert (result["ratio"] is None) == (risk is None)


def test_damaged_or_bloated_gzip_is_bad_input(tmp_path, monkeypatch):
    packed = (STORED / "certificate-v2-replayed.json.gz").read_bytes()
    for damaged in (packed[:-9], packed[:-8] + bytes(8), packed[:20] + bytes(40) + packed[60:]):
        (tmp_path / "bad.gz").write_bytes(damaged)
        with pytest.raises(InputError, match="gzip data is damaged"):
            check(tmp_path / "bad.gz")
    monkeypatch.setattr(checker, "MAX_BYTES", len(packed))
    with pytest.raises(InputError, match="past the limit"):
        check(STORED / "certificate-v2-replayed.json.gz")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_not_taken_for_an_invalid_certificate():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-I", "-S", checker.__file__, STORED / "certificate-v2.json"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_the_checker_runs_on_the_standard_library_alone(whole, tmp_path):
    tree = ast.parse(Path(checker.__file__).read_text())
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in ast.walk(tree) if isinstance(node, ast.Import) for name in node.names}
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
    (tmp_path / "good.json").write_text(json.dumps(whole))
    (tmp_path / "bad.json").write_text(json.dumps({**whole, "k": 1}))
    for name, status in (("good.json", 0), ("bad.json", 1), ("missing.json", 2)):
        done = subprocess.run([sys.executable, "-I", "-S", checker.__file__, tmp_path / name], capture_output=True)
        assert done.returncode == status
        assert (done.stdout + done.stderr).count(b"\n") == 1


def test_a_file_of_many_huge_numbers_is_refused_before_they_are_read(tmp_path):
    (tmp_path / "slow.json").write_text(json.dumps(["7" * 19_000] * 300))
    with pytest.raises(checker.Unreadable, match="long numbers"):
        checker.read(tmp_path / "slow.json")


def test_many_outcomes_of_many_arrivals_are_refused_before_they_are_visited():
    document = json.loads((Path(__file__).parents[1] / "stored" / "certificate-v1.json").read_text())
    document["instance"]["arrivals"] += [{"name": f"idle {n}", "count": 1, "states": []} for n in range(4000)]
    document["outcomes"] = document["outcomes"][:1] * 4000
    with pytest.raises(checker.Rejected, match="outcomes times arrivals"):
        checker.verify(document)
