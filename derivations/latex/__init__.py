"""Expressions to LaTeX or Unicode text, and manuscripts to expressions."""

from derivations.latex.printing import to_latex, to_text

__all__ = ["to_latex", "to_text"]
