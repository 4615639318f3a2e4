import gzip
from decimal import Decimal
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from numerics.readers import lattice
from numerics.systems import ElectronSystem

DIMER = """ &FCI NORB=2,NELEC=2,MS2=0,
  ORBSYM=1,1,
 &END
 2.0 1 1 1 1
 3.0 2 2 2 2
 -1.0 2 1 0 0
 0.5 1 1 0 0
 0.0 0 0 0 0
"""
HEADERS = [
    " &FCI NORB= {n},NELEC= {e},MS2= {s},\n  ORBSYM={ones},\n  ISYM=1,\n /",
    "&FCI\nNORB={n},\nNELEC={e},\nMS2={s},\nUHF=.FALSE.,\nORBSYM={ones},\nISYM=1,\n&END",
    " $FCI NELEC={e} MS2=-{s} NORB={n} ORBSYM={n}*0 IUHF=0 $END",
    "A title\n&fci ms2 = {s}, nelec =\n {e} ! norb=99 /\n pntgrp='c2v/x', norb=1*{n} uhf=f &end",
    "&FCI NORB={n},NELEC={e},MS2={s},ORBSYM(1)=1,SYMLZ={n}*0,TREL=.FALSE.,NORB={n}/",
]
NUMBERS = [
    "{:f}".format,
    "{:+.10E}".format,
    lambda value: f"{value:.10e}".replace("e", "D"),
    lambda value: f"{value:.4f}".replace("0.", ".", abs(value) < 1),
]


@settings(max_examples=15)
@pytest.mark.parametrize("header", HEADERS)
@given(rng=st.randoms(use_true_random=True))
def test_each_dialect_reads_back(load, header, rng):
    n = rng.randint(2, 4)
    electrons = rng.randint(2, n)
    spin = rng.randrange(electrons % 2, electrons + 1, 2)
    pairs = [(p, q) for p in range(n) for q in range(p + 1)]

    def draw():
        return Decimal(rng.choice([-1, 1]) * rng.randint(1, 30_000)) / 10_000

    h1 = {pair: draw() for pair in pairs}
    eri = {a + b: draw() for a, b in product(pairs, pairs) if a >= b and rng.random() < 0.8}
    eri[1, 0, 0, 0] = draw()
    core = rng.choice([None, draw()])

    rows = [(draw(), p + 1, 0, 0, 0) for p in range(rng.choice([0, n]))]
    rows += [(core, 0, 0, 0, 0)] * (core is not None)
    for indices, value in [*h1.items(), *eri.items()]:
        for _ in range(rng.randint(1, 3)):
            sides = [rng.sample(indices[k : k + 2], 2) for k in range(0, len(indices), 2)]
            rng.shuffle(sides)
            rows.append((value, *[p + 1 for side in sides for p in side], 0, 0)[:5])
    rng.shuffle(rows)
    number, gap = rng.choice(NUMBERS), rng.choice([" ", "    ", "\t", ", "])
    lines = [header.format(n=n, e=electrons, s=spin, ones=",".join("1" * n))]
    lines += [gap.join([number(value), *map(str, indices)]) for value, *indices in rows]
    content = rng.choice([bytes, gzip.compress])("\n".join(lines).encode())

    assert load(content, sites="as-given") == ElectronSystem(
        kinetic=tuple(
            tuple(F(h1[max(p, q), min(p, q)]) * (p != q) for q in range(n)) for p in range(n)
        ),
        potential=tuple(F(h1[p, p]) for p in range(n)),
        eri=tuple(sorted((indices, F(value)) for indices, value in eri.items())),
        core_energy=F(core or 0),
        electrons=electrons,
        multiplicity=spin + 1,
    )


@pytest.mark.parametrize("U", [2, -2])
def test_lattice_sites_are_kept_even_if_attractive(load, U):
    expected = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=[U, 3], potential=[0.5, 0])
    assert load(DIMER.replace("2.0 1", f"{U}.0 1")) == expected


def test_copies_that_differ_by_rounding_give_one_value_in_any_order(load):
    copy = " -1.000000000002 1 2 0 0\n"
    first, last = load(DIMER.replace("&END\n", "&END\n" + copy)), load(DIMER + copy)
    assert first == last
    assert first.kinetic[0][1] == F("-1.000000000001")


@pytest.mark.parametrize("end", ["/   i j k l", "&END of the header, 4 integrals", "/ 1st"])
def test_text_after_the_end_of_the_header_is_ignored(load, end):
    assert load(DIMER.replace("&END", end)) == load(DIMER)


def test_an_integral_after_the_end_of_the_header_is_not_lost(load):
    assert load(DIMER.replace("&END\n", "&END")) == load(DIMER)


def test_fortran_drops_the_letter_of_a_long_exponent(load):
    assert load(DIMER + "0.25-101 2 2 0 0").potential[1] == F(25, 10**103)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ORBSYM", "UHF=.TRUE. ORBSYM", "input:2: UHF: unrestricted"),
        ("ORBSYM", "uhf=T,ORBSYM", "input:2: UHF: unrestricted"),
        ("ORBSYM", "IUHF=1,ORBSYM", "input:2: IUHF: unrestricted"),
        (" -1.0", " 0.0 0 0 0 0\n 2.1 1 1 1 1\n -1.0", "spin blocks: unrestricted"),
        ("ORBSYM", "TREL=.TRUE.,ORBSYM", "input:2: TREL: complex"),
        ("ORBSYM", "SYMLZ=-1,1,ORBSYM", "input:2: SYMLZ: complex"),
        ("ORBSYM", "ST=1,ORBSYM", "eightfold symmetry"),
        ("3.0 2", "(3.0, 0.1) 2", "input:5: complex"),
        ("3.0 2", "3.0 0.1 2", "input:5: complex"),
        ("3.0 2", "3,0 2", "input:5: cannot read"),
        ("3.0 2 2 2 2", "3.0 2 2 2", "input:5: cannot read"),
        ("3.0 2", "NaN 2", "input:5: 'nan' is not a finite number"),
        ("3.0 2", "******** 2", "input:5: '********' is not a number"),
        ("3.0 2", "3.0 3", "input:5: an orbital in 3 2 2 2 is out of range"),
        (" -1.0", " 2.0 3 3 1 1\n 0.4 4 4 0 0\n -1.0", "input:6: the indices reach 4, which is"),
        ("3.0 2", "3.0 4", "spin orbitals: unrestricted"),
        (" -1.0", " 2.0 4 4 1 1\n 0.4 5 5 0 0\n -1.0", "input:6: an orbital in 4 4 1 1 is out"),
        ("3.0 2", "3.0 0", "input:5: 0 2 2 2 names no integral"),
        ("0.5 1 1", "0.5 1 2", "input:7: this value contradicts line 6"),
        (" &END\n", "", "input:3: the header has not ended"),
        ("NORB=2,", "", "the header lacks NORB"),
        ("ORBSYM", "NORB=3,ORBSYM", "input:2: NORB: it is given twice"),
        ("NELEC=2", "NELEC=5", "input:1: NELEC: 5 electrons are impossible"),
        ("MS2=0", "MS2=1", "input:1: MS2: 2 electrons on 2 sites or orbitals cannot have"),
        (" -1.0 2 1 0 0\n 0.5 1 1 0 0\n 0.0 0 0 0 0\n", "", "no one-electron integrals"),
    ],
)
def test_errors_name_line_and_cause(refusal, old, new, message):
    assert message in refusal(DIMER.replace(old, new))


def test_size_is_refused_before_the_integrals_are_read(refusal):
    assert "5,924,217,936 states" in refusal("&FCI NORB=20,NELEC=20 /\nnot an integral\n")
