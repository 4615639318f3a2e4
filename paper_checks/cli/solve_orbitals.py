"""The Kohn-Sham orbitals in the text of `solve`, where they count from 1 as in an equation."""

from collections.abc import Iterator, Sequence

import numpy as np

from numerics.arithmetic.precision import Reals
from numerics.ensemble.solution import Solution
from paper_checks.cli.solve_layout import LARGEST_MATRIX, Column, paragraph, text_table


def orbital_blocks(
    solution: Solution, states: Sequence[str], sites: Column, shown: int
) -> Iterator[str]:
    """Energies and occupations, the orbitals themselves, and what depends on a choice."""
    energies, ensemble = solution.orbital_energies, solution.ensemble_occupations
    if energies is None or ensemble is None:
        return
    each = [] if solution.occupations is None else list(solution.occupations)
    count = len(energies)
    if count > LARGEST_MATRIX:
        held = np.flatnonzero(sum(each, ensemble) > solution.error)
        count = min(count, int(held[-1]) + 2)

    def electrons(row: Reals) -> list[str]:
        return [str(int(x)) if x == int(x) else solution.decimal(x, shown) for x in row[:count]]

    marks = {solution.homo: " HOMO", solution.lumo: " LUMO"}
    yield text_table(
        "Kohn-Sham orbitals: their energies in v_s, and the electrons that each holds",
        ("orbital", [f"{p + 1}{marks.get(p, '')}" for p in range(count)]),
        [
            ("energy", [solution.decimal(x, shown) for x in energies[:count]]),
            ("ensemble", electrons(ensemble)),
            *((f"KS {name}", electrons(row)) for name, row in zip(states, each, strict=False)),
        ],
    )
    columns = [(f"phi_{p + 1}", solution.orbital_decimals(p, shown)) for p in range(count)]
    yield text_table("Kohn-Sham orbitals, whose squares add up to 1", sites, columns)
    if remarks := " ".join(_remarks(solution, states, count)):
        yield paragraph(remarks)


def _remarks(solution: Solution, states: Sequence[str], count: int) -> Iterator[str]:
    if count < len(solution.orbital_errors):
        yield "The higher orbitals are empty, and given by --json."
    levels = [level for level in solution.degenerate_orbitals if level[0] < count]
    if sets := "; ".join(", ".join(str(p + 1) for p in level) for level in levels):
        choice = "natural orbitals of the mixture" if solution.shares else "one choice"
        yield f"Degenerate orbitals, given as {choice}: {sets}."
    mixed = solution.degenerate_ks_states
    if sets := "; ".join(", ".join(states[k] for k in level) for level in mixed):
        yield f"Degenerate Kohn-Sham states, whose occupations are those of one choice: {sets}."
    if solution.occupations is None:
        yield "Where Kohn-Sham levels meet, only their mixture has occupations."
