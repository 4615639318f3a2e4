"""Formulas that come as one line of text, with their subscripts and superscripts set as such."""

import re

from markupsafe import Markup, escape

_TOKEN = re.compile(r"[_^](?:\{|(?:s,)?[^\W_]+)|.", re.DOTALL)  # the prover writes n_s,ν
_TAGS = {"_": "sub", "^": "sup"}


def scripted(formula: str) -> Markup:
    """HTML in which all but the marks of the scripts stays text.

    >>> print(scripted("n_{Ψ_0} < {a}"))
    n<sub>Ψ<sub>0</sub></sub> &lt; {a}
    """
    parts: list[str] = []
    closers: list[str] = []  # what the } of each open brace becomes
    for token in _TOKEN.findall(formula):
        if len(token) > 1:
            tag, is_group = _TAGS[token[0]], token[1] == "{"
            parts.append(f"<{tag}>" if is_group else f"<{tag}>{escape(token[1:])}</{tag}>")
            if is_group:
                closers.append(f"</{tag}>")
        elif token == "}" and closers:
            parts.append(closers.pop())
        else:
            parts.append(escape(token))
            if token == "{":
                closers.append("}")
    return Markup("".join(parts + [x for x in reversed(closers) if x != "}"]))
