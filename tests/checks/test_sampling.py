"""What a seed means. A change to any pinned value changes every user's runs."""

from collections import Counter
from fractions import Fraction
from hashlib import sha256

import pytest
from hypothesis import find
from hypothesis.errors import InvalidArgument

from numerics import AbstractSystem, lattice
from numerics.readers import system_from_toml, system_to_toml
from paper_checks import Sample, strategies
from paper_checks.search.sampling import STRATA, draw


def digest(samples):
    text = "".join(f"{system_to_toml(x.system)}{x.weights_text} {x.seed}\n" for x in samples)
    return sha256(text.encode()).hexdigest()[:16]


def test_the_first_sample_of_the_default_run():
    system = lattice(
        sites=3,
        electrons=2,
        hopping=[[0, 1, 1.15], [0, 2, 0.5], [1, 2, 1.1]],
        U=[2.3, 1.1, 0.85],
        V=[[0, 1, 0.45], [1, 2, 0.15]],
        potential=[0.5, 0.7, -0.95],
    )
    assert draw(0, 0) == Sample(system, (Fraction(5, 13), Fraction(2, 13)), seed=41)


def test_the_strata_the_later_samples_and_the_wider_search():
    assert digest(draw(0, slot) for slot in range(24)) == "1edca7c5063f5b71"
    assert digest(draw(7, slot, attempt=1) for slot in range(24, 64)) == "e598bb7c17d81063"


def test_later_samples_spread_over_all_the_kinds():
    drawn = [draw(0, len(STRATA) + k) for k in range(400)]
    states = Counter(x.states for x in drawn)
    assert states.keys() == {x.system.sites for x in drawn} == {2, 3, 4, 5}
    assert all(70 < count < 130 for count in states.values())
    assert 45 < sum(isinstance(x.system, AbstractSystem) for x in drawn) < 90


def test_a_drawn_system_reads_back_from_a_log():
    for slot in range(len(STRATA)):
        system = draw(0, slot).system
        assert system_from_toml(system_to_toml(system), "log") == system


def test_the_strategies_shrink_to_the_symmetric_dimer():
    dimer = lattice(sites=2, electrons=2, hopping=[[0, 1, 1]], U=1)
    assert find(strategies.samples(), lambda _: True) == Sample(dimer, (Fraction(1, 4),))


def test_a_strategy_without_a_lattice_says_so():
    with pytest.raises(InvalidArgument, match="allow more sites"):
        find(strategies.lattices(sites=2, min_dimension=9), lambda _: True)
