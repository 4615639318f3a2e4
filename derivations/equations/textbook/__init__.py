"""The field's standard results, each with its source, in our notation and for finite spaces."""

from derivations.equations.textbook import coupling, dimer, foundations, kohn_sham, weights
from derivations.notation import Equation

SECTIONS: dict[str, tuple[Equation, ...]] = {
    "Textbook. Variational principles": foundations.EQUATIONS,
    "Textbook. Hartree, exchange and orbitals": kohn_sham.EQUATIONS,
    "Textbook. The coupling": coupling.EQUATIONS,
    "Textbook. The weights": weights.EQUATIONS,
    "Textbook. The Hubbard dimer": dimer.EQUATIONS,
}
