"""Make the fixtures of this folder by running a checkout of the release.

    git worktree add ../release be8d225
    python tests/release/make_fixtures.py ../release

The files in `inputs` are written for the tests. All of `fixtures` is the release's own output.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent
FIXTURES = HERE / "fixtures"

QUICK = ["--digits", "20", "--jobs", "1"]
RUNS = {
    "verify": ["verify", "13", "32", "77", "A13", "--samples", "1", *QUICK],
    "verify a system": ["verify", "16", "--system", "lattice.toml", "--weights", "0.25", *QUICK],
    "verify on a crossing": [
        *("verify", "46", "--system", "crossing.toml", "--weights", "0.3,0.1", *QUICK)
    ],
    "check": ["check", "draft.tex", "--notation", "notation.toml", "--samples", "2", *QUICK],
    "check a trial density": [
        *("check", "--equation", r"F^{\bxi}[n] = T^{\bxi}_{\rm s}[n]", "--samples", "1", *QUICK)
    ],
    **{
        f"solve {name}": ["solve", *words.split(), "--digits", "20"]
        for name, words in {
            "lattice": "lattice.toml --weights 0.25",
            "grid": "grid.toml --weights 0.25",
            "orbitals": "orbitals.toml --weights 0.2",
            "abstract": "abstract.toml --weights 0.2",
            "fcidump": "molecule.fcidump --weights 0.2",
            "as-given": "molecule.fcidump --sites as-given --method exact --path tuned",
            "plain": "dimer.toml --weights 0.3,0.1 --path plain --sites localised",
            "hx": "lattice.toml --weights 0.25 --method hx",
            "hx-state": "lattice.toml --weights 0.25 --method hx-state",
            "oo": "dimer.toml --weights 0.25 --method oo",
            "ks_level_crossing": "crossing.toml --weights 0.3,0.1",
            "degenerate": "ring.toml --weights 0.2",
            "not_representable": "dimer.toml --multiplicity 3",
            "no_solution": "frustrated.toml --weights 0,0,0,0,0 --method oo",
        }.items()
    },
}
MODELS = ("lattice.toml", "grid.toml", "orbitals.toml", "abstract.toml", "molecule.fcidump")

# The last claim holds on the first samples, and fails on the sixth, which has four electrons.
CLAIMS = [r"E^{\bxi} = \sum_\nu \xi_\nu E_\nu", r"E_0 = E^{\bxi}", r"(N - 2) (N - 3) = 0"]
CAMPAIGNS = {
    "paper": ("verify", ["16", "32", "94"], {"samples": 5, "seed": 3, "digits": 20}),
    "claims": ("check", CLAIMS, {"samples": 8, "seed": 1, "digits": 20}),
    "system": (
        "verify",
        ["16"],
        {"samples": 4, "digits": 20, "system": "lattice.toml", "weights": "0.25"},
    ),
}


def store(name, content):
    text = json.dumps(content, indent=1, ensure_ascii=False)
    # Innermost objects and lists on one line each.
    text = re.sub(r"(?m)([\[{])\n((?:.*[^\[{\]}\n]\n)+?) *([\]}],?)$", _one_line, text)
    (FIXTURES / name).write_text(text + "\n", encoding="utf-8")


def _one_line(match):
    opening, body, closing = match.groups()
    line = opening + " ".join(x.strip() for x in body.splitlines()) + closing
    return line if len(line) < 200 else match[0]


def store_surface(release):
    import surface

    names = {}
    for package in surface.PACKAGES:
        for file in sorted((release / package).rglob("*.py")):
            if re.search("(?m)^__all__ =", file.read_text(encoding="utf-8")):
                parts = file.relative_to(release).with_suffix("").parts
                module = import_module(".".join(parts).removesuffix(".__init__"))
                assert Path(module.__file__) == file, "another copy of the project was imported"
                names[module.__name__] = {
                    name: surface.describe(getattr(module, name)) for name in module.__all__
                }
    store("names.json", names)
    notation = import_module("derivations.notation")
    letters = {name: getattr(notation, name) for name in notation.__all__}
    store(
        "quantities.json",
        {
            name: {x: surface.build(letter, x).kind.name for x in sorted(letter.signatures)}
            for name, letter in letters.items()
            if hasattr(letter, "signatures")
        },
    )
    store("commands.json", surface.commands())


def store_runs(release):
    runs = {}
    for name, words in RUNS.items():
        command = [sys.executable, "-m", "paper_checks", *words, "--json", "-"]
        done = subprocess.run(
            command, capture_output=True, env=os.environ | {"PYTHONPATH": str(release)}
        )
        runs[name] = {"words": words, "exit_code": done.returncode, "json": json.loads(done.stdout)}
    store("runs.json", runs)
    shutil.copytree("counterexamples", FIXTURES / "counterexamples")


def store_systems():
    from numerics.readers import load_system, system_to_toml

    (FIXTURES / "written").mkdir()
    for name in MODELS:
        text = system_to_toml(load_system(name, digits=5))
        (FIXTURES / "written" / f"{Path(name).stem}.toml").write_text(text)


def store_campaigns():
    """Each campaign's report, and its log both whole and as a run that was killed leaves it."""
    import paper_checks

    campaigns = {}
    for name, (function, claims, options) in CAMPAIGNS.items():
        log = FIXTURES / f"{name}.whole.jsonl"
        report = getattr(paper_checks, function)(claims, log=log, **options).to_json()
        campaigns[name] = {
            "function": function,
            "claims": claims,
            "options": options,
            "json": report,
        }
        *finished, unfinished, _ = log.read_bytes().splitlines(keepends=True)
        half = b"".join(finished)
        (FIXTURES / f"{name}.half.jsonl").write_bytes(half)
        if name == "claims":
            (FIXTURES / f"{name}.cut.jsonl").write_bytes(half + unfinished[: len(unfinished) // 2])
    store("campaigns.json", campaigns)


def store_header():
    """The log of a run that stopped at once, on claims that use every operator of the notation."""
    from derivations.equations import EQUATIONS
    from derivations.latex import to_latex
    from paper_checks import check

    def interrupt(done, total):
        raise KeyboardInterrupt

    claims, seen = [], set()
    for equation in EQUATIONS.values():
        parts = {(type(x), getattr(x, "name", None)) for x in equation.walk()}
        if parts - seen:
            seen |= parts
            claims.append(to_latex(equation))
    with suppress(KeyboardInterrupt):
        check(claims, log=FIXTURES / "operators.jsonl", progress=interrupt)
    store("operators.json", claims)


def main(release):
    sys.path.insert(0, str(release))
    shutil.rmtree(FIXTURES, ignore_errors=True)
    FIXTURES.mkdir()
    with TemporaryDirectory() as scratch:
        shutil.copytree(HERE / "inputs", scratch, dirs_exist_ok=True)
        os.chdir(scratch)
        store_surface(release)
        store_runs(release)
        store_systems()
        store_campaigns()
        store_header()
        os.chdir(HERE)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
