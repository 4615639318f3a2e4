"""What the paper's steps need beyond the equations that they cite.

These are claims, not results: `check_step` reports an entry of `UNCITED` or `ASSUMED` only if the
step fails without it and follows with it.
"""

from derivations.notation import E_KS, E, E_Hx, E_Hxc, chain, n, n_s, nu, xi
from derivations.notation.letters import Quantity, definition
from derivations.notation.statements import Chain

UNCITED: dict[str, tuple[str, ...]] = {
    "26": ("20", "21", "24"),
    "28": ("17",),
    "29": ("20", "21"),
    "34": ("3",),
    "35": ("2",),
    "39": ("21",),
    "41": ("39",),
    "45": ("38",),
    "78": ("30", "36"),
    "82": ("28",),
    "90": ("19", "21", "30"),
    "91": ("28", "81"),
    "94": ("28", "81"),
    "96": ("21", "25"),
    "98": ("38",),
    "A13": ("A3", "A4"),
}
"""Numbered equations that a step uses without citing them."""


def _defining(quantity: Quantity) -> Chain:
    meaning = definition(quantity)
    assert meaning is not None
    return chain(quantity, ":=", meaning)


_LEVEL = {"the definition of E^ξ_ν[n] in (34a)": _defining(E(xi, nu)[n])}

ASSUMED: dict[str, dict[str, Chain]] = {
    "28": {"the definition of n^ξ_s that it gives": _defining(n_s(xi))},
    "33": _LEVEL,
    "34": _LEVEL,
    "39": {"the definition of the Kohn-Sham level in (39a)": _defining(E_KS(xi, nu)[n])},
    "90": {"E_Hxc ≈ E_Hx from the text before (76)": chain(E_Hxc(xi)[n], "≈", E_Hx(xi)[n])},
}
"""Definitions and assumptions that the paper states without giving them a number of their own."""

_VARIATIONAL = "the Gross-Oliveira-Kohn variational principle"
_SAME_SPECTRUM = "the fact that equal Hamiltonians have the same eigenstates"
_MAXIMISER = "the stationarity of the Lieb maximum in the potential"

NOT_ALGEBRAIC: dict[str, str] = {
    "5": _VARIATIONAL,
    "13": "the fact that each density adds up to N",
    "17": _VARIATIONAL,
    "32": "the uniqueness of the potential of a density",
    "36": _SAME_SPECTRUM,
    "37": "the stationarity of a minimum",
    "55": "the fact that the Kohn-Sham states are functions of their potential",
    "56": "first-order perturbation theory",
    "62": "the fact that the Kohn-Sham states depend on the weights only through their potential",
    "76": "the Hellmann-Feynman theorem",
    "93": "the uniqueness of the potential of a density",
    "100": "the equivalence of stationary states and eigenstates",
    "A7": _VARIATIONAL,
    "A9": "the fact that the bound is attained",
    "A10": _MAXIMISER,
    "A11": _MAXIMISER,
    "A12": _SAME_SPECTRUM,
}
"""Steps that algebra and calculus alone cannot make, and what they rest on."""
