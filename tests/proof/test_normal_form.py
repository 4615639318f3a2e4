"""The normal form of a random expression has the value that the evaluator gives the expression.

This tests every rule on every example, whether or not anything cancels. The atoms get their
values here, in float64, from one diagonalisation and the Rayleigh-Schrödinger recursion.
Set EDFTCHECK_PROOF_EXAMPLES for a longer run.
"""

import os
from collections import Counter
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import Phase, given, reject, seed, settings
from hypothesis import strategies as st

from derivations import notation as x
from derivations.notation import Kind, NotationError, chain, equation
from derivations.notation.algebra import Absolute, IndexSum, Untyped
from derivations.notation.calculus import moved_with
from derivations.notation.variables import Level, Member, Step, WeightSet, ground
from derivations.proof import prove
from derivations.proof.algebra import OverBudget
from derivations.proof.conventions import Conventions
from derivations.proof.labels import (
    H0,
    H1,
    IONS,
    R0,
    R1,
    STATE_SLOT,
    is_level,
    level_label,
    number_of,
    parameter,
    sort_of,
    unshifted,
)
from derivations.proof.links import Judge
from derivations.proof.printing import formula
from derivations.proof.reducer import label
from derivations.proof.reduction import Reducer
from derivations.proof.terms import Unsupported, labels_of
from derivations.strategies import KINDS, expressions
from numerics.arithmetic.precision import identity, reals
from numerics.errors import InputError, Unsolved
from paper_checks.evaluate import Undecided
from paper_checks.evaluate.analysis import depth
from paper_checks.evaluate.environment import key
from paper_checks.evaluate.gauge import Gauge
from paper_checks.judging.instances import free_positions, instances, tabulate
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.mutants import mutants
from paper_checks.search.sampling import usable_sample

EXAMPLES = int(os.environ.get("EDFTCHECK_PROOF_EXAMPLES", 60))
SEED = int(os.environ.get("EDFTCHECK_PROOF_SEED", 0))
BUDGET = 100_000
PLAIN, MIXED_SPIN, N_CENTRED = x.Setting(), x.Setting(mixed_spin=True), x.Setting(n_centred=True)


@cache
def workspace(slot, setting=PLAIN):
    return usable_sample(SEED, slot, 20, setting)[0]


_POTENTIALS = (x.v, x.v_ext, x.v_int(x.xi)[x.n], x.v_s(x.xi)[x.n], x.v_s(x.xi))
COORDINATES = {c: moved_with(c) for c in (x.n, *_POTENTIALS, x.n_ens(x.xi), x.n_s(x.xi))}


def floats(values):
    return np.array(values, dtype=float)


class Numbers:
    """The values of polynomials on the evaluator's sample, with its trial values."""

    def __init__(self, algebra, evaluator):
        self.gauge, self.blends = evaluator.gauge, algebra.blends
        self.heads, self.trial, self.solver = algebra.heads, evaluator.trial, evaluator.solver
        system, solver = evaluator.system, evaluator.solver
        self.states, self.electrons = evaluator.sample.states, system.electrons
        dimension = evaluator.sample.dimension
        self.members = [evaluator.sample.layout.member(k) for k in range(dimension)]
        self.sizes = {"r": system.sites, "i": dimension, "h": dimension}
        basis = identity(dimension)
        self.T = floats([solver.apply_kinetic(e) for e in basis])
        self.W = floats([solver.apply_interaction(e) for e in basis])
        self.n_hat = floats(
            [[solver.apply_potential(site, e) for e in basis] for site in identity(system.sites)]
        )
        self.g = floats(self.trial.gauges.g(evaluator.gauge))
        self.tensor, self.eigenpairs = cache(self.tensor), cache(self.eigenpairs)

    def polynomial(self, value, axes, fixed):
        total = np.zeros([self.sizes[sort_of(axis)] for axis in axes])
        for term, coefficient in value.items():
            numbers = {axis: place for place, axis in enumerate(axes)}
            operands = [np.ones(total.shape), list(range(len(axes)))]
            for head, labels in term:
                known = fixed | {y: number_of(y) for y in labels if is_level(y)}
                tensor = self.tensor(head, "".join(map(sort_of, labels)))
                operands.append(tensor[tuple(known.get(y, slice(None)) for y in labels)])
                operands.append(
                    [numbers.setdefault(y, len(numbers)) for y in labels if y not in known]
                )
            total += float(coefficient) * np.einsum(*operands, operands[1], optimize=len(term) > 3)
        return total

    def tensor(self, number, sorts):
        head = self.heads[number]
        own, tensor = len(head.sorts), np.zeros([self.sizes[sort] for sort in sorts])
        for values in product(*map(range, tensor.shape[own:])):
            fixed = {parameter(sorts[own + i], i): value for i, value in enumerate(values)}
            ranks = {1: [2 * (head.name == "inverse")], 2: [0, 1]}.get(
                len(head.arguments), [0] * len(head.arguments)
            )
            arguments = [
                self.polynomial(argument, [R0, R1][:rank], fixed)
                for argument, rank in zip(head.arguments, ranks, strict=True)
                if not head.name.startswith(("orbital", "choice"))
            ]
            if head.name == "reciprocal":  # zero, if its terms cancel to rounding
                terms = [self.polynomial({t: c}, [], fixed) for t, c in head.arguments[0].items()]
                arguments[0] *= abs(arguments[0]) > 1e-12 * np.abs(terms).max()
            tensor[(..., *values)] = self.atom(head, tensor.shape[:own], arguments)
        return tensor

    def weights(self, name):
        if name in self.blends:
            blend = self.polynomial(self.blends[name], [STATE_SLOT], {})
            return self.trial.completed(list(reals(blend[1 : self.states].tolist()))), blend
        weights = reals([1]) if name == "ground" else getattr(self.trial, name)
        return weights, np.pad(floats(weights), (0, self.sizes["i"] - len(weights)))

    def atom(self, head, shape, of):
        match head.name:
            case "delta":
                return np.eye(shape[0])
            case "step":
                return np.triu(np.ones(shape), 1)
            case "shift":
                return np.eye(shape[0], k=int(head.tag))
            case "choice":
                return 0
            case "unit":
                return 1
            case "N":
                return self.electrons
            case "electrons":
                return [member.electrons for member in self.members]
            case "number operator":
                return self.n_hat.sum(axis=0)
            case "T" | "W" | "g":
                return getattr(self, head.name)
            case "pair":
                with suppress(InputError):
                    return floats(self.solver.pair_interaction)
                reject()  # an abstract space has none
            case "density operator":
                return self.n_hat
            case "weight":
                return self.weights(head.tag)[1]
            case "member":
                return np.arange(shape[0]) < self.states
            case "alpha" | "n" | "dn" | "v" | "f" | "trial state" | "fixed v_ext":
                return floats(getattr(self.trial, head.tag or head.name.split()[-1]))
            case "reciprocal":
                return 1 / of[0] if of[0] else 0
            case "absolute":
                return abs(of[0])
            case "power":
                return of[0] ** float(Fraction(head.tag)) if of[0] > 1e-6 else reject()
            case "potential":
                density = reals(of[1].tolist())
                density[0] += self.electrons - sum(density)
                spectrum = self.solver.invert(density, self.weights(head.tag)[0], float(of[0]))
                return floats(spectrum.potential) - floats(spectrum.potential) @ self.g
            case "inverse" | "orbital" | "orbital energy" | "N_occ":
                reject()
        states, gaps, resolvents, energies = self.eigenpairs(float(of[0]), tuple(of[1].tolist()))
        match head.name:
            case "state":
                return states
            case "gap":
                return gaps
            case "resolvent":
                return resolvents
            case "level" if (head.tag, len(shape)) == ("0", 1):
                return energies
            case "level":
                return self.slopes(states, resolvents, int(head.tag), len(shape) - 1)
        response = np.tensordot(self.weights(head.tag)[1], self.slopes(states, resolvents, 0, 2), 1)
        projector = np.eye(len(self.g)) - self.g[:, None]
        return projector.T @ np.linalg.pinv(response, rcond=1e-11) @ projector

    def eigenpairs(self, coupling, potential):
        spectrum = self.solver.diagonalise(potential, coupling, states=self.sizes["i"])
        energies = floats([spectrum.energy(k) for k in range(self.sizes["i"])])
        states = floats([spectrum.vector(k) for k in range(self.sizes["i"])])
        coupled = [[a != b and a.sector == b.sector for a in self.members] for b in self.members]
        spacings = np.where(coupled, energies[:, None] - energies, np.inf)
        if np.abs(spacings).min() < 1e-3:
            reject()
        gaps = 1 / spacings
        return states, gaps, np.einsum("ij,ja,jb->iab", gaps, states, states), energies

    def slopes(self, states, resolvents, couplings, rank):
        def slope(operators):
            vectors, energies = {(): states}, {}
            for size in range(1, len(operators) + 1):
                for some in combinations(range(len(operators)), size):
                    source = sum(
                        vectors[tuple(j for j in some if j != i)] @ operators[i] for i in some
                    )
                    energies[some] = np.einsum("ka,ka->k", states, source)
                    for part, energy in energies.items():
                        if set(part) < set(some):
                            rest = tuple(j for j in some if j not in part)
                            source = source - energy[:, None] * vectors[rest]
                    vectors[some] = np.einsum("kab,kb->ka", resolvents, source)
            return energies[some]

        rows = [slope([self.W] * couplings + [*some]) for some in product(self.n_hat, repeat=rank)]
        return np.transpose(rows).reshape([len(states)] + [len(self.g)] * rank)


MIXED = (x.n + x.n_ens(x.zeta)) / 2
VALUES = (
    (x.n, x.n_ens(x.xi)),
    (x.n, x.n_s(x.zeta, x.xi)),
    (x.n, MIXED),
    (x.n, x.n + (x.density(x.Psi(x.nu)) - x.n) / 20),
    (x.v, x.v_int(x.xi, x.alpha)[x.n]),
    (x.v, x.v_s(x.xi)),
    (x.v, x.v_ext + x.v_Hx(x.xi, x.nu) / 10),
    (x.v_ext, x.v),
    (x.v_ext, x.v_int(x.xi)[x.n]),
    (x.alpha, 0),
    (x.alpha, 1),
    (x.alpha, x.xi[x.nu]),
    (x.zeta, x.xi),
    (x.xi, x.zeta),
    (x.xi, ground),
    (x.xi, WeightSet(x.xi[x.lam] / 3 + x.zeta[x.lam] / 2, x.lam)),
)


def _operations(body, other):
    """What the shared strategy leaves out: the places where a prover is most likely to slip."""
    level = x.braket(x.any_Psi, x.W, x.Psi(x.nu))
    jump = x.E(x.nu) - x.E(x.lam)
    found = [lambda pair=pair: x.at(body, *pair) for pair in VALUES]
    found += [lambda c=c: x.derivative(body, c) for c in (*COORDINATES, *COORDINATES)]
    found += [lambda c=c: x.derivative(body, c) for c in (x.xi[x.lam], x.zeta[x.lam], x.alpha)] * 2
    for index, excluded in product((x.nu, x.lam), ((), (x.nu,), (x.lam,), (Level(1),))):
        found.append(lambda i=index, e=excluded: IndexSum(body, i, *e))
    return [
        *found,
        lambda: x.variation(body),
        lambda: x.over(x.nu, x.xi[x.nu] * body),
        lambda: x.over(x.lam, (x.delta(x.lam, x.nu) - x.xi[x.lam]) * body),
        lambda: x.over(x.lam, x.delta(x.lam, x.nu) * x.derivative(body, x.xi[x.lam])),
        lambda: x.over(x.nu, level * level * body / jump, excluding=x.lam),
        lambda: x.over(x.nu, x.overlap(x.Psi(x.nu), body) * x.E(x.nu) * x.Psi(x.nu)),
        lambda: x.over(x.lam, body / (x.E(x.lam) - x.E(0))),
        lambda: x.delta(x.nu, 0) * body + x.delta(x.lam, x.nu) * other,
        lambda: x.over(x.nu, Step(x.nu, x.lam) * (body.subs(x.nu, x.nu + 1) - other)),
        lambda: x.over(x.nu, x.xi[x.nu + 1] * Step(x.lam, x.nu, False) * body),
        lambda: x.over(x.lam, Step(x.lam, x.nu, False) * body.subs(x.nu, x.lam + -1)),
        lambda: x.derivative(
            x.integral(x.r1, x.n(x.r1) ** 2) * body + x.pair(x.v, x.n) * other, x.n
        ),
        lambda: x.derivative(x.at(x.integral(x.r1, x.n(x.r1)) * body, x.n, MIXED), x.n),
        lambda: x.integral(x.r, body),
        lambda: x.integral(x.r, body(*[x.r] * body.kind.rank)),
        lambda: x.any_kernel @ Untyped(body),
        lambda: body @ Untyped(other),
        lambda: x.chi(x.xi)[x.n] ** -1 @ body,
        lambda: x.chi_s(x.xi) @ body,
        lambda: body**-1,
        lambda: (x.identity - body) ** -1,
        lambda: body / (1 + other * other),
        lambda: (2 + Absolute(body)) ** Fraction(1, 2),
        lambda: x.density(body),
        lambda: x.H() * body,
        lambda: x.braket(body, x.T, other),
        lambda: x.braket(x.any_Psi, x.T * x.n_hat(x.r), body),
        lambda: x.E(x.alpha, x.nu)[x.v + body / 10],
        lambda: x.at(x.braket(x.any_Phi, x.H(), other), x.any_Phi, body),
    ]


@st.composite
def hard_expressions(draw):
    kind = draw(st.sampled_from([*KINDS, Kind.SCALAR, Kind.SCALAR, Kind.DENSITY, Kind.STATE]))
    body = draw(expressions(kind, depth=draw(st.integers(0, 2))))
    for _ in range(draw(st.integers(1, 3))):
        other = draw(expressions(body.kind, depth=0)) if body.kind in KINDS else body
        built = []
        for operation in _operations(body, other):
            try:
                built.append(operation())
            except NotationError:
                continue
        body = draw(st.sampled_from(built))
    return body


def compare(expression, slot, conventions=Conventions.NONE, setting=PLAIN):
    """The largest difference between the two values, relative to their size."""
    reducer, claim = (
        Reducer(BUDGET, setting),
        equation("", "", chain(expression, 0), setting=setting),
    )
    reducer.mode = reducer.mode._replace(conventions=conventions)
    gauge = Gauge.FIXED if Conventions.ZERO in conventions else Gauge.OTHER_ZERO
    normal = Judge(reducer, claim).settled(reducer.value(expression))
    assert formula(reducer.algebra, normal)
    positions, rank = free_positions(expression), expression.kind.rank
    slots = {Kind.STATE: [H0], Kind.OPERATOR: [H0, H1]}.get(expression.kind)
    axes = [*map(label, positions), *(slots or [R0, R1][:rank])]
    worst = 0
    with workspace(slot, setting).evaluator(20, [expression], gauge=gauge) as value:
        if gauge is Gauge.FIXED and value.trial.gauges.level(gauge):
            reject()
        numbers = Numbers(reducer.algebra, value)
        for env in instances(value, [expression]):
            fixed = {label(index): env[key(index)] for index in claim.free_indices}
            fixed |= {ion: value.sample.ion(added) or 0 for added, ion in IONS.items()}
            fixed |= {
                y: fixed[base] + k for y in labels_of(normal) for base, k in [unshifted(y)] if k
            }
            if max(fixed.values(), default=0) >= numbers.sizes["i"]:
                continue
            found = numbers.polynomial(normal, axes, fixed)
            if expression.kind is Kind.OPERATOR:
                found = found @ floats(value.trial.operand)
            wanted = floats(tabulate(value, expression, env, positions))
            sizes = [numbers.polynomial({t: c}, axes, fixed) for t, c in normal.items()]
            scale = max([1, *(np.abs(size).max() for size in sizes)])
            worst = max(worst, np.abs(found - wanted).max() / scale)
    return worst


def run(strategy, check, examples=EXAMPLES):
    seen = Counter()

    @settings(max_examples=examples, phases=[Phase.generate])
    @seed(SEED)
    @given(strategy, st.sampled_from([0, 1]), st.integers(0, 1000))
    def test(expression, slot, choice):
        try:
            if depth(expression) > 3:
                reject()
            seen[check(expression, slot, choice)] += 1
        except (Unsupported, OverBudget, NotationError, Unsolved, Undecided):
            reject()

    test()
    print(dict(seen))
    return seen


@pytest.mark.parametrize("strategy", [expressions(), hard_expressions()], ids=["plain", "hard"])
def test_a_normal_form_has_the_value_of_its_expression(strategy):
    def check(expression, slot, choice):
        assert compare(expression, slot, Conventions(choice % 4)) < 1e-6, str(expression)
        return "compared"

    assert run(strategy, check)["compared"] >= EXAMPLES / 2


@pytest.mark.parametrize("setting", [MIXED_SPIN, N_CENTRED], ids=["mixed-spin", "n-centred"])
def test_a_normal_form_has_that_value_with_several_sectors(setting):
    def check(expression, slot, choice):
        if setting.n_centred and choice % 3 == 0:
            expression = expression.subs(x.lam, (x.cation, x.anion)[choice % 2])
        found = compare(expression, (0, 22)[slot], Conventions(choice % 4), setting)
        assert found < 1e-6, str(expression)
        return "compared"

    assert run(hard_expressions(), check, EXAMPLES // 3)["compared"] >= EXAMPLES / 6


_STATE, _LEVEL = x.Psi(x.alpha, x.nu)[x.v], x.E(x.alpha, x.nu)[x.v]
_SLOPE, _SPACING = x.derivative(_STATE, x.alpha), _LEVEL - x.E(x.alpha, x.mu)[x.v]
_TRIAL = x.E_check(x.xi, 1)[x.n] * x.E_KS_check(x.xi, 0)[x.n] * x.E(0)
_PHYSICAL = x.E_check(x.xi, 1) * x.E_KS(x.xi, 0) * x.E(0)
RARE = {
    "slope of a resolvent": x.derivative(_SLOPE, x.alpha),
    "T on a resolvent": x.T * x.T * _SLOPE,
    "resolvent on another state": x.overlap(x.Psi(x.alpha, 1)[x.v], _SLOPE),
    "slope of a gap": x.derivative(x.over(x.mu, 1 / _SPACING, excluding=x.nu), x.v),
    "two gaps and a level": x.over(
        x.mu,
        x.E(x.alpha, x.mu)[x.v]
        * x.overlap(x.any_Psi, x.Psi(x.alpha, x.mu)[x.v])
        * x.Psi(x.alpha, x.mu)[x.v]
        / (-_SPACING) ** 3,
        excluding=x.nu,
    ),
    "slope of a root and a quotient": x.derivative((2 + _LEVEL**2) ** Fraction(1, 3) / _LEVEL, x.v),
    "function on the left": x.v @ (x.chi(x.xi) @ x.any_kernel),
    "members": x.over(x.mu, Member(x.mu) * x.E(x.mu)),
    "nested reciprocals": ((Fraction(1, 10**25) - x.v_Hxc(x.xi)(x.r)) ** -1) ** -1,
    "trace": x.integral(x.r, (x.chi(x.xi) @ x.chi(x.xi) ** -1)(x.r, x.r)),
    "regular inverse": (3 * x.identity - 3 * x.f_Hxc(x.xi) @ x.chi_s(x.xi)) ** -1,
    "singular inverse": (2 * x.chi(x.xi) ** -1 @ x.chi_s(x.xi) @ x.chi(x.xi) ** -1) ** -1,
    "nested external potentials": x.at(x.at(_PHYSICAL, x.v_ext, x.v_int(x.xi)[x.n]), x.v_ext, x.v),
    "slope at another potential": x.at(x.derivative(_PHYSICAL, x.v_s(x.xi)), x.v_ext, x.v),
    "index inside a potential": x.over(
        x.lam, x.delta(x.lam, x.nu) * x.E(x.lam)[x.v_ext + x.v_Hx(x.xi, x.lam) / 10]
    ),
    "position inside a potential": x.integral(x.r, x.derivative(x.E(0)[x.n(x.r) * x.v], x.n)),
    **{
        f"coordinate {c}": x.derivative(_TRIAL if moved == x.n else _PHYSICAL, c)
        for c, moved in COORDINATES.items()
        if moved != x.v
    },
}


@pytest.mark.parametrize("name", RARE)
def test_a_rule_that_random_expressions_seldom_reach(name):
    conventions = Conventions.INVERSE if name == "singular inverse" else Conventions.NONE
    assert compare(RARE[name], 0, conventions) < 1e-8


_COUNTED = x.integral(x.r, x.n_hat(x.r))
_MOVED = x.v + x.N * x.v_s(x.xi) / 7  # the potential of a density brings a constant with it
ACROSS_SECTORS = {
    **{name: RARE[name] for name in list(RARE)[:5]},
    "number operator": x.T * _COUNTED * _SLOPE + x.W * _COUNTED * x.any_Psi,
    "number operator alone": _COUNTED * x.H() * _COUNTED,
    "gap with a constant": x.at(RARE["two gaps and a level"], x.v, _MOVED),
    "gap in a matrix element": x.at(
        x.over(x.mu, x.braket(x.Psi(x.mu), x.W, _STATE) ** 2 / _SPACING, excluding=x.nu),
        x.v,
        _MOVED,
    ),
    "its slope": x.derivative(
        x.over(x.mu, x.braket(x.Psi(x.mu), x.T, _STATE) ** 2 / _SPACING, excluding=x.nu), x.v
    ),
}


@pytest.mark.parametrize("name", ACROSS_SECTORS)
def test_a_rule_that_must_tell_sectors_apart(name):
    assert compare(ACROSS_SECTORS[name], 22, setting=N_CENTRED) < 1e-8


def test_the_comparison_notices_a_wrong_rule(monkeypatch):
    slope = x.derivative(x.v_s(x.xi)[x.n], x.xi[x.lam])
    assert compare(slope, 0) < 1e-9
    monkeypatch.setattr("derivations.proof.weightings.GROUND", level_label(1))
    assert compare(slope, 0) > 1e-3


def test_nothing_that_the_evaluator_refutes_is_proved():
    """An expression against itself with one small change, which often leaves it as it was."""

    def check(expression, slot, choice):
        changed = mutants(equation("", "", chain(expression, expression + 0 * expression)))
        claim = changed[choice % len(changed)].equation
        if not prove(claim, budget=BUDGET).proved:
            return "not proved"
        status = judge(claim, workspace(slot), 20, conditions=False).status
        assert status is not Status.FAILS, str(claim)
        return str(status)

    seen = run(hard_expressions(), check)
    assert seen["holds"] and seen["not proved"]
