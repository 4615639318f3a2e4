"""Normal forms in plain Unicode, with ⋆, ( | ) and brackets wherever a term allows them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from derivations.notation.greek import GREEK
from derivations.proof import atoms
from derivations.proof.algebra import ONE, Algebra
from derivations.proof.labels import (
    COMPONENT,
    H0,
    H1,
    INDEX,
    ORBITAL,
    POSITION,
    R0,
    R1,
    STATE_SLOT,
    Label,
    Sort,
    is_summed,
    parameter,
    sort_of,
    spelling,
)
from derivations.proof.parameters import spelling_of
from derivations.proof.terms import Coefficient, Factor, Polynomial, Term
from derivations.proof.weightings import first_weights, is_listed

_MOST_TERMS, _DEEPEST, _LONGEST = 12, 4, 400
_SPELLINGS = GREEK | {"ground": "0", "_k": "k", "_l": "l"}
_PLAIN = {
    "dn": "δn",
    "fixed v_ext": "v_ext",
    "delta": "δ",
    "unit": "1",
    "density operator": "n̂",
    "number operator": "N̂",
    "pair": "w",
    "hopping": "t",
    "distance": "h",
    "loose n": "n",
    "pi": "π",
    "Gamma": "Γ",
}
_OF_ORBITALS = {"phi": "φ", "epsilon": "ε", "theta": "θ", "orbital gap": "g"}
_COUNTED = (INDEX, ORBITAL)


@dataclass
class _Item:
    """A printed atom, and its positions or components that are still to be joined."""

    text: str
    ends: list[Label]
    symmetric: bool = True


def formula(algebra: Algebra, value: Polynomial) -> str:
    return _Printer(algebra, {}, 0).polynomial(value)


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "…"


def _spelled(name: str) -> str:
    return _SPELLINGS.get(name, name)


def _number(value: Coefficient) -> str:
    digits = value.numerator.bit_length() + value.denominator.bit_length()
    return str(value) if digits < 200 else "(a long number)"


class _Printer:
    def __init__(self, algebra: Algebra, names: dict[Label, str], depth: int):
        self.algebra, self.names, self.depth = algebra, names, depth

    def polynomial(self, value: Polynomial) -> str:
        if self.depth > _DEEPEST:
            return "…"
        ranks = [x for term in value for _, labels in term for x in labels if x in (R0, R1)]
        slots = [R0, R1][: 2 if R1 in ranks else 1 if ranks else 0]
        if not all(_is_row(self.algebra, term, slots) for term in value):
            slots = []
        text = ""
        for term, number in sorted(value.items(), key=lambda x: x[1] < 0)[:_MOST_TERMS]:
            body = _Printer(self.algebra, dict(self.names), self.depth).term(term, slots)
            size = "" if abs(number) == 1 and body else _number(max(number, -number))
            text += (" - " if number < 0 else " + ") + f"{size} {body}".strip()
        if len(value) > _MOST_TERMS:
            text += f" + … ({len(value) - _MOST_TERMS} more terms)"
        return text[3:] if text[1:2] == "+" else "-" + text[3:] if text else "0"

    def term(self, term: Term, slots: list[Label]) -> str:
        self.algebra.spend(10 + len(term) ** 2)
        heads = [self.algebra.heads[number] for number, _ in term]
        averages = {
            place: atoms.averaging(self.algebra, term, place)
            for place, head in enumerate(heads)
            if head.name == "level" and is_summed(term[place][1][0])
        }
        hidden = {x for place, (_, held) in averages.items() for x in held}
        shown = [place for place in range(len(term)) if place not in hidden]
        labels = [x for place in shown for x in term[place][1]]
        gone = {term[place][1][0] for place in hidden}
        sums = [x for x in dict.fromkeys(labels) if is_summed(x) and x not in gone]
        for label in sums:
            fresh = (x for x in _fresh(sort_of(label)) if x not in self.names.values())
            self.names[label] = next(fresh)
        items = [self.item(term[place], averages.get(place, (None,))[0]) for place in shown]
        joined = self.chains(
            [x for x in items if x.ends and sort_of(x.ends[0]) == COMPONENT], COMPONENT
        )
        items = [x for x in items if not x.ends or sort_of(x.ends[0]) == POSITION]
        counts = Counter(x for item in items for x in item.ends)
        simple = all(len(x.ends) <= 2 for x in items) and all(
            labels.count(x) == counts[x] == 2 for x in sums if sort_of(x) == POSITION
        )
        texts = [x.text for x in items if not x.ends]
        signs = [f"Σ_{self.names[x]}" for x in sums if sort_of(x) in _COUNTED]
        if simple:
            texts += self.chains([x for x in items if x.ends], POSITION, slots)
        else:
            signs += [f"∫d{self.names[x]}" for x in sums if sort_of(x) == POSITION]
            texts += [self.at(x.text, x.ends) for x in items if x.ends]
        repeated = Counter(texts + joined)
        return " ".join(signs + [x if k == 1 else f"({x})^{k}" for x, k in repeated.items()])

    def chains(self, items: list[_Item], sort: Sort, slots: list[Label] | None = None) -> list[str]:
        """Join atoms that share a summed label into rows."""
        texts = []
        while items:
            loose = [(x, item) for item in items for x in item.ends if not is_summed(x)]
            vectors = [item for item in items if len(item.ends) == 1]
            start, item = min(loose, key=lambda x: x[0]) if loose else ("", (vectors or items)[0])
            row, end, following = [], start or (item.ends[0] if not vectors else ""), [item]
            while following:
                item = following[0]
                items = [x for x in items if x is not item]
                backwards = len(item.ends) == 2 and item.ends[0] != end
                row.append(item.text + ("ᵀ" if backwards and not item.symmetric else ""))
                rest = [x for x in item.ends if x != end]
                end = rest[0] if rest else ""
                following = [x for x in items if end in x.ends and is_summed(end)]
            ends = [x for x in (start, end) if x and not is_summed(x)]
            texts.append(self.row(row, ends, sort, bool(vectors), ends == slots))
        return texts

    def row(
        self, row: list[str], ends: list[Label], sort: Sort, has_vector: bool, bare: bool
    ) -> str:
        if sort == COMPONENT:
            if ends in ([H0, H1], [H0]):
                return " ".join(row if len(ends) == 2 else [*row[:-1], f"|{row[-1]}⟩"])
            if ends:
                return " ".join([f"⟨{row[-1]}|", *row[-2::-1]])
            if not has_vector:
                return f"Tr[{' '.join(row)}]"
            middle = " ".join(row[1:-1])
            return "⟨" + "|".join(x for x in (row[0], middle, row[-1]) if x) + "⟩"
        if not ends:
            return f"({row[0]}|{' ⋆ '.join(row[1:])})" if has_vector else f"tr({' ⋆ '.join(row)})"
        text = " ⋆ ".join(row)
        if bare:
            return "1̂" if text == "δ" else text
        return self.at(f"({text})" if len(row) > 1 else text, ends)

    def at(self, text: str, labels: list[Label]) -> str:
        return f"{text}({', '.join(map(self.label, labels))})"

    def label(self, label: Label) -> str:
        if label in self.names:
            return self.names[label]
        name, offset = spelling(label)
        return {R0: "r₁", R1: "r₂", STATE_SLOT: "k"}.get(label, _spelled(name) + offset)

    def item(self, factor: Factor, weights: str | None) -> _Item:
        head, labels = self.algebra.heads[factor[0]], factor[1]
        own = labels[: len(head.sorts)]
        indices = [self.label(x) for x in own if sort_of(x) in _COUNTED and not weights]
        ends = [x for x in own if sort_of(x) not in _COUNTED]
        names = {parameter(sort_of(x), i): self.label(x) for i, x in enumerate(labels[len(own) :])}
        names |= {f"outer {i}": name for i, name in enumerate(self.names.values())}
        inner, of = _Printer(self.algebra, names, self.depth + 1), head.arguments
        text = _PLAIN.get(head.name, _spelled(head.name))
        match head.name:
            case "level":
                rank, order = len(ends), int(head.tag)
                letter = ("E", "n", "χ")[rank] if rank < 3 else f"χ{rank}"
                letter, order = ("⟨W⟩", order - 1) if order and not rank else (letter, order)
                text = "∂_α " * order + inner.on_point(letter, of, indices, weights or "")
            case "state":
                letter, point = ("Ψ", of) if of[0] else ("Φ", of)
                text = inner.on_point(letter, point, indices, "").replace("Φ_s,", "Φ_", 1)
            case "resolvent" | "gap":
                text = inner.on_point("R" if ends else "G", of, indices, "")
            case "inverse response":
                text = inner.on_point("χ", of, [], head.tag) + "⁻¹"
            case "potential":
                text = inner.decorated("v", of[0], [], head.tag) + inner.density(head.tag, of[1])
            case "orbital" | "orbital energy":
                text = f"{'Φ' if ends else 'ℰ'}_{indices[0]}^oo"
            case "weight" | "member":
                text = f"{self.weights(head.tag) or 'θ'}_{indices[0]}"
            case "phi" | "epsilon" | "theta" | "orbital gap":
                letter = _OF_ORBITALS[head.name] + ("↓" if head.tag else "")
                text = inner.on_point(letter, of, indices, "").replace("_s,", "_", 1)
            case "eri":
                text = "({} {}|{} {})".format(*indices) + inner.argument(of)
            case "orbital number":
                text = indices[0]
            case "spin":
                text = f"σ_{self.label(head.tag)}"
            case "order":
                text = f"sgn({indices[1]} - {indices[0]})"
            case "frame":
                text = f"Ψ̃_{indices[0]}"
            case "function":
                text = f"{head.tag}({inner.polynomial(of[0])})"
            case "dummy":
                text = f"s{head.tag}"
            case "primitive":
                text = f"[∫^({inner.polynomial(of[1])}) ds{head.tag} {inner.polynomial(of[0])}]"
            case "n" | "v" if head.tag:
                text += "′"
            case "parameter":
                text = _spelled(spelling_of(head))
            case "electrons":
                text = f"N_{indices[0]}"
            case "trial state":
                text = _spelled(head.tag)
            case "density operator":
                text, ends = self.at(text, ends[:1]), ends[1:]
            case "delta" if indices:
                text = "δ_" + ",".join(indices)
            case "delta" | "unit" if sort_of(own[0]) == COMPONENT:
                text, ends = "1̂" if head.name == "delta" else "dim", ends if len(ends) > 1 else []
            case "step" | "shift":
                sign = "<" if head.name == "step" else f"+ {head.tag} ="
                text = f"[{indices[0]} {sign} {indices[1]}]"
            case "choice":
                text = ("p" if head.tag.startswith("rows") else "q") + "′" * head.tag.count("'")
            case "dn" if head.tag:
                text = "x"
            case "absolute":
                text = f"|{inner.polynomial(of[0])}|"
            case "reciprocal" | "inverse" | "power":
                exponent = f"^({head.tag})" if head.name == "power" else "⁻¹"
                text = f"({inner.polynomial(of[0])}){exponent}"
        return _Item(shortened(text), ends, head.name not in ("f", "inverse"))

    def decorated(self, letter: str, coupling: Polynomial, indices: list[str], weights: str) -> str:
        above = [] if weights in ("", "xi") else [self.weights(weights)]
        above = ["ξ"] if weights == "xi" and letter in ("E", "n", "⟨W⟩") else above
        if coupling and coupling != ONE:
            above.append(self.polynomial(coupling) if len(coupling) == 1 else "(…)")
        below = ([] if coupling else ["s"]) + indices
        return letter + "_" * bool(below) + ",".join(below) + "^" * bool(above) + ",".join(above)

    def on_point(self, letter: str, point: atoms.Point, indices: list[str], weights: str) -> str:
        return self.decorated(letter, point[0], indices, weights) + self.argument(point)

    def argument(self, point: atoms.Point) -> str:
        found = atoms.constraint(self.algebra, point)
        if found and found[0] == "xi":
            return self.density(*found)
        potential = self.polynomial(point[1])
        return "" if point[0] == ONE and potential == "v_ext" else f"[{potential}]"

    def weights(self, tag: str) -> str:
        """A name, a tuple (w_1, w_2, ...), or a formula {w_k}."""
        if (given := self.algebra.blends.get(tag)) is None:
            return _spelled(tag)
        inner = _Printer(self.algebra, {}, 0)
        if not is_listed(self.algebra, given):
            return f"{{{inner.polynomial(given)}}}"
        return f"({', '.join(map(inner.polynomial, first_weights(self.algebra, given)[1:]))})"

    def density(self, weights: str, value: Polynomial) -> str:
        """The argument of a functional; nothing for the physical density of its weights."""
        text = self.polynomial(value)
        return "" if text == f"n^{self.weights(weights)}" else f"[{text}]"


def _is_row(algebra: Algebra, term: Term, slots: list[Label]) -> bool:
    """Whether each slot stands once, on a vector or a matrix, so that it need not be written."""
    heads = [algebra.heads[number] for number, _ in term]
    held = [
        (head, x)
        for head, (_, labels) in zip(heads, term, strict=True)
        for x in labels
        if x in slots
    ]
    plain = all(head.sorts.count(POSITION) <= 2 and COMPONENT not in head.sorts for head, _ in held)
    return plain and sorted(x for _, x in held) == slots


def _fresh(sort: Sort) -> Iterator[str]:
    letters = {INDEX: "kjlm", ORBITAL: "abcd"}.get(sort, "xyzu")
    return (letter + "′" * primes for primes in count() for letter in letters)
