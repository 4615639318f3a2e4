"""Expressions of the notation in plain Unicode, for the steps of a proof."""

from derivations.notation import Expression, Kind
from derivations.notation import algebra as nodes
from derivations.notation.calculus import (
    At,
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
    Variation,
)
from derivations.notation.expression import Number
from derivations.notation.quantities import LETTERS, Quantity
from derivations.notation.variables import (
    Delta,
    GroundStateWeights,
    Level,
    Named,
    Shifted,
    Weight,
    WeightSet,
)

_LONGEST = 400
_SPELLINGS = {
    **{"xi": "ξ", "zeta": "ζ", "alpha": "α", "nu": "ν", "kappa": "κ", "mu": "μ", "lambda": "λ"},
    **{"Psi": "Ψ", "Phi": "Φ", "chi": "χ", "chi_s": "χ", "Phi_tilde": "Φ̃", "Delta_n_s": "Δn"},
    **{"E_KS": "ℰ", "E_KS_check": "ℰ̌", "E_KS_tilde": "ℰ̃", "E_check": "Ě", "E_KSDFT": "E^KS-DFT"},
    **{"identity": "1̂", "ground": "0", "_k": "k", "_l": "l"},
}


def spelled(name: str) -> str:
    return _SPELLINGS.get(name, name)


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "…"


class Writer:
    """Writes each node once, so that shared sub-expressions cost nothing."""

    def __init__(self) -> None:
        self._texts: dict[Expression, str] = {}

    def __call__(self, node: Expression) -> str:
        if node not in self._texts:
            self._texts[node] = shortened(self._written(node))
        return self._texts[node]

    def operator(self, node: Expression, body: str) -> str:
        """The derivative `node`, applied to another body."""
        if isinstance(node, Variation):
            return f"δ{body}"
        sign = "∂" if isinstance(node, Partial) else "δ"
        return f"{sign}{body}/{sign}{self(node.args[1])}"

    def _factor(self, node: Expression, *loose: type) -> str:
        wrap = isinstance(node, (nodes.Sum, nodes.Negative, nodes.IndexSum, nodes.Integral, *loose))
        return f"({self(node)})" if wrap else self(node)

    def _tight(self, node: Expression) -> str:
        products = nodes.Product, nodes.Star, nodes.Quotient, nodes.Power
        return self._factor(node, *products, Partial, FunctionalDerivative, At, Extremum)

    def _quantity(self, node: Quantity) -> str:
        tag = LETTERS[node.name].tag
        places: dict[str, list[str]] = {"^": [], "_": [tag] if tag and tag != "ee" else [], "[": []}
        for code, parameter in zip(node.signature, node.parameters, strict=True):
            place = "^" if code in "wa" else "_" if code == "i" else "["
            places[place].append(self._tight(parameter) if code == "a" else self(parameter))
        return (
            _SPELLINGS.get(node.name, node.name[0])
            + "".join(mark + ",".join(places[mark]) for mark in "_^" if places[mark])
            + "".join(f"[{argument}]" for argument in places["["])
        )

    def _written(self, node: Expression) -> str:
        args = node.args
        match node:
            case Named():
                return spelled(node.name)
            case Level():
                return str(node.number)
            case Number():
                size = node.value.numerator.bit_length() + node.value.denominator.bit_length()
                return str(node.value) if size < 200 else "(a long number)"
            case Shifted():
                return f"{self(args[0])}{int(args[1]):+}"
            case GroundStateWeights():
                return "0"
            case Weight():
                return f"{self(args[0])}_{self(args[1])}"
            case WeightSet():
                return f"{{{self(args[0])}}}"
            case Delta():
                return f"δ_{self(args[0])},{self(args[1])}"
            case Quantity():
                return self._quantity(node)
            case nodes.Sum():
                signed = (
                    f"- {self(x)[1:]}" if self(x)[0] == "-" else f"+ {self(x)}" for x in args[1:]
                )
                return " ".join([self(args[0]), *signed])
            case nodes.Negative():
                return (
                    f"-({self(args[0])})" if isinstance(args[0], nodes.Sum) else f"-{self(args[0])}"
                )
            case nodes.Product() | nodes.Star():
                return (" ⋆ " if isinstance(node, nodes.Star) else " ").join(
                    map(self._factor, args)
                )
            case nodes.Quotient():
                return f"{self._factor(args[0])} / {self._tight(args[1])}"
            case nodes.Power():
                return f"{self._factor(args[0], Expression)}^({args[1]})"
            case nodes.Inverse():
                return f"{self._factor(args[0], Expression)}⁻¹"
            case nodes.Absolute():
                return f"|{self(args[0])}|"
            case nodes.Untyped():
                return self._factor(args[0])
            case nodes.Pairing():
                return f"({self(args[0])}|{self(args[1])})"
            case nodes.Overlap() | nodes.MatrixElement():
                return f"⟨{'|'.join(map(self, args))}⟩"
            case nodes.DensityOf():
                return f"n_{{{self(args[0])}}}"
            case nodes.DensityOperator():
                return f"n̂({self(args[0])})"
            case nodes.Value():
                return f"{self._tight(args[0])}({', '.join(map(self, args[1:]))})"
            case nodes.Integral():
                return f"∫d{self(args[1])} {self._factor(args[0])}"
            case nodes.IndexSum():
                index, lowest = self(args[1]), args[1].lowest
                index += f">{lowest - 1}" * bool(lowest) + "".join(f"≠{self(x)}" for x in args[2:])
                return f"Σ_{index} {self._factor(args[0])}"
            case Partial() | FunctionalDerivative() | Variation():
                return self.operator(node, self._tight(args[0]))
            case At():
                wrapped = args[0].kind is not Kind.STATE and " " in self(args[0])
                body = f"[{self(args[0])}]" if wrapped else self(args[0])
                return f"{body}|_{{{self(args[1])}={self(args[2])}}}"
            case Extremum():
                return f"{args[0].name}_{self(args[2])} {{{self(args[1])}}}"
            case StationaryState():
                return f"arg stat_{self(args[1])} {{{self(args[0])}}}"
        return type(node).__name__
