"""Plant errors in copies of the paper's LaTeX, and count how many `edftcheck check` refutes.

    python benchmarks/planted_errors.py fromager.tex

Each copy has its equations renumbered and relabelled, and one error in each of half of the
exact claims, so that the other half shows whether anything is refuted wrongly. The errors are
made in the text, by regular expressions that know nothing of the reader.
"""

import argparse
import random
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from derivations.equations import EQUATIONS
from derivations.latex import read_manuscript
from derivations.notation import Role
from paper_checks.api import check_manuscript
from paper_checks.results import Result, Verdict

_NOT_MATHEMATICS = re.compile(r"\\label\{.*?\}|\^\{-1\}|KS-DFT")
_KERNEL = r"(?:\\chi|f)(?:[_^]\{[^{}]*\}){1,2}(?:\[n\])?\s*\\star"
_FACTORS = (
    r"(?<=0\})\\(?:xi|zeta)_\\[a-z]++(?!,)",  # a weight after its sum
    r"(?<=\\right\))\\xi_\\kappa",
    r"\\left\(\\delta_\{\\lambda\\nu\}\s*-\\xi_\\lambda\\right\)",
    r"\\delta_\{\\lambda\\nu\}(?=\\left)",
    r"(?<==)2",
    _KERNEL,
)
CHANGES = {
    "wrong sign": (r"[-+]", lambda old: "+" if old == "-" else "-"),
    "dropped factor": ("|".join(_FACTORS), lambda old: " "),
    "Ψ and Φ swapped": (
        r"\\P[sh]i\b|\\P[sh]i(?=_)",
        lambda old: r"\Phi" if "s" in old else r"\Psi",
    ),
}


@dataclass(frozen=True)
class Plant:
    number: str
    kind: str
    start: int
    end: int
    new: str


def candidates(path: Path) -> dict[str, list[Plant]]:
    """Every error that can be planted, by the number of the exact claim that it would spoil."""
    text = path.read_text(encoding="utf-8")
    starts = [0, *(match.end() for match in re.finditer("\n", text))]
    found = {}
    for reading in read_manuscript(path):
        if EQUATIONS[reading.number].role is Role.CLAIM:
            offset = text.index(reading.source, starts[reading.line - 1])
            masked = _NOT_MATHEMATICS.sub(lambda match: "?" * len(match[0]), reading.source)
            found[reading.number] = [
                Plant(reading.number, kind, offset + x.start(), offset + x.end(), change(x[0]))
                for kind, (pattern, change) in CHANGES.items()
                for x in re.finditer(pattern, masked)
            ]
    return {number: plants for number, plants in found.items() if plants}


def choose(plants: list[Plant], generator: random.Random) -> Plant:
    """Each kind of error is as likely as another, however many places it has."""
    kind = generator.choice(sorted({plant.kind for plant in plants}))
    return generator.choice([plant for plant in plants if plant.kind == kind])


def spoiled(text: str, plants: list[Plant], first_number: int) -> str:
    for plant in sorted(plants, key=lambda plant: -plant.start):
        text = text[: plant.start] + plant.new + text[plant.end :]
    labels: dict[str, str] = {}
    text = re.sub(r"eq:[^{}]+", lambda x: labels.setdefault(x[0], f"item{len(labels)}"), text)
    text = text.replace(r"\maketitle", rf"\maketitle\setcounter{{equation}}{{{first_number}}}")
    return text.replace(r"\appendix", r"\appendix\setcounter{section}{4}")


def check_copy(
    path: Path, plants: list[Plant], first_number: int, only: set[str] | None = None, **options: Any
) -> dict[str, Result]:
    """The results for one spoiled copy, by the numbers that the equations have in the paper."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.tex"
        copy.write_text(spoiled(path.read_text(encoding="utf-8"), plants, first_number), "utf-8")
        original = {x.number: old for x, old in zip(read_manuscript(copy), EQUATIONS, strict=True)}
        wanted = [new for new, old in original.items() if only and old in only]
        return {original[x.number]: x for x in check_manuscript(copy, only=wanted, **options)}


def _copies(found: dict[str, list[Plant]], count: int, seed: int) -> Iterator[list[Plant]]:
    """Two copies in a row spoil complementary halves, so each claim gets its turn."""
    generator, numbers = random.Random(seed), list(found)
    for copy in range(count):
        if copy % 2 == 0:
            generator.shuffle(numbers)
        plants = [choose(found[number], generator) for number in numbers[copy % 2 :: 2]]
        for plant in plants:
            if len(found[plant.number]) > 1:
                found[plant.number].remove(plant)
        yield plants


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paper", type=Path)
    parser.add_argument("--copies", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--samples", type=int)
    parser.add_argument("--digits", type=int, default=50)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    options = {name: getattr(arguments, name) for name in ("seed", "samples", "digits", "jobs")}
    text = arguments.paper.read_text(encoding="utf-8")
    tally: Counter[tuple[str, str]] = Counter()
    copies = _copies(candidates(arguments.paper), arguments.copies, arguments.seed)
    for copy, plants in enumerate(copies, start=1):
        results = check_copy(arguments.paper, plants, 200 * copy, **options)
        planted = {plant.number: plant for plant in plants}
        for number, result in results.items():
            plant, refuted = planted.get(number), result.verdict is Verdict.REFUTED
            if plant is None:
                is_open = result.verdict in (Verdict.INCONCLUSIVE, Verdict.UNREAD)
                outcome = "wrongly refuted" if refuted else "undecided" if is_open else "passed"
            else:
                outcome = "refuted" if refuted else "still true" if result.holds else "missed"
            tally[plant.kind if plant else "unchanged", outcome] += 1
            if outcome not in ("refuted", "passed"):
                change = (
                    f"{plant.kind} in line {text.count(chr(10), 0, plant.start) + 1}"
                    if plant
                    else ""
                )
                print(f"copy {copy}, ({number}) {outcome}, {result.verdict}: {change}")
                print(f"    {result.reason or result.equation}", flush=True)
    for (kind, outcome), count in sorted(tally.items()):
        print(f"{kind:<18}{outcome:<17}{count:>4}")
    return any(outcome in ("missed", "wrongly refuted") for _, outcome in tally)


if __name__ == "__main__":
    sys.exit(main())
