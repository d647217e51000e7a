import pytest

import menulab


def verdicts(source="toy", k=2, **options):
    options = {"eta": "1/4", "tau": "1/4", "effort": "1/1000", "samples": 2000, **options}
    return {each.id: each.verdict for each in menulab.certify(source, k, progress=False, **options).hypotheses}


def all_or_nothing(request, k):
    return {tuple(request.z)[:k]: "1/2", (): "1/2"}


@pytest.mark.parametrize(
    ("label", "holding", "failing"),
    [
        ("def:derived(D1)", {"rule": "sim"}, {"rule": "top"}),
        ("def:derived(D2)", {}, {"rule": all_or_nothing}),
        ("lem:capping", {"cap": 24}, {"cap": 23}),
        ("eq:witness-presence", {"k": 6}, {"k": 5}),  # 4 ln 4 = 5.55
        ("eq:threshold-separation", {"tau_light": "1/16"}, {"tau_light": "1/15"}),
        ("lem:light-completion", {"k": 5, "tau_light": "1/5"}, {"k": 4, "tau_light": "1/5"}),
    ],
)
def test_a_hypothesis_is_proved_on_one_side_of_its_boundary_and_refuted_on_the_other(label, holding, failing):
    assert verdicts(**holding)[label] == "proved"
    assert verdicts(**failing)[label] == "refuted"


@pytest.mark.parametrize(("benchmark", "holding"), [("uniform", "proved"), ("shuffled", "supported")])
def test_the_band_and_the_coverage_under_either_benchmark(benchmark, holding):
    fan = menulab.from_dict({"a": {"s": (1, range(5))}})
    good, bad = verdicts(fan, benchmark=benchmark), verdicts(fan, benchmark=benchmark, tau_light="1/10", rule="top")
    for label in ("sec:thresholds", "def:derived(D1)"):
        assert (good[label], bad[label]) == (holding, "refuted")


def test_unnamed_constants_leave_extreme_values_undecided():
    usable, extreme = verdicts(), verdicts(k=10**40, tau_light="1e-30")
    for label in ("eq:new-b-small", "thm:status-product"):
        assert (usable[label], extreme[label]) == ("refuted", "undecided")
    assert usable["lem:witness(c)"] == "undecided"
