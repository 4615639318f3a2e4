"""What stands beside a token: an operand, an operator, or only space."""

from derivations.latex.tex.tokens import Token

HORIZONTAL = ("QUAD", "BLANK", "GAP")
SPACES = ("BREAK", "AMPERSAND", *HORIZONTAL)
PUNCTUATION = ("COMMA", "STOP", "WORD")
RELATIONS = ("RELATION", "IFF", "IMPLIES")
PRODUCTS = ("TIMES", "STAR", "SLASH")
BINARY = (*RELATIONS, *PRODUCTS, "COLON", "MAPSTO")
SCRIPTS = ("SUB", "SUP", "PRIME")
STARTS_OPERAND = ("LETTER", "NUMBER", "OPEN", "FRACTION", "BIG", "BAR")
ENDS_OPERAND = ("LETTER", "NUMBER", "CLOSE", "END", "BAR")

_MOST_SCRIPTS = 12
"""On one symbol, primes included. It keeps the look back short."""


def refused(token: Token, cause: str) -> Token:
    """A token that makes its statement unread, for the reason `cause`."""
    return token.becomes("REFUSED", cause)


def noted(token: Token, note: str) -> Token:
    """A token that is no part of the formula, and gives its reading a note."""
    return token.becomes("NOTE", f"line {token.line}: {note}")


def base_of(tokens: list[Token], end: int) -> int:
    """The place of the last token before `end` that is in no script; -1 if there is none."""
    i = end - 1
    for _ in range(_MOST_SCRIPTS):
        if i < 0 or tokens[i].kind not in ("END", "PRIME"):
            break
        if tokens[i].kind == "PRIME":
            i -= 1
            continue
        start, depth = i, 1
        while depth and start > 0:
            start -= 1
            depth += (tokens[start].kind == "END") - (tokens[start].kind == "BEGIN")
        if start == 0 or tokens[start - 1].kind not in SCRIPTS:
            break  # the end of a fraction
        i = start - 2
    return i


def last_kind(tokens: list[Token]) -> str:
    """The kind of the last token, its scripts aside."""
    i = base_of(tokens, len(tokens))
    return tokens[i].kind if i >= 0 else ""


def awaits_factor(tokens: list[Token]) -> bool:
    """Whether the tokens end in Σ, min or ∫ dr, after which any space leads on to the body."""
    i = base_of(tokens, len(tokens))
    mark = base_of(tokens, max(i, 0))
    return i >= 0 and (tokens[i].kind == "BIG" or (mark >= 0 and tokens[mark].text == "d"))


def is_product(before: list[Token], after: Token) -> bool:
    """Whether `after` would multiply what stands before it, with no sign between them."""
    return (
        after.kind in STARTS_OPERAND
        and last_kind(before) in ENDS_OPERAND
        and not awaits_factor(before)
    )
