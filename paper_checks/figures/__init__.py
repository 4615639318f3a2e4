"""Figures, drawn with matplotlib from the numerics alone."""

from paper_checks.figures.solution import plot_solution

__all__ = ["plot_solution"]
