"""Brute force and generators, written from the paper's definitions and sharing no logic with the product."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from arrivals import from_dict


def random_instance(seed, most_arrivals=6, most_count=1):
    draw = random.Random(seed)
    resources, arrivals = draw.randint(2, 6), {}
    for name in range(draw.randint(2, most_arrivals)):
        weights = [draw.randint(1, 9) for _ in range(draw.randint(1, 3))]
        total = sum(weights) + draw.choice([0, 0, draw.randint(1, 9)])
        arrivals[name] = {
            state: (Fraction(weight, total), draw.sample(range(resources), draw.randint(1, min(resources, 4))))
            for state, weight in enumerate(weights)
        }
    return from_dict(arrivals, counts={name: draw.randint(1, most_count) for name in list(arrivals)[:1]})


def small_instances():
    return st.integers(0, 10**6).map(lambda seed: random_instance(seed, most_arrivals=3, most_count=2))


def profiles(instance):
    """Every ordered profile as (probability, [(arrival, state) of each copy that is present])."""
    choices = [
        [(arrival.absence, None), *((state.probability, (arrival, state)) for state in arrival.states)]
        for arrival in instance.arrivals
        for _ in range(arrival.count)
    ]
    for picks in product(*choices):
        if chance := math.prod(p for p, _ in picks):
            yield chance, [pick for _, pick in picks if pick]


def matchings(neighbourhoods):
    """Every matching, as a partner or None for each row."""
    for partners in product(*([None, *each] for each in neighbourhoods)):
        used = [partner for partner in partners if partner is not None]
        if len(set(used)) == len(used):
            yield partners


def size(matching):
    return sum(partner is not None for partner in matching)


def matching_number(neighbourhoods):
    return max(map(size, matchings(neighbourhoods)))


def uniform_masses(instance, keep=lambda edge, present: True):
    """x for each state-edge under a uniformly random maximum matching, counting only the uses that `keep` allows."""
    mass = Counter()
    for chance, present in profiles(instance):
        every = list(matchings([state.neighbours for _, state in present]))
        largest = max(map(size, every))
        best = [matching for matching in every if size(matching) == largest]
        for matching in best:
            for (arrival, state), partner in zip(present, matching, strict=True):
                if partner is not None and keep((arrival.name, state.name, partner), present):
                    mass[arrival.name, state.name, partner] += chance / len(best)
    return mass


def retained_value(menus):
    """E ν(H)."""
    total = Fraction(0)
    for chance, present in profiles(menus.instance):
        for picks in product(*(menus.distribution(arrival.name, state.name).items() for arrival, state in present)):
            total += chance * math.prod(p for _, p in picks) * matching_number([menu for menu, _ in picks])
    return total


def near(sampled, expected, other_se=0.0):
    """Within four standard errors."""
    return abs(sampled.value - expected) <= 4 * math.hypot(getattr(sampled, "se", 0), other_se) + 1e-9
