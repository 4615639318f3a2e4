"""Plant errors in copies of the paper's LaTeX, and count how many are refuted.

    python benchmarks/planted_errors.py fromager.tex

Each copy has its equations renumbered and relabelled, and errors in at most half of the exact
claims, so that the rest shows whether anything is refuted wrongly. The errors are made in the
text, by regular expressions that know nothing of the reader. Each copy is read and judged as by
`edftcheck check`, but without the mutants and the search for a smaller counterexample.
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

from derivations.equations import EQUATIONS
from derivations.latex import Reading, read_manuscript
from derivations.notation import Role
from derivations.proof import prove
from paper_checks.evaluate import Workspace
from paper_checks.judging.judge import Status, judge
from paper_checks.judging.measures import exact_parts
from paper_checks.search.sampling import usable_sample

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


def spoiled(text: str, plants: list[Plant], first_number: int) -> str:
    for plant in sorted(plants, key=lambda plant: -plant.start):
        text = text[: plant.start] + plant.new + text[plant.end :]
    labels: dict[str, str] = {}
    text = re.sub(r"eq:[^{}]+", lambda x: labels.setdefault(x[0], f"item{len(labels)}"), text)
    text = text.replace(r"\maketitle", rf"\maketitle\setcounter{{equation}}{{{first_number}}}")
    return text.replace(r"\appendix", r"\appendix\setcounter{section}{4}")


def copies(found: dict[str, list[Plant]], generator: random.Random) -> Iterator[list[Plant]]:
    """Every error once: each copy spoils at most half of the claims, with one error each."""
    left = {number: generator.sample(plants, len(plants)) for number, plants in found.items()}
    while numbers := [number for number, plants in left.items() if plants]:
        chosen = generator.sample(numbers, min(len(numbers), len(found) // 2))
        yield [left[number].pop() for number in chosen]


def outcome(reading: Reading, workspaces: list[Workspace], digits: int) -> tuple[str, str]:
    """What the samples say, and why."""
    if reading.equation is None:
        return "unread", str(reading.reason)
    judged = []
    for workspace in workspaces:
        judged.append(judge(reading.equation, workspace, digits, conditions=False))
        if judged[-1].status is Status.FAILS:
            return "refuted", ""
    if not any(exact_parts(reading.equation)) or any(x.status is Status.HOLDS for x in judged):
        return "holds", "on every sample on which it has a value"
    return "inconclusive", str(judged[0].reason)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paper", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--samples", type=int, default=6)
    parser.add_argument("--digits", type=int, default=50)
    options = parser.parse_args()
    text = options.paper.read_text(encoding="utf-8")
    drawn = (usable_sample(options.seed, i, options.digits)[0] for i in range(options.samples))
    workspaces = [workspace for workspace in drawn if workspace]
    tally: Counter[tuple[str, str]] = Counter()
    known: dict[object, tuple[str, str]] = {}
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.tex"
        for i, plants in enumerate(copies(candidates(options.paper), random.Random(options.seed))):
            copy.write_text(spoiled(text, plants, 200 * (i + 1)), encoding="utf-8")
            planted = {plant.number: plant for plant in plants}
            for number, reading in zip(EQUATIONS, read_manuscript(copy), strict=True):
                key = reading.equation.statements if reading.equation else reading.reason
                if is_new := key not in known:
                    known[key] = outcome(reading, workspaces, options.digits)
                (status, why), plant = known[key], planted.get(number)
                tally[plant.kind if plant else "unchanged", status] += 1
                if plant and status != "refuted":
                    if reading.equation and prove(reading.equation).proved:
                        why = "proved from the axioms"
                    line = text.count("\n", 0, plant.start) + 1
                    print(f"({number}), {plant.kind} in line {line}: {status}, {why}", flush=True)
                elif not plant and status != "holds" and is_new:
                    print(f"({number}), unchanged: {status} {why}", flush=True)
    for (kind, status), count in sorted(tally.items()):
        print(f"{kind:<18}{status:<14}{count:>5}")
    return ("unchanged", "refuted") in tally


if __name__ == "__main__":
    sys.exit(main())
