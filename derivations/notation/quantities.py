"""The paper's named quantities, such as F^{ξ,α}_ν[n]: a letter and its parameters.

Call a letter with what stands above and below it, and index it with its argument:

>>> from derivations.notation.variables import alpha, n, nu, xi
>>> F(xi, alpha, nu)[n].signature
'wain'

A signature has one character per parameter: `w` weights, `a` coupling, `i` state index, and
then the argument: `n` a density, `v` a potential or `s` a state. A functional of the density
with weights may be written without its argument, and is then taken at the physical ensemble
density. `definitions.py` says what each form means.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from sympy.core.symbol import Str

from derivations.notation.expression import Expression, as_expression
from derivations.notation.kinds import Kind, NotationError
from derivations.notation.variables import Level

_CODES = {
    Kind.WEIGHTS: "w",
    Kind.SCALAR: "a",
    Kind.ZERO: "a",
    Kind.INDEX: "i",
    Kind.DENSITY: "n",
    Kind.FIELD: "n",
    Kind.POTENTIAL: "v",
    Kind.STATE: "s",
}


def _signature(parameters: tuple[Expression, ...]) -> str:
    return "".join(_CODES.get(parameter.kind, "?") for parameter in parameters)


@dataclass(frozen=True)
class Letter:
    """A family of quantities: `head` and `tag` are its LaTeX, as in head_{\\rm tag}."""

    name: str
    kind: Kind
    head: str
    tag: str
    signatures: frozenset[str]

    def __call__(self, *labels: Expression | int, alpha: int | None = None) -> Any:
        """Attach weights, coupling and index. An int is an index; `alpha=1` is a coupling."""
        given = [Level(label) if isinstance(label, int) else label for label in labels]
        if alpha is not None:
            given.append(as_expression(alpha))
        parameters = tuple(sorted(given, key=lambda x: "wai".find(_signature((x,)))))
        signature = _signature(parameters)
        if signature not in self.signatures and any(s[:-1] == signature for s in self.signatures):
            return Functional(self.name, parameters)
        return Quantity(self.name, *parameters)

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, argument)


@dataclass(frozen=True)
class Functional:
    """A quantity that still lacks its argument."""

    name: str
    parameters: tuple[Expression, ...]

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, *self.parameters, argument)


class Quantity(Expression):
    """A letter with its parameters, in the order of its signature."""

    signature: str

    def __new__(cls, name: Any, *parameters: Expression) -> Self:
        letter, signature = LETTERS[str(name)], _signature(parameters)
        if signature not in letter.signatures:
            given = ", ".join(str(parameter.kind) for parameter in parameters) or "nothing"
            raise NotationError(f"{letter.name} has no form that takes {given}")
        return cls._make(Str(letter.name), *parameters, kind=letter.kind, signature=signature)

    @cached_property
    def name(self) -> str:
        return self.args[0].name

    @property
    def parameters(self) -> tuple[Expression, ...]:
        return self.args[1:]

    def __getitem__(self, argument: Expression) -> Quantity:
        return Quantity(self.name, *self.parameters, argument)

    __iter__ = None  # indexing does not make it a sequence


LETTERS: dict[str, Letter] = {}


def _letter(name: str, kind: Kind, head: str, tag: str = "", forms: str = "-") -> Letter:
    signatures = {form.strip("-") for form in forms.split()}  # "-" is the bare letter
    signatures |= {form[:-1] for form in signatures if form[:1] == "w" and form[-1] == "n"}
    LETTERS[name] = Letter(name, kind, head, tag, frozenset(signatures))
    return LETTERS[name]


N = _letter("N", Kind.SCALAR, "N")()
identity = _letter("identity", Kind.MATRIX, r"\hat{1}")()
T = _letter("T", Kind.OPERATOR, r"\hat{T}")()
W = _letter("W", Kind.OPERATOR, r"\hat{W}", "ee")()
V_ext = _letter("V_ext", Kind.OPERATOR, r"\hat{V}", "ext")()

# The interacting ensemble.
H = _letter("H", Kind.OPERATOR, r"\hat{H}", "", "- wn wan")
E = _letter("E", Kind.SCALAR, "E", "", "i w wn win wv wav iv aiv")
E_check = _letter("E_check", Kind.SCALAR, r"\check{E}", "", "win wain")
Psi = _letter("Psi", Kind.STATE, r"\Psi", "", "i win wain iv aiv")
F = _letter("F", Kind.SCALAR, "F", "", "wn win wan wain n")
n_ens = _letter("n_ens", Kind.DENSITY, "n", "", "w")
v_int = _letter("v_int", Kind.POTENTIAL, "v", "", "wn wan")
V_int = _letter("V_int", Kind.OPERATOR, r"\hat{V}", "", "wn wan")
chi = _letter("chi", Kind.RESPONSE, r"\chi", "", "w wn i")

# The Kohn-Sham ensemble. Phi and E_KS with an index alone are the orbital-optimised states.
Phi = _letter("Phi", Kind.STATE, r"\Phi", "", "win i")
E_KS = _letter("E_KS", Kind.SCALAR, r"\mathcal{E}", "", "win i")
E_KS_check = _letter("E_KS_check", Kind.SCALAR, r"\check{\mathcal{E}}", "", "win")
T_s = _letter("T_s", Kind.SCALAR, "T", "s", "wn win n")
n_s = _letter("n_s", Kind.DENSITY, "n", "s", "w ww")
v_s = _letter("v_s", Kind.POTENTIAL, "v", "s", "wn n")
V_s = _letter("V_s", Kind.OPERATOR, r"\hat{V}", "s", "wn")
chi_s = _letter("chi_s", Kind.RESPONSE, r"\chi", "s", "wn wi")
Delta_n_s = _letter("Delta_n_s", Kind.DENSITY, r"\Delta n", "s", "wi")

# Hartree-exchange-correlation. Without weights, these are the ground-state functionals.
E_Hxc = _letter("E_Hxc", Kind.SCALAR, "E", "Hxc", "wn win n")
v_Hxc = _letter("v_Hxc", Kind.POTENTIAL, "v", "Hxc", "wn wi n")
V_Hxc = _letter("V_Hxc", Kind.OPERATOR, r"\hat{V}", "Hxc", "wn n")
f_Hxc = _letter("f_Hxc", Kind.KERNEL, "f", "Hxc", "wn n")
E_Hx = _letter("E_Hx", Kind.SCALAR, "E", "Hx", "wn n")
v_Hx = _letter("v_Hx", Kind.POTENTIAL, "v", "Hx", "wn wi n")
V_Hx = _letter("V_Hx", Kind.OPERATOR, r"\hat{V}", "Hx", "wn wi")
f_Hx = _letter("f_Hx", Kind.KERNEL, "f", "Hx", "wn n")
E_c = _letter("E_c", Kind.SCALAR, "E", "c", "wn n")
v_c = _letter("v_c", Kind.POTENTIAL, "v", "c", "wn n")
Phi_tilde = _letter("Phi_tilde", Kind.STATE, r"\tilde{\Phi}", "", "wi")
E_KS_tilde = _letter("E_KS_tilde", Kind.SCALAR, r"\tilde{\mathcal{E}}", "", "wi")
E_KSDFT = _letter("E_KSDFT", Kind.SCALAR, r"E^{\rm KS-DFT}", "", "s")
