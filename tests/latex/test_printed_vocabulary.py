"""What the printer writes of the field's vocabulary reads back, and is valid LaTeX."""

import shutil
import subprocess
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derivations import notation as x
from derivations.equations.textbook import SECTIONS
from derivations.latex import parse, to_latex, to_text
from derivations.notation import Kind, alpha, n, xi
from derivations.notation.algebra import Absolute
from derivations.notation.calculus import Extremum
from derivations.notation.expression import Number
from derivations.notation.operators import Pointwise
from derivations.notation.orbitals import OrbitalNumber
from derivations.notation.variables import WithWeight
from derivations.strategies import _Builder
from paper_checks.report.mathml import typeset

TEXTBOOK = {entry.number: entry for section in SECTIONS.values() for entry in section}
MIX, ANY = x.Parameter("a", 0, 1), x.Parameter("c")


def _power(base, exponent):
    """The reader works out the power of a number."""
    return base if isinstance(base, Number) else base**exponent


@dataclass(frozen=True)
class _Wider(_Builder):
    """Adds the nodes that the paper lacks."""

    def label(self):
        return self.pick(
            x.p,
            x.HOMO,
            x.Orbital(2),
            x.Orbital(x.N / 2 + 1),
            x.Orbital(OrbitalNumber(x.p) + 1),
            x.OrbitalIndex("q", spin=True),
            x.Orbital(x.N + 1, spin=True),
        )

    def weights(self):
        third = Fraction(1, 3)
        tuples = x.WeightTuple(MIX), x.WeightTuple(third, third)
        return self.pick(xi, x.ground, *tuples, WithWeight(WithWeight(xi, 1, MIX), 2, 0))

    def leaf(self, kind):
        label, weights, state = self.label, self.weights, lambda: self.leaf(Kind.STATE)
        options = {
            Kind.SCALAR: [
                lambda: self.pick(MIX, ANY, x.pi),
                lambda: x.E(weights()),
                lambda: x.epsilon(weights(), label()),
                lambda: x.theta(xi, self.index(), label())[n],
                lambda: x.K(label(), label()),
                lambda: x.eri(weights(), label(), label(), label(), label()),
                lambda: x.phi(label())[x.v](x.r) ** 2,
            ],
            Kind.DENSITY: [
                lambda: self.pick(x.other_n, x.density(x.any_Gamma)),
                lambda: x.density(state(), state()),
            ],
            Kind.STATE: [lambda: x.trial_state(self.index())],
            Kind.OPERATOR: [lambda: x.outer(state(), state()), lambda: x.TrialEnsemble(weights())],
        }
        return self.pick(lambda: _Builder.leaf(self, kind), *options.get(kind, []))()

    def special(self, kind):
        any_of, trial = self.expression, x.TrialEnsemble(xi)
        options = [
            lambda: x.integral_from(0, any_of(Kind.SCALAR), self.pick(alpha, xi[1]), any_of(kind)),
            lambda: x.limit(alpha, self.pick(0, x.infinity), alpha * any_of(kind)),
            lambda: x.limit(xi[1], 0, xi[2] * any_of(kind), side=1),
            lambda: x.at(xi[2] * any_of(kind), xi[1], MIX),
        ]
        if kind is Kind.OPERATOR:
            options += [
                lambda: x.commutator(any_of(kind), any_of(kind)),
                lambda: any_of(kind) * any_of(kind),
            ]
        if kind is Kind.SCALAR:
            i = x.OrbitalIndex(self.pick("i", "b", "s"), self.pick(False, True))
            sums = x.over_orbitals, x.over_occupied, x.over_virtual
            options += [
                lambda: x.Function(self.pick("exp", "log", "arctan"), any_of(kind)),
                lambda: x.Function("max", any_of(kind), any_of(kind)),
                lambda: _power(any_of(kind), self.pick(2, -1, Fraction(4, 3))),
                lambda: x.trace(any_of(Kind.OPERATOR)),
                lambda: x.E_H[any_of(Kind.DENSITY)],
                lambda: x.E_H[Pointwise(any_of(kind), x.r, self.pick("n", "?"))],
                lambda: self.pick(*sums)(i, x.epsilon(i) * any_of(kind)),
                lambda: x.supremum(MIX, MIX * any_of(kind)),
                lambda: x.constrained_minimum(trial, n, x.trace(trial * any_of(Kind.OPERATOR))),
            ]
        return [*options, *_Builder.special(self, kind)[:2]]


def _dimer(pick, depth):
    def inner():
        return _dimer(pick, depth - 1)

    trial = x.DimerDensity(x.occupation)
    leaves = [
        *(x.t, x.U, x.Delta_v, x.occupation, Number(2), xi[1], x.E(0), x.E(xi), x.E_c(xi)),
        *(x.F(xi)[trial], x.n_ens(xi)(x.Site(0)), x.Difference(x.v_s(xi)[trial])),
        *(x.Difference(x.v_Hxc(xi)), x.v_Hxc(xi)[trial](x.Site(1))),
    ]
    operations = [
        lambda: inner() + inner(),
        lambda: inner() - inner(),
        lambda: inner() * inner(),
        lambda: inner() / inner(),
        lambda: _power(inner(), pick(2, Fraction(1, 2))),
        lambda: Absolute(inner()),
        lambda: x.T_s(xi)[x.DimerDensity(inner() + 1)],
        lambda: x.E(1)[x.DimerPotential(inner())],
        lambda: x.derivative(x.occupation * inner(), pick(x.t, x.Delta_v, x.occupation)),
        lambda: x.at(inner(), x.U, 0),
        lambda: x.limit(x.U, x.infinity, inner()),
        lambda: Extremum("sup", inner(), x.Delta_v),
    ]
    return pick(lambda: pick(*leaves), *(operations if depth else ()))()


@st.composite
def statements(draw):
    builder = _Wider(draw, 2, False)
    if builder.pick(False, False, True):
        sides = (_dimer(builder.pick, 3) for _ in range(2))
        return x.equation("1", "", x.chain(*sides), setting=x.Setting(dimer=True))
    kind = builder.pick(Kind.SCALAR, Kind.SCALAR, Kind.OPERATOR, Kind.DENSITY)
    right = replace(builder, depth=1).expression(kind)
    if builder.pick(False, False, False, True):
        right = x.to_order(right, alpha**2, builder.pick(alpha, xi, xi[1]))
    return x.equation("1", "", x.chain(builder.expression(kind), right))


def _reads_back(entry):
    assert parse(to_latex(entry), assume=entry.setting).statements == entry.statements
    assert "\\" not in to_text(entry)
    assert typeset(entry)
    assert "\\" not in "".join(typeset(entry))


@pytest.mark.parametrize("number", TEXTBOOK)
def test_textbook_entry_reads_back_and_converts_to_mathml(number):
    _reads_back(TEXTBOOK[number])


@settings(max_examples=150, derandomize=True)
@given(statements())
def test_random_statement_reads_back_and_converts_to_mathml(entry):
    _reads_back(entry)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (x.U**2 * x.E(x.nu) ** 3, "U^2 E_ν^3"),
        (x.E(xi) ** 2, "(E^ξ)^2"),
        (x.integral_from(0, 1, xi[1], x.E(xi)), "∫_0^1 dξ_1 E^ξ"),
        (x.chain(MIX, "≤", ANY**2), "a ≤ c^2,   0≤a≤1,   c∈ℝ"),
    ],
)
def test_text(value, text):
    assert to_text(value) == text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_needs_only_amsmath(tmp_path):
    spin = x.epsilon(x.Orbital(x.N + 1, spin=True))
    entries = [*TEXTBOOK.values(), x.chain(spin, ANY * x.E_H[Pointwise(n(x.r), x.r, "n")])]
    body = "\n".join(rf"\[{to_latex(entry)}\]" for entry in entries)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "a.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
