"""Signs that are more than arithmetic: the + and - that name an ion, and ± and ∓."""

from derivations.latex.syntax.neighbours import base_of, refused
from derivations.latex.syntax.vocabulary import DOUBLE_SIGNS
from derivations.latex.tex.tokens import Token

_UNDER_A_SUM = "under a sum, ± may mean both ions at once; write the two terms out"
_UNDER_MIN = {"COLON": ("COMMA", ","), "MAPSTO": ("RELATION", "→")}  # Ψ: n_Ψ = n and Ψ ↦ n
_LONE_ABOVE = ["SUP", "BEGIN", "SIGN", "END"]
_ION_OR_STATE = "is this an ion or a state's number? Write + or - alone for an ion"


def with_ion_labels(tokens: list[Token]) -> list[Token]:
    """Each sign that stands for a state in a subscript, as in ξ_+ or δ_{-ν}, becomes a letter."""
    out = list(tokens)
    owners: list[Token | None] = []  # of each open group; None unless it is a subscript
    for i, token in enumerate(tokens):
        if token.kind == "BEGIN":
            is_subscript = i > 1 and tokens[i - 1].kind == "SUB"
            owners.append(tokens[base_of(tokens, i - 1)] if is_subscript else None)
        elif token.kind == "END":
            del owners[-1:]
        elif token.kind in _UNDER_MIN and owners and (owner := owners[-1]) and owner.kind == "BIG":
            out[i] = token.becomes(*_UNDER_MIN[token.kind])
        elif token.kind == "SIGN" and [x.kind for x in tokens[i - 2 : i + 2]] == _LONE_ABOVE:
            out[i] = token.becomes("LETTER")  # 0^+
        elif token.kind == "SIGN" and owners and (owner := owners[-1]):
            out[i] = _in_subscript(token, owner, tokens[i - 1], tokens[i + 1 : i + 3])
    return out


def _in_subscript(sign: Token, owner: Token, before: Token, after: list[Token]) -> Token:
    kinds = [x.kind for x in after]
    leads_a_pair = before.kind == "BEGIN" and kinds[1:] == ["END"]
    if owner.text == "sum" and sign.text in DOUBLE_SIGNS:
        return refused(sign, _UNDER_A_SUM)
    if kinds[:1] in (["END"], ["COMMA"]) or (leads_a_pair and owner.text == r"\delta"):
        return sign.becomes("LETTER")
    if leads_a_pair and owner.kind == "LETTER" and after[0].text == "1" and sign.text != "-":
        return refused(sign, _ION_OR_STATE)
    return sign


def has_double_sign(tokens: list[Token]) -> bool:
    return any(x.text in DOUBLE_SIGNS for x in tokens)


def with_signs(tokens: list[Token], *, upper: bool) -> list[Token]:
    """The tokens with the upper or the lower sign of each ± and ∓."""
    chosen = {sign: both[0 if upper else 1] for sign, both in DOUBLE_SIGNS.items()}
    return [x.becomes(x.kind, chosen[x.text]) if x.text in chosen else x for x in tokens]
