"""What the step checker does with an equation's setting."""

from dataclasses import replace

from derivations.equations import EQUATIONS, select
from derivations.notation import E, H, N, Psi, Setting, chain, equation, lam, nu, xi
from derivations.notation.quantities.interacting import unit
from derivations.steps import check_step, follows

MIXED, CENTRED, TWO = Setting(mixed_spin=True), Setting(n_centred=True), Setting(states=2)


def test_an_n_centred_step_is_not_checked():
    claim = EQUATIONS["16"].assuming(CENTRED)
    step = check_step(claim)
    assert not (step.follows or step.required or step.checked)
    assert step.summary.startswith("Not checked: ")
    assert not follows(claim, [EQUATIONS["1"].assuming(CENTRED), EQUATIONS["14"].assuming(CENTRED)])


def test_a_step_of_the_paper_follows_in_the_settings_that_are_covered():
    for setting in (MIXED, Setting(states=1), Setting(states=20, electrons=2)):
        assert check_step(EQUATIONS["57"].assuming(setting)) == check_step(EQUATIONS["57"])


def test_sums_are_written_out_for_the_given_number_of_members():
    claim = equation("", "", chain(E(xi), (1 - xi[1]) * E(0) + xi[1] * E(1)), premises=("1",))
    assert check_step(claim.assuming(TWO)).follows
    assert not check_step(claim).follows
    assert not check_step(claim.assuming(Setting(states=20))).checked


def test_a_premise_counts_only_where_it_is_claimed():
    claim = equation("", "", chain(E(lam), E(1)))
    assert follows(claim.assuming(TWO), [claim.assuming(TWO)])
    assert follows(claim, [claim.assuming(MIXED)])
    assert not follows(claim, [claim.assuming(TWO)])
    assert not follows(claim.assuming(MIXED), [claim])
    [centred] = select("N16")
    assert not follows(replace(centred, setting=Setting()), [centred])


def test_the_unit_operator_and_the_electrons_of_a_state():
    assert follows(equation("", "", chain((H() - E(nu) * unit) * Psi(nu), 0)), [EQUATIONS["2"]])
    assert not follows(equation("", "", chain((H() - unit) * Psi(nu), 0)), [EQUATIONS["2"]])
    assert follows(equation("", "", chain(N(nu), N)), [])
