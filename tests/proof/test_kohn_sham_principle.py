"""A search over states whose body has a functional of their density."""

import pytest

from derivations.notation import (
    E,
    E_Hx,
    E_Hxc,
    T,
    TrialEnsemble,
    any_Psi,
    braket,
    chain,
    density,
    equation,
    local,
    maximum,
    minimum,
    trace,
    v_ext,
    xi,
)
from derivations.notation.variables import frame
from derivations.proof import prove
from paper_checks.judging.mutants import mutants

TRIAL, CORE = TrialEnsemble(xi), T + local(v_ext)
OF_A_FRAME = trace(TRIAL * CORE) + E_Hxc(xi)[density(TRIAL)]
OF_A_STATE = braket(any_Psi, CORE) + E_Hxc[density(any_Psi)]


def claim(*members):
    return equation("1", "", chain(*members))


@pytest.mark.parametrize(
    "principle",
    [claim(minimum(frame, OF_A_FRAME), E(xi)), claim(minimum(any_Psi, OF_A_STATE), E(0))],
)
def test_it_is_proved_and_none_of_its_mutants_is(principle):
    assert prove(principle).proved
    assert not any(prove(x.equation).proved for x in mutants(principle))


@pytest.mark.parametrize(
    "wrong",
    [
        maximum(frame, OF_A_FRAME),
        minimum(frame, trace(TRIAL * CORE) + E_Hxc[density(TRIAL)]),
        minimum(frame, trace(TRIAL * CORE) + E_Hx(xi)[density(TRIAL)]),
        minimum(any_Psi, braket(any_Psi, CORE) + E_Hxc(xi)[density(any_Psi)]),
    ],
)
def test_another_functional_or_sense_is_not_proved(wrong):
    assert not any(prove(claim(wrong, energy)).proved for energy in (E(xi), E(0)))
