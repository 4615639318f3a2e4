"""A functional's density written among its positions: v([n]; r) and v(r, [n]) are v[n](r)."""

from derivations.latex.syntax.vocabulary import POSITION_LETTERS
from derivations.latex.tex.tokens import Token

_OPENING = ("OPEN", "LEFT", "BEGIN")
_CLOSING = ("CLOSE", "RIGHT", "END")
_SPACES = ("SPACE", "GAP")


def with_density_first(tokens: list[Token]) -> list[Token]:
    out: list[Token] = []
    starts: list[int] = []
    for token in tokens:
        out.append(token)
        if token.kind in _OPENING:
            starts.append(len(out) - 1)
        elif token.kind in _CLOSING and starts:
            start = starts.pop()
            follows_a_symbol = start and out[start - 1].kind in ("LETTER", "END", "PRIME")
            if follows_a_symbol and out[start].text + token.text in ("()", "[]"):
                out[start:] = _apart(out[start:])
    return out


def _apart(bracket: list[Token]) -> list[Token]:
    opening, *inner, closing = bracket
    entries, separators, depth = [list[Token]()], list[Token](), 0
    for token in inner:
        depth += (token.kind in _OPENING) - (token.kind in _CLOSING)
        if depth == 0 and token.text in (",", ";"):
            entries.append([])
            separators.append(token)
        elif token.kind not in _SPACES:
            entries[-1].append(token)
    if not separators or not all(entries):
        return bracket
    points = [x for x in entries if x[0].text in POSITION_LETTERS]
    if opening.text == "[":  # v[n; r]
        densities = [[opening, *x, closing] for x in entries if x not in points]
        others = points
        opening, closing = opening._replace(text="("), closing._replace(text=")")
    else:
        densities = [x for x in entries if (x[0].text, x[-1].text) == ("[", "]")]
        others = [x for x in entries if x not in densities]
    if len(densities) != 1 or not points:
        return bracket
    comma = separators[0].becomes("COMMA", ",")
    return [*densities[0], opening, *[y for x in others for y in (comma, *x)][1:], closing]
