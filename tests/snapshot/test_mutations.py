"""The fuzzers' targets, on a fixed series of mutations."""

import random
from collections import Counter

import pytest

from bench.fuzz.targets import TARGETS, mutated


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_are_accepted(name):
    assert all(map(TARGETS[name].run, TARGETS[name].seeds()))


@pytest.mark.parametrize(
    ("name", "count"),
    [("sealed_snapshot", 2500), ("journal", 100), ("sealed_journal", 300), ("lines", 300)],
)
def test_a_mutant_is_refused_or_sound(name, count):
    run, seeds, rng = TARGETS[name].run, TARGETS[name].seeds(), random.Random(0)
    outcomes = Counter(run(mutated(rng.choice(seeds), rng)) for _ in range(count))
    assert outcomes[True] and outcomes[False]
