"""Does every random ensemble get T_s and E_Hxc? python -m benchmarks.ensembles [COUNT [KIND ...]]

Each answer is checked in float64 by code that shares nothing with the solver: Hamiltonians in the
basis of Slater determinants, with spins picked by S^2.

- A T_s must equal the Lieb functional at the potential given, which is a lower bound on it, and
  must be the kinetic energy of a mixture that has the density, which is an upper bound.
- A reason why there is none must show in those Hamiltonians too.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import sys
import time
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations
from random import Random

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.optimize import least_squares

from numerics import ElectronSystem, InputError, Member, Solution, lattice, read_ensemble, solve
from numerics.arithmetic.precision import Floats
from numerics.systems import spin_dimension

KINDS = ("one-spin", "mixed-spin", "n-centred")
DIGITS = 20
AGREEMENT = 1e-8
"""Of float64 results; the mixture comes from a least-squares fit."""
ONE_LEVEL = 1e-9
SINGULAR = 1e-11
FITS = 5


@cache
def generators(sites: int, electrons: int, multiplicity: int) -> Floats:
    """sum_spin c+_p c_q as [p, q, :, :], between the states of spin S with M_S = S."""

    def determinants(twice_spin: int) -> list[frozenset[int]]:
        chosen = map(frozenset, combinations(range(2 * sites), electrons))
        return [x for x in chosen if 2 * sum(p < sites for p in x) - electrons == twice_spin]

    def hop(p: int, q: int, bras: list[frozenset[int]]) -> Floats:
        matrix = np.zeros((len(bras), len(kets)))
        for column, ket in enumerate(kets):
            if q in ket and p not in (rest := ket - {q}):
                passed = sum(min(p, q) < r < max(p, q) for r in rest)
                matrix[bras.index(rest | {p}), column] = (-1) ** passed
        return matrix

    kets, raised = determinants(multiplicity - 1), determinants(multiplicity + 1)
    raising = sum(hop(p, p + sites, raised) for p in range(sites))
    basis = null_space(raising) if raised else np.eye(len(kets))
    hops = [
        [hop(p, q, kets) + hop(p + sites, q + sites, kets) for q in range(sites)]
        for p in range(sites)
    ]
    return basis.T @ np.array(hops) @ basis


class Sector:
    """One spin and electron number at a potential and coupling, with its members' weights."""

    def __init__(
        self, system: ElectronSystem, weights: dict[Member, float], potential: Floats, coupling: int
    ) -> None:
        hops = generators(system.sites, *next(iter(weights)).sector)
        counts, pair = np.einsum("ppij->pij", hops), np.array(system.pair, dtype=float)
        kinetic = np.tensordot(np.array(system.kinetic, dtype=float), hops)
        interaction = np.einsum("pq,pij,qjk->ik", pair, counts, counts) / 2
        interaction -= np.tensordot(pair.diagonal(), counts, 1) / 2
        fixed = kinetic + coupling * interaction
        self.energies, vectors = np.linalg.eigh(fixed + np.tensordot(potential, counts, 1))
        self.counts, self.fixed = vectors.T @ counts @ vectors, vectors.T @ fixed @ vectors
        self.weights = np.zeros(len(self.energies))
        self.weights[[member.place for member in weights]] = list(weights.values())
        cuts = np.flatnonzero(np.diff(self.energies) > ONE_LEVEL) + 1
        levels = np.split(np.arange(len(self.energies)), cuts)
        self.cut = [level for level in levels if np.ptp(self.weights[level])]

    @property
    def leaves_density_open(self) -> bool:
        """Whether some n(r) is not a multiple of the identity inside a cut level."""
        blocks = (self.counts[:, level][:, :, level] for level in self.cut)
        return any(np.ptp(np.linalg.eigvalsh(x), axis=1).max() > AGREEMENT for x in blocks)

    def response(self) -> Floats:
        gaps = self.energies[:, None] - self.energies
        factors = (self.weights[:, None] - self.weights) / np.where(
            abs(gaps) > ONE_LEVEL, gaps, np.inf
        )
        return np.einsum("pij,ij,qij->pq", self.counts, factors, self.counts)


def sectors(
    system: ElectronSystem, found: Solution, potential: Floats, coupling: int
) -> list[Sector]:
    weights: dict[tuple[int, int], dict[Member, float]] = {}
    for member, weight in zip(found.members, found.weights, strict=True):
        weights.setdefault(member.sector, {})[member] = float(weight)
    return [Sector(system, own, potential, coupling) for own in weights.values()]


def expectation(parts: list[Sector], name: str) -> Floats:
    return sum(np.einsum("...ii,i->...", getattr(part, name), part.weights) for part in parts)


def mixture(parts: list[Sector], density: Floats) -> tuple[float, float]:
    """The density error and <T> of the best mixture of ensembles that differ inside cut levels.

    Any such mixture is a sum of one ensemble for each site, with its states rotated.
    """
    counts = np.array([block_diag(*(x.counts[r] for x in parts)) for r in range(len(density))])
    fixed, weights = (
        block_diag(*(x.fixed for x in parts)),
        np.concatenate([x.weights for x in parts]),
    )
    starts = np.cumsum([0, *(len(part.weights) for part in parts)])
    levels = [
        level + start for part, start in zip(parts, starts, strict=False) for level in part.cut
    ]
    ends = np.cumsum([1, *(len(level) ** 2 for level in levels)])

    def operator(parameters: Floats) -> Floats:
        rows, total = parameters.reshape(len(density), -1), np.zeros_like(fixed)
        for row in rows:
            one = np.diag(weights)
            for level, entries in zip(levels, np.split(row, ends)[1:], strict=False):
                turn, _ = np.linalg.qr(entries.reshape(len(level), -1))
                one[np.ix_(level, level)] = (turn * weights[level]) @ turn.T
            total += one * row[0] ** 2 / (rows[:, 0] @ rows[:, 0])
        return total

    def errors(parameters: Floats) -> Floats:
        return np.tensordot(counts, operator(parameters)) - density

    for seed in range(FITS):
        best = np.random.default_rng(seed).normal(size=len(density) * ends[-1])
        if np.abs(errors(best)).max() > AGREEMENT:
            best = least_squares(errors, best, xtol=None, ftol=None, gtol=1e-15, max_nfev=200).x
        if np.abs(errors(best)).max() < AGREEMENT:
            break
    return np.abs(errors(best)).max(), float(np.tensordot(fixed, operator(best)))


def faults(system: ElectronSystem, found: Solution) -> Iterator[str]:
    """Whatever the independent calculation contradicts."""
    exact = sectors(system, found, np.array(system.potential, dtype=float), 1)
    density = expectation(exact, "counts")
    if found.status == "degenerate" and not any(part.cut for part in exact):
        yield "no level is cut"
    elif found.status == "degenerate" and found.ks_potential is None:
        if not any(part.leaves_density_open for part in exact):
            yield "the density is the same for every choice of states"
    elif found.ks_potential is None:
        curvatures = np.linalg.eigvalsh(sum(part.response() for part in exact))
        if found.status != "not_representable" or curvatures[-2] < -SINGULAR:
            yield f"the reason is not confirmed: {found.reason}"
        elif (
            found.T_s is not None
            and abs(found.T_s + found.E_Hxc - expectation(exact, "fixed")) > AGREEMENT
        ):
            yield "F is wrong"
    else:
        potential = found.ks_potential.astype(float)
        free = sectors(system, found, potential, 0)
        lower = sum(part.weights @ part.energies for part in free) - potential @ density
        error, upper = mixture(free, density)
        if max(error, abs(found.T_s - lower), abs(found.T_s - upper)) > AGREEMENT:
            yield f"T_s is not confirmed: {lower} to {upper}, with a density error of {error}"
        if abs(found.E_Hxc - (expectation(exact, "fixed") - lower)) > AGREEMENT:
            yield "E_Hxc is wrong"
        if found.status == "ks_level_crossing" and not any(part.cut for part in free):
            yield f"no Kohn-Sham levels meet: {found.reason}"


def random_system(random: Random) -> ElectronSystem:
    """A chain, ring or full graph. One in five has uniform parameters, and so has symmetries."""
    sites, uniform = random.randint(2, 5), random.random() < 0.2

    def numbers(low: float, high: float, count: int) -> list[Fraction]:
        drawn = [
            Fraction(random.randint(round(100 * low), round(100 * high)), 100) for _ in range(count)
        ]
        return drawn[:1] * count if uniform else drawn

    chain = [(k, k + 1) for k in range(sites - 1)]
    ring = sorted({*chain, (0, sites - 1)})
    bonds = random.choice([chain, ring, list(combinations(range(sites), 2))])
    electrons = random.randint(1, min(5, 2 * sites - 1))
    spins = [m for m in range(1, 5) if spin_dimension(sites, electrons, m) > 1]
    return lattice(
        sites=sites,
        electrons=electrons,
        multiplicity=spins[0] if random.random() < 0.8 else random.choice(spins),
        hopping=[[*bond, t] for bond, t in zip(bonds, numbers(0.2, 1.2, len(bonds)), strict=True)],
        U=numbers(0.1, 8, sites),
        potential=numbers(-1, 1, sites),
    )


def random_weights(
    random: Random, system: ElectronSystem, kind: str
) -> dict[Member, Fraction] | None:
    """Up to three states in each of up to three sectors; None if they are not an ensemble."""
    own = system.electrons, system.multiplicity
    others = [
        (own[0] + added, m)
        for added in ((-1, 1) if kind == "n-centred" else (0,))
        for m in range(1, 5)
    ]
    others = [x for x in others if x != own and spin_dimension(system.sites, *x)]
    if kind != "one-spin" and not others:
        return None
    chosen = (
        [] if kind == "one-spin" else random.sample(others, random.randint(1, min(2, len(others))))
    )
    weights = {}
    for sector in (own, *chosen):
        first = int(sector == own)
        count = min(random.randint(1, 3 + first), spin_dimension(system.sites, *sector))
        drawn = sorted(
            (Fraction(random.randint(1, 15), 50) for _ in range(first, count)), reverse=True
        )
        weights |= {Member(*sector, place): w for place, w in enumerate(drawn, first)}
    try:
        read_ensemble(weights, system)
    except InputError:
        return None
    return weights


def cases(kind: str, count: int) -> Iterator[tuple[ElectronSystem, dict[Member, Fraction]]]:
    random = Random(kind)
    while count:
        system = random_system(random)
        if (weights := random_weights(random, system, kind)) is not None:
            count -= 1
            yield system, weights


def survey(kind: str, count: int) -> int:
    """Print what became of the systems of one kind, and return the number of faults."""
    statuses, valued, wrong, seconds = Counter[str](), 0, 0, []
    for number, (system, weights) in enumerate(cases(kind, count)):
        start = time.process_time()
        found = solve(system, weights, digits=DIGITS)
        seconds.append(time.process_time() - start)
        statuses[found.status] += 1
        valued += found.T_s is not None and found.E_Hxc is not None
        for fault in faults(system, found):
            wrong += 1
            print(f"{kind} {number}, {found.ensemble.text}: {fault}", flush=True)
    print(
        f"{kind}: {valued} of {count} have T_s and E_Hxc; {dict(statuses)}; {wrong} not confirmed; "
        f"{np.mean(seconds):.2f} s each, at most {max(seconds):.1f} s",
        flush=True,
    )
    return wrong


if __name__ == "__main__":
    if unknown := set(sys.argv[2:]) - set(KINDS):
        raise SystemExit(f"unknown kind {unknown.pop()}; choose from {', '.join(KINDS)}")
    total = int(sys.argv[1]) if sys.argv[1:] else 500
    sys.exit(1 if sum(survey(kind, total) for kind in sys.argv[2:] or KINDS) else 0)
