"""The proof of an equation in its setting: the general one, or else the dimer's."""

from dataclasses import replace

from derivations import proof
from derivations.notation import Equation, Role


def prove(equation: Equation, *, narrated: bool = True) -> proof.Proof:
    general = proof.prove(equation, narrated=narrated)
    if general.proved or not equation.setting.dimer or equation.role is not Role.CLAIM:
        return general
    from derivations import dimer  # which solves the dimer as it is imported

    exact = dimer.prove(equation)
    if exact.proved:
        return exact
    return replace(general, reason=f"{general.reason}; on the dimer, {exact.reason}")
