"""Decisions remembered between runs, one file for each.

A file is JSON behind a checksum of its name and content, and is written in one step. Whatever is
wrong with it, or with the folder, the decision is only made again.
"""

import json
import os
import re
import sys
import tempfile
from contextlib import suppress
from dataclasses import asdict, fields, replace
from fractions import Fraction
from functools import cache, cached_property
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path
from sympy import srepr

from derivations.notation import Equation
from derivations.proof import Proof
from derivations.proof.narration import ProofStep
from derivations.steps import Step
from numerics.members import Member
from numerics.readers import system_from_toml, system_to_toml
from paper_checks.campaign.decisions import Decision, Drawn, Question
from paper_checks.campaign.options import RunOptions
from paper_checks.results import Approximation, Counterexample, MutantResult, Result, Verdict
from paper_checks.samples import Sample

LARGEST = 64 * 2**20
"""Bytes. Past this, the files that were used longest ago go."""
_BLOCK = 4096  # the least that a file takes on a disk
_OURS = re.compile(r"[0-9a-f]{64}\.(verdict|\w+\.tmp)")
_PACKAGES = ("derivations", "numerics", "paper_checks")
_LIBRARIES = ("gmpy2", "hypothesis", "mpmath", "numpy", "python-flint", "scipy", "sympy")
_FAULTS = (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError)
_FAILING = (Verdict.REFUTED, Verdict.INCONCLUSIVE)
_SEE_THE_ALTERNATIVES = "see the alternatives"
"""Kept for an equation whose decision may depend on its other readings. One that holds does not."""
_PLAIN = ("reason", "samples", "set_aside", "residual", "scope")
_TEXTS = ("conditions", "suggestions", "notes")


def default_folder() -> Path:
    return Path(os.environ.get("EDFTCHECK_CACHE") or user_cache_path("edftcheck", appauthor=False))


@cache
def code_digest() -> str:
    """Of our own code, and of the versions of what it computes with."""
    root = Path(__file__).parents[2]
    digest = sha256(repr([sys.version, *map(version, ("edftcheck", *_LIBRARIES))]).encode())
    for path in sorted(x for name in _PACKAGES for x in (root / name).rglob("*.py")):
        digest.update(sha256(path.read_bytes()).digest())
    return digest.hexdigest()


class Cache:
    """The decisions under one set of options. Without a folder it remembers nothing."""

    def __init__(self, folder: Path | None, options: RunOptions) -> None:
        self.folder, self.options = folder and folder / "verdicts", options
        self._has_grown = False

    @cached_property
    def _common(self) -> str:
        given = self.options.given
        system = given and (system_to_toml(given.system), _all_but(given, "system"))
        return _digest(repr([code_digest(), _all_but(self.options, "given"), system]))

    def _key(self, *equations: Equation) -> str:
        return _digest(repr([self._common, *map(_content, equations)]))

    def _whole_key(self, question: Question) -> str:
        return _digest(self._key(question.equation, *question.alternatives))

    def get(self, question: Question) -> Decision | None:
        if self.folder is None:
            return None
        with suppress(*_FAULTS):
            text = self._read(self.folder, self._key(question.equation))
            if text == _SEE_THE_ALTERNATIVES:
                text = self._read(self.folder, self._whole_key(question))
            if text:
                return _from_json(json.loads(text), question, self.options)
        return None

    def put(self, question: Question, decision: Decision) -> None:
        if self.folder is None:
            return
        with suppress(*_FAULTS):
            text = json.dumps(_to_json(decision, question, self.options))
            if _from_json(json.loads(text), question, self.options) != decision:
                return  # what would not come back whole is not kept
            if decision.alternative is not None or decision.result.verdict in _FAILING:
                self._write(self.folder, self._whole_key(question), text)
                text = _SEE_THE_ALTERNATIVES
            self._write(self.folder, self._key(question.equation), text)

    @staticmethod
    def _read(folder: Path, key: str) -> str | None:
        path = folder / f"{key}.verdict"
        if not path.is_file() or path.stat().st_size > LARGEST:
            return None
        checksum, _, text = path.read_text("ascii").partition("\n")
        if checksum != _digest(key + text):
            return None
        with suppress(OSError):  # a folder that is read-only still serves
            os.utime(path)
        return text

    def _write(self, folder: Path, key: str, text: str) -> None:
        self._has_grown = True
        folder.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(".tmp", f"{key}.", folder)
        with open(descriptor, "wb") as file:
            file.write(f"{_digest(key + text)}\n{text}".encode())
        os.replace(draft, folder / f"{key}.verdict")

    def trim(self) -> None:
        """Keep the folder within its size. Files that are not ours are left alone."""
        if self.folder is None or not self._has_grown:
            return
        files, total = [], 0
        with suppress(OSError):
            for path in self.folder.iterdir():
                with suppress(OSError):  # another run may have removed it
                    files += [(path.stat(), path)] if _OURS.fullmatch(path.name) else []
        for status, path in sorted(files, key=lambda x: x[0].st_mtime_ns, reverse=True):
            total += max(status.st_size, _BLOCK)
            if total > LARGEST:
                with suppress(OSError):
                    path.unlink()


def _digest(text: str) -> str:
    return sha256(text.encode(errors="backslashreplace")).hexdigest()


def _content(equation: Equation) -> tuple[object, ...]:
    """All that a result depends on: not the number, the label or the title."""
    others = _all_but(equation, "number", "title", "label", "sublabels", "statements")
    return srepr(equation.statements), others


def _all_but(record: Any, *names: str) -> list[object]:
    """So that a field which a class gains is in the key without more ado."""
    return [getattr(record, x.name) for x in fields(record) if x.name not in names]


def _ensemble_to_json(sample: Sample) -> dict[str, Any]:
    return {
        "weights": list(map(str, sample.weights)),
        "seed": sample.seed,
        "at": [[name, list(map(str, values))] for name, values in sample.at],
        "members": list(map(list, sample.members)),
    }


def _to_json(decision: Decision, question: Question, options: RunOptions) -> dict[str, Any]:
    result, found = decision.result, decision.result.counterexample
    is_given = found and options.given and found.sample.system == options.given.system
    return {
        "drawn": asdict(decision.drawn),
        "alternative": decision.alternative,
        "equation": None
        if result.equation == question.equation
        else question.alternatives.index(result.equation),
        "verdict": result.verdict,
        **{name: getattr(result, name) for name in (*_PLAIN, *_TEXTS)},
        "mutants": list(map(asdict, result.mutants)),
        "approximations": list(map(asdict, result.approximations)),
        "proof": result.proof and asdict(result.proof),
        "step": result.step and asdict(result.step),
        "counterexample": found
        and {
            "system": None if is_given else found.system,
            **_ensemble_to_json(found.sample),
            "witness": [found.link, found.variables, found.left, found.right],
        },
    }


def _from_json(stored: dict[str, Any], question: Question, options: RunOptions) -> Decision:
    place = stored["equation"]
    equation = question.equation if place is None else question.alternatives[place]
    proof, step, found = (stored[name] for name in ("proof", "step", "counterexample"))
    if proof:
        steps = tuple(ProofStep(**x) for x in proof["steps"])
        proof = replace(Proof(**_with_tuples(proof)), steps=steps)
    result = Result(
        equation.number,
        Verdict(stored["verdict"]),
        equation,
        equation.label,
        **_with_tuples({name: stored[name] for name in (*_PLAIN, *_TEXTS)}),
        mutants=tuple(MutantResult(**x) for x in stored["mutants"]),
        approximations=tuple(Approximation(**_with_tuples(x)) for x in stored["approximations"]),
        proof=proof,
        step=step and Step(**_with_tuples(step)),
        counterexample=found and Counterexample(_sample(found, options), *found["witness"]),
        is_remembered=True,
    )
    return Decision(result, Drawn(**stored["drawn"]), stored["alternative"])


def _with_tuples(stored: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(x) if isinstance(x, list) else x for name, x in stored.items()}


def _sample(stored: dict[str, Any], options: RunOptions) -> Sample:
    is_given = options.given and stored["system"] is None
    return Sample(
        options.trial(0).system if is_given else system_from_toml(stored["system"], "the cache"),
        tuple(map(Fraction, stored["weights"])),
        stored["seed"],
        tuple((name, tuple(map(Fraction, values))) for name, values in stored["at"]),
        tuple(Member(*x) for x in stored["members"]),
    )
