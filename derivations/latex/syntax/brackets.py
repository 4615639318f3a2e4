"""What each vertical bar is: part of a bra or ket, of (v|n), of |x|, or the sign of evaluation."""

import re
from itertools import takewhile

from derivations.latex.syntax.spelling import DEEPEST_NESTING
from derivations.latex.syntax.vocabulary import UNDERLINE
from derivations.latex.tex.tokens import Token, Unreadable

_CLOSERS = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", **{x: x for x in (".", "bra", UNDERLINE)}}
_KINDS = {
    **dict.fromkeys("([{⟨", "OPEN"),
    **dict.fromkeys(")]}⟩", "CLOSE"),
    "|": "BAR",
    "/": "SLASH",
}
_TWO_LABELS = re.compile(r"(?!.*\\P[sh]i)(?:(?:\\[a-z]+|[A-Za-z0-9])'*,?){2}|[^_^]*,[^_^]*")
_OPENS, _CLOSES = ("OPEN", "BEGIN"), ("CLOSE", "END")


def pair_sized(tokens: list[Token]) -> list[Token]:
    r"""Resolve \left and \right. `\left. x \right|_{...}` becomes a bracket of its own."""
    out = list(tokens)
    stack: list[tuple[int, bool]] = []
    suspended: list[int] = []  # opened in an earlier row, and closed there with \right.
    for i, token in enumerate(tokens):
        if token.kind not in ("LEFT", "RIGHT"):
            continue
        out[i] = token.becomes(_KINDS.get(token.text, ""))
        if token.kind == "LEFT":
            stack.append((i, not suspended))
        elif stack:
            start, fresh = stack.pop()
            evaluates = token.text == "|" and _has_subscript(tokens, i)
            if token.text == ".":
                suspended += [start] if fresh or tokens[start].text != "." else []
                continue
            resumes = tokens[start].text == "." and suspended
            if resumes and (not evaluates or tokens[suspended[0]].text == "."):
                start = suspended.pop(0)
            if evaluates and tokens[start].text == "." and start < i - 1:
                out[start], out[i] = out[start].becomes("OPEN"), token.becomes("CLOSE", ".")
            elif not evaluates and tokens[start].text == token.text == "|":
                out[start], out[i] = out[start].becomes("BAR", "|("), token.becomes("BAR", "|)")
    return [token for token in out if token.kind]


def _has_subscript(tokens: list[Token], i: int) -> bool:
    return i + 1 < len(tokens) and tokens[i + 1].kind == "SUB"


def _closes(opener: Token, token: Token) -> bool:
    return (opener.kind == "BEGIN") == (token.kind == "END") and _CLOSERS[opener.text] == token.text


def depths(tokens: list[Token]) -> list[int]:
    """How many brackets enclose each token. One that is never closed does not count."""
    steps, stack = [0] * (len(tokens) + 1), []
    for i, token in enumerate(tokens):
        if token.kind in _OPENS:
            stack.append(i)
        elif token.kind in _CLOSES:
            reach = stack[-1:] if token.text == "⟩" else stack[-DEEPEST_NESTING:]
            start = next((j for j in reversed(reach) if _closes(tokens[j], token)), None)
            if start is not None:
                del stack[stack.index(start) :]
                steps[start + 1] += 1
                steps[i] -= 1
    total = 0
    return [total := total + step for step in steps[:-1]]


def resolve_bars(tokens: list[Token]) -> list[Token]:
    """Turn each BAR into OPEN, CLOSE, MIDDLE or AT, and check that the brackets match."""
    out = list(tokens)
    levels: list[tuple[Token | None, list[int]]] = [(None, [])]
    for i, token in enumerate(tokens):
        opener, bars = levels[-1]
        if token.kind in _OPENS:
            levels.append((token, []))
            if len(levels) > DEEPEST_NESTING:
                raise Unreadable(f"nested deeper than the limit of {DEEPEST_NESTING}", token)
        elif token.kind == "BAR" and _has_subscript(tokens, i):
            out[i] = token.becomes("AT")
        elif token.kind in ("BAR", "MIDDLE"):
            bars.append(i)
        elif token.kind in _CLOSES and opener and _closes(opener, token):
            _settle(out, *levels.pop())
        elif token.text == "⟩" and (plain := [j for j in bars if out[j].text == "|"]):
            bars.remove(plain[-1])
            out[plain[-1]] = out[plain[-1]].becomes("OPEN", "ket")
        elif token.kind in _CLOSES:
            if opener and token.text != "⟩":
                raise Unreadable("this bracket is never closed", opener)
            raise Unreadable("this bracket was never opened", token)
    if opener := levels[-1][0]:
        raise Unreadable("this bracket is never closed", opener)
    _settle(out, *levels[0])
    # \bra{a}\ket{b} has two bars in its middle.
    doubled = {i for i in range(1, len(out)) if out[i].kind == out[i - 1].kind == "MIDDLE"}
    for i in doubled:
        ket = "".join(x.text for x in takewhile(lambda x: x.kind != "CLOSE", out[i + 1 :]))
        if _TWO_LABELS.fullmatch(ket):
            raise Unreadable("write an antisymmetrised integral as its two terms", out[i])
    return [x for i, x in enumerate(out) if i not in doubled]


def _settle(out: list[Token], opener: Token | None, bars: list[int]) -> None:
    inside = opener.text if opener and opener.kind == "OPEN" else ""
    divided = any(out[i].kind == "MIDDLE" for i in bars)
    bars = [i for i in bars if out[i].kind == "BAR"]
    plain = [i for i in bars if out[i].text == "|"]
    if inside == "⟨" and not divided:
        middles = bars
    else:
        middles = plain if inside == "⟨" or (inside in ("(", "[") and len(plain) == 1) else []
    absolute = [i for i in plain if i not in middles]
    if len(absolute) % 2:
        raise Unreadable(r"cannot tell what this bar pairs with; use \left, \right", out[plain[-1]])
    for i in bars:
        opens = absolute.index(i) % 2 == 0 if i in absolute else out[i].text == "|("
        out[i] = out[i].becomes("MIDDLE" if i in middles else "OPEN" if opens else "CLOSE", "|")
