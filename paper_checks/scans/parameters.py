"""What can be scanned, and the sample at each value."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

from numerics.errors import InputError
from numerics.readers.numbers import exact, whole
from numerics.readers.text import located, quote
from numerics.systems import ElectronSystem
from numerics.weights import read_ensemble
from paper_checks.samples import Sample

MOST_POINTS = 100_000

GivenScans = Mapping[str, Iterable[Any] | str] | Iterable[str] | str
"""Texts as for `--scan`, or a mapping from names to their values or to FROM:TO:COUNT."""

Setter = Callable[[Sample, Fraction], Sample]


@dataclass(frozen=True)
class Scan:
    name: str
    """As the user wrote it."""
    symbol: str
    """In LaTeX."""
    values: tuple[Fraction, ...]
    apply: Setter
    variable: str | None = None
    """The trial value that it sets, if it leaves the system and the weights alone."""


def _with_interaction(sample: Sample, value: Fraction) -> Sample:
    system: Any = sample.system
    sites = range(system.sites)
    old = system.pair or [[Fraction(0)] * system.sites] * system.sites
    pair = tuple(tuple(value if i == j else old[i][j] for j in sites) for i in sites)
    return replace(sample, system=replace(system, pair=pair))


def _with_hopping(sample: Sample, value: Fraction) -> Sample:
    kinetic = tuple(
        tuple(-value if x and i != j else x for j, x in enumerate(row))
        for i, row in enumerate(sample.system.kinetic)
    )
    return replace(sample, system=replace(sample.system, kinetic=kinetic))


def _with_tilt(sample: Sample, value: Fraction) -> Sample:
    return replace(sample, system=replace(sample.system, potential=(-value / 2, value / 2)))


def _with_weight(state: int, sample: Sample, value: Fraction) -> Sample:
    weights = sample.weights
    return replace(sample, weights=(*weights[: state - 1], value, *weights[state:]))


def _with_coupling(sample: Sample, value: Fraction) -> Sample:
    return replace(sample, at=(*sample.at, ("alpha", (value,))))


def _with_occupation(sample: Sample, value: Fraction) -> Sample:
    return replace(sample, at=(*sample.at, ("n", (value, sample.system.electrons - value))))


def _require_lattice(sample: Sample, what: str) -> None:
    system = sample.system
    if not isinstance(system, ElectronSystem) or system.eri or system.positions:
        raise InputError(f"only a lattice has {what}; scan the coupling alpha, or a weight")


def _require_two_sites(sample: Sample, what: str) -> None:
    if sample.system.sites != 2:
        raise InputError(f"{what} is one number only on two sites, not on {sample.system.sites}")


def _state_of(name: str, key: str, sample: Sample) -> tuple[Sample, int] | None:
    """The member that a weight's name stands for, in the sample that has it."""
    if name in sample.ensemble.names[1:]:
        return sample, sample.ensemble.names.index(name)
    if not (match := re.fullmatch(r"(?:xi|ξ|w|omega|ω|weight)(\d{0,3}|[+-])", key)):
        return None
    if match[1] in ("+", "-"):
        added = int(f"{match[1]}1")
        sample = sample.with_ions([added])
        if (state := sample.ion(added)) is None:
            raise InputError("the system has no such ion")
        return sample, state
    if not match[1] and sample.states > 2:
        raise InputError(f"which of the {sample.states - 1} weights? Write xi_1, xi_2, ...")
    state = int(match[1] or 1)
    if not 0 < state < sample.dimension:
        raise InputError(f"the excited states are 1 to {sample.dimension - 1}; ξ_0 follows them")
    return sample.with_states(state + 1), state


def _scan(name: str, values: tuple[Fraction, ...], sample: Sample) -> tuple[Scan, Sample]:
    key = re.sub(r"[\\{}_\s]", "", name).lower()
    scan = partial(Scan, name, values=values)
    if found := _state_of(name, key, sample):
        sample, state = found
        ions = {sample.ion(1): "+", sample.ion(-1): "-"}
        symbol = rf"\xi_{{{ions.get(state, state)}}}"
        return scan(symbol, apply=partial(_with_weight, state)), sample
    if key == "u":
        _require_lattice(sample, "a U")
        return scan("U", apply=_with_interaction), sample
    if key in ("t", "hopping"):
        _require_lattice(sample, "a hopping")
        return scan("t", apply=_with_hopping), sample
    if key in ("dv", "deltav", "δv"):
        _require_two_sites(sample, "Δv")
        return scan(r"\Delta v", apply=_with_tilt), sample
    if key in ("alpha", "α", "lambda", "λ", "coupling"):
        return scan(r"\alpha", apply=_with_coupling, variable="alpha"), sample
    if key in ("n", "density", "occupation"):
        _require_two_sites(sample, "the density")
        return scan("n", apply=_with_occupation, variable="n"), sample
    raise InputError(
        "there is no such parameter; scan U, t, dv, alpha, n, or a weight: xi_1, xi_+, or a state"
        " that --weights names"
    )


def _values(given: Iterable[Any] | str) -> tuple[Fraction, ...]:
    if not isinstance(given, str):
        return tuple(map(exact, given))
    if ":" not in given:
        return tuple(map(exact, given.split(","))) if given else ()
    if given.count(":") != 2:
        raise InputError("write the values as FROM:TO:COUNT, or as a list such as 1,2,5")
    *ends, number = given.split(":")
    (first, last), count = map(exact, ends), whole(number)
    if not 1 + (first != last) <= count <= MOST_POINTS:
        raise InputError(f"COUNT includes both ends; give one from 2 to {MOST_POINTS:,}")
    return tuple(first + (last - first) * Fraction(k, max(count - 1, 1)) for k in range(count))


def read_scans(given: GivenScans, sample: Sample) -> tuple[list[Scan], Sample]:
    """The scans, and the sample with any state that they name joined at zero weight."""
    pairs: list[tuple[str, Any]]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [x.partition("=")[::2] for x in ([given] if isinstance(given, str) else given)]
    if len(pairs) > 2:
        raise InputError(f"one or two parameters can be scanned, not {len(pairs)}")
    scans: list[Scan] = []
    points = 1
    for name, values in pairs:
        with located(f"--scan {quote(name)}"):
            if not (numbers := _values(values)):
                raise InputError("it has no values; write NAME=FROM:TO:COUNT")
            scan, sample = _scan(name.strip(), numbers, sample)
            if scan.symbol in (x.symbol for x in scans) or scan.variable in dict(sample.at):
                raise InputError("that parameter is given twice")
        scans.append(scan)
        points *= len(numbers)
    if points > MOST_POINTS:
        raise InputError(f"{points:,} points are too many; the limit is {MOST_POINTS:,}")
    return scans, sample


def sample_at(sample: Sample, scans: list[Scan], values: tuple[Fraction, ...]) -> Sample:
    """Raises InputError for weights that are negative or out of order."""
    for scan, value in zip(scans, values, strict=True):
        sample = scan.apply(sample, value)
    read_ensemble(sample.ensemble.excited, sample.system)
    return sample
