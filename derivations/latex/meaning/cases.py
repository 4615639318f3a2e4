"""A list of an index's values after a statement: `k = 0, 1`, or the occupied orbitals."""

import re

from derivations.latex.tex.tokens import Token

_LISTED = re.compile(r"(?:[a-mA-M]|\\[a-z]+)(?:=\d(?:,\d)+|∈\{\d(?:,\d)+\})")
_OCCUPIED = re.compile(r"[ijkp]=1,(?:2,)?\\ldots,?N(?:/2)?")


def listed_cases(tokens: list[Token], conditions: list[list[Token]]) -> list[list[list[Token]]]:
    """The conditions under each of which the statement is claimed."""
    text = ",".join("".join(x.text for x in part).strip(",.") for part in conditions)
    texts = {x.text for x in tokens}
    if _OCCUPIED.fullmatch(text) and {r"\nabla", r"\varepsilon"} <= texts and "sum" not in texts:
        return [[]]  # every orbital solves the eigenvalue equation
    if not _LISTED.fullmatch(text):
        return [conditions]
    index, sign, *rest = (x for part in conditions for x in part)
    return [[[index, sign.becomes("RELATION", "="), x]] for x in rest if x.kind == "NUMBER"]
