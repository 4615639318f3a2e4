"""Expressions to LaTeX or Unicode text, and manuscripts to expressions.

A manuscript passes through `tex` (files, macros, numbers and displays), `syntax` (what the eye
sees, and the grammar) and `meaning` (the types), which takes the author's symbols from `context`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from derivations.notation.printing import to_latex, to_text

if TYPE_CHECKING:
    from derivations.latex.reader import (
        Overview,
        Reading,
        parse,
        parse_expression,
        read_equation,
        read_manuscript,
        read_notation,
    )
    from derivations.latex.tex.project import Project
    from derivations.latex.tex.tokens import ManuscriptError

__all__ = [
    "ManuscriptError",
    "Overview",
    "Project",
    "Reading",
    "parse",
    "parse_expression",
    "read_equation",
    "read_manuscript",
    "read_notation",
    "to_latex",
    "to_text",
]


def __getattr__(name: str) -> Any:
    # The reader is imported on first use: printing needs neither lark nor pylatexenc.
    if name in __all__:
        return getattr(import_module("derivations.latex.reader"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
