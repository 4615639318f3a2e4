"""Equation numbers from the .aux file of the last LaTeX run, if that run saw today's text."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from derivations.latex.tex.displays import Block
from derivations.latex.tex.files import Files
from derivations.latex.tex.inputs import MOST_FILES
from derivations.latex.tex.numbering import printed
from derivations.latex.tex.project import Project
from derivations.latex.tex.tokens import ManuscriptError

_GROUP = r"\{((?:[^{}\n]|\{(?:[^{}\n]|\{[^{}\n]*\})*\})*)\}"
_ENTRY = re.compile(rf"^\\newlabel\{{([^{{}}]*)\}}\{{{_GROUP}\{{|^\\@input\{{([^{{}}]*)\}}", re.M)
_TITLED = re.compile(rf"\\M@TitleReference *{_GROUP}")  # memoir adds the section's title
_COUNTED = re.compile(r"(.*?)([0-9]{1,9})")


class _Numbered(NamedTuple):
    """One step of the equation counter."""

    block: Block
    counted: str
    labels: list[str]


def renumber(blocks: list[Block], project: Project, included: Iterable[Path]) -> None:
    """Give the blocks LaTeX's numbers. They keep ours if the .aux file is absent or stale.

    It is stale if it is older than a file of the manuscript, lacks the label of an equation, has
    the labels in another order, or leaves too few numbers for the equations between two labels.
    """
    known = _labels(project.files, project.main.with_suffix(".aux"), [project.main, *included])
    steps = [step for block in blocks for step in _steps(block)]
    uses = Counter(label for step in steps for label in step.labels)
    anchors = {i: label for i, x in enumerate(steps) for label in x.labels[:1] if uses[label] == 1}
    wanted = set(anchors.values())
    if not anchors or [x for x in known if x in wanted] != [*anchors.values()]:
        return
    given = {i: _of_group(steps[i], label, known[label]) for i, label in anchors.items()}
    if not all(given.values()) or any(_crowded(given, *pair) for pair in pairwise(given)):
        return
    numbers = [given.get(i) or _between(i, steps, given) for i in range(len(steps))]
    rows = [[x for x in step.block.rows if x.number == step.counted] for step in steps]
    for step, its_rows, number in zip(steps, rows, numbers, strict=True):
        step.block.number = step.block.number and number
        for row in its_rows:
            row.number = row.number if row.tag else number


def _labels(files: Files, path: Path, sources: Iterable[Path]) -> dict[str, str]:
    """Each label's number, in the order of the text; nothing if the file is unusable or old."""
    labels: dict[str, str] = {}
    with suppress(OSError, ValueError, ManuscriptError):
        if files.modified(path) < max(map(files.modified, sources)):
            return {}
        entries, count = _ENTRY.findall(files.load(path).text)[::-1], 0
        while entries and count <= MOST_FILES:
            label, number, included = entries.pop()
            if included:
                entries += _ENTRY.findall(files.load(path.parent / included).text)[::-1]
                count += 1
            else:
                labels[label] = printed(titled[1] if (titled := _TITLED.match(number)) else number)
        return {} if entries else labels
    return {}


def _steps(block: Block) -> list[_Numbered]:
    rows = [row for row in block.rows if row.number and not row.tag]
    if block.number:
        labels = [block.label] if block.label else [x for row in rows for x in row.labels]
        return [_Numbered(block, block.number, labels)]
    found: dict[str, list[str]] = {}
    for row in rows:
        found.setdefault(row.number or "", []).extend(row.labels)
    return [_Numbered(block, number, labels) for number, labels in found.items()]


def _of_group(step: _Numbered, label: str, number: str) -> str:
    """The label of a sub-equation, 3b, gives its group the number 3."""
    return number if label == step.block.label else re.sub(r"(?<=[0-9])[a-z]$", "", number)


def _crowded(given: dict[int, str], i: int, j: int) -> bool:
    first, second = _COUNTED.fullmatch(given[i]), _COUNTED.fullmatch(given[j])
    if not (first and second and first[1] == second[1]):
        return False
    return 0 < int(second[2]) - int(first[2]) < j - i


def _between(i: int, steps: list[_Numbered], given: dict[int, str]) -> str:
    """The number of an equation without a label, counted on from a neighbour that has one."""
    before, after = (j for j in reversed(given) if j < i), (j for j in given if j > i)
    neighbours = [j for j in (next(before, None), next(after, None)) if j is not None]
    # The class may restart its count at a heading, so a neighbour under the same one goes first.
    neighbours.sort(key=lambda j: steps[j].block.division != steps[i].block.division)
    for j in neighbours:
        ours, theirs, latex = map(
            _COUNTED.fullmatch, (steps[i].counted, steps[j].counted, given[j])
        )
        if ours and theirs and latex and ours[1] == theirs[1]:
            count = int(latex[2]) + int(ours[2]) - int(theirs[2])
            if count > 0 and (int(ours[2]) > int(theirs[2])) == (i > j):
                return f"{latex[1]}{count}"
    return steps[i].counted
