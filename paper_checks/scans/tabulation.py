"""A whole scan, as arrays."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import prod
from os import PathLike

import numpy as np

from derivations.latex.reader import Notation
from derivations.notation import Expression
from numerics.errors import InputError
from numerics.readers import load_system
from numerics.readers.numbers import places_for
from numerics.systems import System
from numerics.weights import GivenWeights
from paper_checks.campaign.workers import Task, workers
from paper_checks.samples import Sample
from paper_checks.scans.cells import Cell, cells
from paper_checks.scans.expressions import read_expression, variables
from paper_checks.scans.parameters import GivenScans, Scan, read_scans, sample_at
from paper_checks.trial_values import with_trial_values


@dataclass(frozen=True)
class Tabulation:
    """Each array has one axis for the expressions, and then one for each scan."""

    labels: tuple[str, ...]
    """The expressions as they were given."""
    expressions: tuple[Expression, ...]
    scans: tuple[Scan, ...]
    cells: np.ndarray
    digits: int
    sample: Sample
    """The system and the weights, apart from what is scanned."""

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The scanned values as floats, by name."""
        return {x.name: np.array(x.values, dtype=float) for x in self.scans}

    @property
    def values(self) -> np.ndarray:
        """Floats, with NaN where there is no value."""
        return self._each(lambda x: np.nan if x.value is None else float(x.value), float)

    @property
    def decimals(self) -> np.ndarray:
        """Decimal strings, of which every digit is correct; empty where there is no value."""
        return self._each(lambda x: x.text(self.digits), object)

    @property
    def reasons(self) -> np.ndarray:
        """Why there is no value; empty where there is one."""
        return self._each(lambda x: x.reason, object)

    def _each(self, of: Callable[[Cell], object], kind: type) -> np.ndarray:
        return np.vectorize(of, otypes=[kind])(self.cells)

    def points(self) -> Iterator[tuple[tuple[Fraction, ...], list[Cell]]]:
        """The scanned values and the cells of each point. The last scan runs fastest."""
        for place in np.ndindex(self.cells.shape[1:]):
            yield _values_at(self.scans, place), list(self.cells[:, *place])


def _values_at(scans: Iterable[Scan], place: tuple[int, ...]) -> tuple[Fraction, ...]:
    return tuple(scan.values[k] for scan, k in zip(scans, place, strict=True))


def _point(
    expressions: list[Expression],
    sample: Sample,
    scans: list[Scan],
    digits: int,
    place: tuple[int, ...],
) -> list[Cell]:
    try:
        sample = sample_at(sample, scans, _values_at(scans, place))
    except InputError as error:
        return [Cell(reason=f"inadmissible {error}")] * len(expressions)
    return cells(expressions, sample, digits)


def tabulate(
    expressions: Iterable[str | Expression] | str | Expression,
    *,
    system: System | str | PathLike[str],
    weights: GivenWeights = None,
    scan: GivenScans = (),
    at: Iterable[str] | str = (),
    notation: Notation = None,
    digits: int = 50,
    jobs: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Tabulation:
    """Evaluate scalars, in LaTeX or built from `derivations.notation`, at each point of a scan.

    >>> from numerics import lattice
    >>> dimer = lattice(shape="chain", sites=2, electrons=2, hopping=1, U=1)
    >>> tabulate("E_0", system=dimer, scan={"U": [0, 3]}, digits=4).decimals.tolist()
    [['-2.000', '-1.000']]
    """
    places_for(digits)
    given = [expressions] if isinstance(expressions, str | Expression) else list(expressions)
    if not given:
        raise InputError("there is nothing to tabulate; give at least one expression")
    if not isinstance(system, System):
        system = load_system(system, digits=digits)
    scans, sample = read_scans(scan, with_trial_values(Sample.of(system, weights), at))
    fixed = {*dict(sample.at), *(x.variable for x in scans if x.variable)}
    first = sample
    for x in scans:  # a scan of Δv or U can make a dimer of two sites
        first = x.apply(first, x.values[-1])
    read = [read_expression(x, first, notation, fixed) for x in given]
    for x in scans:
        if x.variable and not any(x.variable in variables(y) for y in read):
            example = r"F^{\xi,\alpha}[n] has both \alpha and n"
            raise InputError(f"--scan {x.name}: no expression has this variable; {example}")

    shape = tuple(len(x.values) for x in scans)
    table = np.empty((len(read), *shape), dtype=object)
    done = 0

    def keep(place: tuple[int, ...], found: list[Cell]) -> None:
        nonlocal done
        np.moveaxis(table, 0, -1)[place] = found
        done += 1
        if progress:
            progress(done, prod(shape))

    work = partial(_point, read, sample, scans, digits)
    with workers(jobs, None) as run:
        run(Task(partial(work, x), partial(keep, x)) for x in np.ndindex(shape))
    labels = tuple(map(str, given))
    return Tabulation(labels, tuple(read), tuple(scans), table, digits, sample)
