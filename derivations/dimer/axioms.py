"""What a proof on the dimer takes for granted, besides the definitions."""

from derivations.proof import Axiom

DIMER, WINDOW, BOUNDED_HOPPING = "Hubbard dimer", "window of the occupation", "bounded hopping"
VARIATIONAL = "variational principle at one density"

AXIOMS = (
    Axiom(
        DIMER,
        "The states are the eigenvectors of the dimer's 3 × 3 singlet Hamiltonian, in ascending"
        " order. With t > 0 no two of its levels meet.",
    ),
    Axiom(
        WINDOW,
        "With ordered weights the ensemble's occupation n rises strictly with Δv, through the open"
        " window |n - 1| < ξ_0 - ξ_2. So each occupation within it has one potential.",
    ),
    Axiom(
        VARIATIONAL,
        "Of all ensembles with these weights and this density, the interacting one has the least"
        " ⟨T + W⟩ and the Kohn-Sham one the least ⟨T⟩.",
    ),
    Axiom(
        BOUNDED_HOPPING,
        "F is the supremum over Δv of E^ξ + Δv (n - 1), and the hopping moves no level by more"
        " than 2t.",
    ),
)
