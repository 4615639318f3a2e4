"""Which ⟨ begins a bra that stands alone, as in |Ψ⟩⟨Ψ|, and not a bracket that a ⟩ closes."""

from collections.abc import Iterator

from derivations.latex.syntax.neighbours import RELATIONS, SPACES, refused
from derivations.latex.tex.tokens import Token

_ENDS = (*RELATIONS, "COMMA", "STOP", "WORD", "MIDDLE")
_FARTHEST = 500
"""How many tokens ahead the ⟩ of a bracket is looked for."""
_OUTER_OR_ELEMENT = "is this one matrix element or a sum of outer products? Add brackets"


def with_bras(tokens: list[Token]) -> list[Token]:
    """Each lone ⟨...| after a ket of the same term becomes a bracket of its own."""
    out = list(tokens)
    opened: list[str] = []
    after_ket = [False]  # for each depth
    for i, token in enumerate(out):
        if token.text == "⟨" and after_ket[-1] and _mark_bra(out, i):
            after_ket[-1] = False
        if out[i].kind in ("OPEN", "BEGIN"):
            opened.append(out[i].text)
            after_ket.append(False)
        elif token.text == "⟩" and opened[-1:] != ["⟨"]:
            after_ket[-1] = True
        elif token.kind in ("CLOSE", "END") and opened:
            del opened[-1], after_ket[-1]
        elif token.kind in ("SIGN", *_ENDS):
            after_ket[-1] = False
    return out


def _outermost(tokens: list[Token], start: int) -> Iterator[int]:
    """The places after `start` outside all further brackets, to the end of the expression."""
    depth = 0
    for i, token in enumerate(tokens[start + 1 : start + _FARTHEST], start + 1):
        step = (token.kind in ("OPEN", "BEGIN")) - (token.kind in ("CLOSE", "END"))
        step = 0 if token.text in ("⟨", "⟩") else step
        if not depth and (step < 0 or token.kind in _ENDS):
            return
        if not depth and token.kind not in (*SPACES, "ENCLOSE", "ENCLOSED"):
            yield i
        depth += step


def _mark_bra(tokens: list[Token], start: int) -> bool:
    places = list(_outermost(tokens, start))
    texts = ["sign" if tokens[i].kind == "SIGN" else tokens[i].text for i in places]
    marks = [k for k, text in enumerate(texts) if text in ("|", "⟨", "⟩")]
    if not marks or texts[marks[0]] != "|":
        return False
    bar = marks[0]
    angle = next((k for k in marks if texts[k] != "|"), None)
    if angle is not None and texts[angle] == "⟩":
        between = texts[bar + 1 : angle]
        if "sign" not in between or texts[angle + 1 : angle + 2] != ["⟨"]:
            return False
        if between[0] != "sign":
            if "⟩" not in texts[angle + 1 :]:
                tokens[start] = refused(tokens[start], _OUTER_OR_ELEMENT)
            return False
    tokens[start] = tokens[start].becomes("OPEN", "bra")
    tokens[places[bar]] = tokens[places[bar]].becomes("CLOSE", "bra")
    return True
