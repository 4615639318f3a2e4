"""The search against a claim: minimise its margin in float64, and confirm a find at full precision.

Random points, from ordinary to extreme, show where the margin is small. From the best of them a
(1+1) evolution strategy walks downhill; unlike a gradient method, it is not put off by noise, by
level crossings, or by points without a value. Small systems come first, so a find is small.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product, repeat
from math import inf
from typing import NamedTuple

import numpy as np

from derivations.notation import Equation
from numerics.arithmetic.precision import Floats
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.judging.judge import Status, digits_for, judge_within_assumptions
from paper_checks.samples import Sample
from paper_checks.search.aims import Aim
from paper_checks.search.landscape import LIMIT, STATES, Landscape, Values, rounded
from paper_checks.search.probe import Dice, Probe
from paper_checks.search.regions import of_size, on_one_sample, trial_variables
from paper_checks.search.roots import exact_root, rough_root

WORK = 45_000
"""What one aim may spend on one size of system; see `Probe` for the unit."""
_MOST_AIMS = 4  # more aims than this share that much work
_SCOUTING, _WALKS = 0.4, 4  # the share that goes to random points, and the walks from the best
_LEGS, _PROMISING = 3, 0.9  # a walk that brings the margin down by a tenth may go on
_SPREADS = (0.5, 1.0, 1.0, 1.5, 2.5)
_DIGITS = (1, 2, 3, 5, 8, 15)  # a find is rounded as far as it stays one
_NOISE = 1e-13  # the smallest share of the largest term that float64 is trusted with at first
_CLEAR = 1e-3  # a share so large that, unconfirmed, it leaves a doubt
_SETTLED = 1e-3  # the step at which a walk has ended
_CONFIRMATIONS = 12
_ROOT_DIGITS = 25  # a root is polished for at least these


@dataclass
class Finding:
    """What a search found. Without a counterexample, `doubt` says why it may not be trusted."""

    counterexample: Sample | None = None
    doubt: str | None = None
    points: int = 0


class _Point(NamedTuple):
    height: float
    landscape: Landscape
    place: Floats


def _height_of(point: _Point) -> float:
    return point.height


@dataclass
class _Search:
    """One aim."""

    claim: Equation
    aim: Aim
    dice: Dice
    digits: int
    finding: Finding
    probe: Probe = field(init=False)
    floor: float = 0.0
    """The largest violation that proved to be noise."""
    confirmations: int = _CONFIRMATIONS

    def __post_init__(self) -> None:
        self.probe = Probe(self.aim.nodes)

    def height(self, landscape: Landscape, place: Floats | Values, offset: float) -> float:
        """The margin, negative at a find. With `offset` 0 it is relative to the largest term."""
        return self._height(self.probe.at(landscape, place, self.aim.closest), offset)

    def _height(self, found: tuple[float, float] | None, offset: float) -> float:
        if found is None or not np.isfinite(found).all():
            return inf
        margin, scale = found
        if self.aim.moves:
            return margin
        noise = _NOISE * scale * (-1 if self.aim.is_strict and not self.floor else 1)
        return (margin + noise + self.floor) / (scale + offset) if scale else -self.aim.is_strict

    def run(self, landscapes: Iterator[Landscape], work: float) -> list[_Point]:
        """Scout, and walk on from the best points. Returns where the walks end."""
        scouted: list[tuple[_Point, _Point]] = []
        until = self.probe.work + work * (1 if self.aim.equalities else _SCOUTING)
        for landscape in landscapes:
            if self.probe.work >= until or self.finding.counterexample:
                break
            place = self._random_place(landscape)
            if self.aim.equalities:
                with suppress(ZeroDivisionError):  # weights that hold no electron
                    self._try_root(landscape, place)
            elif found := self.probe.at(landscape, place, self.aim.closest):
                relative, plain = (_Point(self._height(found, k), landscape, place) for k in (0, 1))
                scouted.append((relative, plain))
                self._settle(plain)
        # A relative margin leads to where terms vanish, and a plain one to where they are large.
        relatives, plains = (sorted((x[k] for x in scouted), key=_height_of) for k in (0, 1))
        starts = [(x, 0) for x in (*relatives[:2], *relatives[len(scouted) // 8 :][:1])]
        share, ends = work * (1 - _SCOUTING) / _WALKS, []
        for start, offset in [*starts, *((x, 1) for x in plains[:1])]:
            end = start
            for _ in range(0 if self.finding.counterexample else _LEGS):
                before, end = end, self._walk(end, self.probe.work + share, offset)
                if not _CLEAR < end.height < before.height * _PROMISING:
                    break
            if not self.finding.counterexample:
                ends.append(end)
                self._settle(end, is_last=True)
        return ends

    def _random_place(self, landscape: Landscape) -> Floats:
        """Each group of coordinates has its own spread; none at all gives a symmetry."""
        usual = self.dice(_SPREADS)
        spreads = [self.dice((usual, usual, usual, 0.0, 2.5)) for _ in landscape.shape]
        spreads = [x or (name in STATES) for name, x in zip(landscape.shape, spreads, strict=True)]
        return self.dice.normal(landscape.size) * np.repeat(spreads, [*landscape.shape.values()])

    def _walk(self, start: _Point, until: float, offset: float) -> _Point:
        landscape, place = start.landscape, start.place
        height, size, step = self.height(landscape, place, offset), 0.5, None
        may_move = np.repeat(
            [x in (self.aim.moves or [x]) for x in landscape.shape], [*landscape.shape.values()]
        )
        if not may_move.any():
            return _Point(height, landscape, place)
        while self.probe.work < until and size > _SETTLED and (height > -_CLEAR or self.aim.moves):
            if step is None:
                chosen = self.dice.normal(len(place)) > self.dice((-LIMIT, 0.0, 1.0))
                chosen[self.dice(np.flatnonzero(may_move).tolist())] = True
                step = self.dice.normal(len(place)) * size * chosen * may_move
            there = np.clip(place + step, -LIMIT, LIMIT)
            if (new := self.height(landscape, there, offset)) < height:
                # A step that gained is tried again, twice as long; one in five should gain.
                place, height, step, size = there, new, 2 * step, min(1.5 * size, 2.0)
            else:
                step, size = None, 0.9 * size
        return _Point(height, landscape, place)

    def _settle(self, point: _Point, *, is_last: bool = False) -> None:
        """Confirm a find, or test the claim at the end of a walk that aimed at a good place."""
        if is_last and self.aim.is_strict and self.aim.refutes:
            margin, scale = self.probe.at(point.landscape, point.place, self.aim.closest) or (1, 1)
            if margin < _CLEAR * max(scale, 1):
                self.finding.doubt = "its sides come so close that they may be equal somewhere"
        wanted = point.height < 0 if self.aim.refutes else is_last
        if self.aim.refutes and not self.confirmations and point.height < -_CLEAR:
            self._doubt()
        if not (wanted and self.confirmations and point.height < inf):
            return
        self.confirmations -= 1
        landscape, place = (
            point.landscape,
            point.place if self.aim.refutes else self.solvable(point),
        )
        height = self.height(landscape, place, 1)
        bar = (
            max(height / 2, -_CLEAR)
            if height < 0 and not self.aim.moves
            else height + abs(height) / 9
        )
        for i, factor in product(range(len(place)), (0, 0.5, 0.5)):  # towards an ordinary sample
            closer = np.where(np.arange(len(place)) == i, place * factor, place)
            if self.aim.refutes and place[i] and self.height(landscape, closer, 1) < bar:
                place = closer
        values = self.probe.values(landscape, place)
        short = (rounded(values, digits) for digits in _DIGITS)
        simplest = next((x for x in short if self.height(landscape, x, 1) < bar), None)
        sample = landscape.sample(simplest or rounded(values, _DIGITS[-1]))
        status = self._confirm(sample)
        if status is Status.UNDECIDED and self.aim.moves:
            # A better start unsettles the extremum, unless the system is too hard from any start.
            if self._confirm(replace(sample, at=())) is Status.HOLDS:
                self._doubt()
        elif status is not Status.FAILS and self.aim.refutes:
            margin, scale = self.probe.at(landscape, values, self.aim.closest) or (0.0, 0.0)
            if status is Status.HOLDS:
                self.floor = max(self.floor, -3 * margin, _NOISE * scale, _NOISE)
            elif status is Status.UNDECIDED and margin < -_CLEAR * scale:
                self._doubt()

    def solvable(self, point: _Point) -> Floats:
        """The point, or one less extreme if the exact solver cannot reach it."""
        for factor in (1, 0.8, 0.6, 0.4):
            if self.probe.at(point.landscape, point.place * factor, self.aim.closest, exact=True):
                break
        return point.place * factor

    def _try_root(self, landscape: Landscape, place: Floats) -> None:
        instance = self.dice(range(720))  # which any small number of instances divides
        if landscape.variables and not landscape.given and self.dice((True, True, False)):
            # A root in the trial values alone leaves the system's numbers short.
            bare = replace(landscape, variables=frozenset())
            system = bare.sample(rounded(self.probe.values(bare, self.dice.normal(bare.size)), 2))
            landscape = replace(landscape, given=system)
            place = place[: landscape.size]
        if not self.confirmations:
            self.probe.work = inf
        elif root := rough_root(self.probe, self.aim, landscape, place, instance):
            self.confirmations -= 1
            digits = max(digits_for(self.claim, self.digits), _ROOT_DIGITS)
            sample = exact_root(self.aim, landscape, root, instance, digits)
            if sample is None or self._confirm(sample) is Status.UNDECIDED:
                self._doubt()

    def _confirm(self, sample: Sample) -> Status:
        # What few digits refute, more would too; the verdict judges the find again.
        status = judge_within_assumptions(self.claim, Workspace(sample), MIN_DIGITS).status
        if status is Status.FAILS:
            self.finding.counterexample, self.finding.doubt = sample, None
        return status

    def _doubt(self) -> None:
        self.finding.doubt = "float64 finds a point against it that full precision cannot settle"


def falsify(
    claim: Equation, aims: Sequence[Aim], seed: int, digits: int, given: Sample | None = None
) -> Finding:
    """Search over systems, weights and trial values; on a `given` sample, over the last alone."""
    finding, dice = Finding(), Dice(f"{seed}/search")
    searches = [_Search(claim, aim, dice, digits, finding) for aim in aims]
    work = WORK * min(1, _MOST_AIMS / max(len(aims), 1))
    for sites in (2, 3, 4):
        for search in searches:
            variables = trial_variables(claim, search.aim)
            landscapes: Iterator[Landscape]
            if given:
                landscape = on_one_sample(claim, given, variables)
                landscapes = repeat(landscape)
            else:
                landscapes = of_size(claim, sites, variables, dice)
            if not finding.counterexample and (not given or landscape.size):
                search.run(landscapes, work if search.aim.refutes else work / 4)
    finding.points = sum(search.probe.points for search in searches)
    return finding


def best_place(claim: Equation, aim: Aim, seed: int, given: Sample) -> Sample:
    """The given sample, with the trial values at which the search comes closest to the aim."""
    search = _Search(claim, aim, Dice(f"{seed}/best"), MIN_DIGITS, Finding(), confirmations=0)
    landscape = on_one_sample(claim, given, aim.moves or frozenset())
    ends = search.run(repeat(landscape), WORK / 4) if landscape.size else []
    if not ends:
        return given
    best = search.solvable(min(ends, key=_height_of))
    found = landscape.sample(rounded(search.probe.values(landscape, best), _DIGITS[-2]))
    return replace(given, at=found.at)
