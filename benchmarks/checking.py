"""Time and memory of whole commands: python -m benchmarks.checking [ROW ...]"""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.release import RELEASE, ROOT, released
from derivations.equations import EQUATIONS

ROUNDS = 3
PACKAGES = ("derivations", "numerics", "paper_checks")
ANY_VERDICT = (0, 1, 3)
"""The exit codes of a run that has judged its input."""
EXAMPLES = ROOT / "examples"
PAPER = EXAMPLES.parents[1] / "shared" / "paper" / "fromager.tex"
DRAFTS = ROOT.parent / "shared" / "manuscripts" / "drafts"
EDITED = ("46", "57", "75")
GAP = (
    r"E_\lambda-E_0=\mathcal{E}^{\bxi}_\lambda-\mathcal{E}^{\bxi}_0"
    r"+\left.\frac{\partial E^{\bxi}_{\rm Hxc}[n]}{\partial\xi_\lambda}\right|_{n=n^{\bxi}}"
)


def measure(
    *words: str, expected: Collection[int] = (0,), cache: Path | None = None, code: Path = ROOT
) -> tuple[float, float]:
    """Seconds, and the peak of the memory summed over all processes in MB."""
    with TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "paper_checks", *words]
        process = psutil.Popen(
            command,
            cwd=folder,
            env=os.environ | {"EDFTCHECK_CACHE": str(cache or folder), "PYTHONPATH": str(code)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
    if process.returncode not in expected:
        raise SystemExit(f"edftcheck {' '.join(words)} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def verify() -> None:
    (two, memory), (one, _) = (measure("verify", "--jobs", jobs) for jobs in "21")
    print(f"verify, two jobs: {two:.1f} s, {memory:.0f} MB (target: under 60 s and 1000 MB)")
    print(f"verify, one job: {one:.1f} s; two are {one / two:.2f}x one (target: 1.6x)")


def _compiled(code: Path) -> None:
    """One short run, so that no timed one has to compile its modules or read them from disk."""
    subprocess.run([sys.executable, "-m", "compileall", "-q", *PACKAGES], cwd=code, check=True)
    measure("verify", "1", "--samples", "1", code=code)


def twice(checkout: Path | None) -> None:
    """The default `verify` of the release and of today's code, in turn."""
    with released(checkout) as old:
        for code in (old, ROOT):
            _compiled(code)
        ratios, peak = [], 0.0
        for _ in range(ROUNDS):
            (before, was), (now, memory) = (
                measure("verify", "--jobs", "2", code=code) for code in (old, ROOT)
            )
            line = f"{RELEASE} {before:.1f} s, {was:.0f} MB; now {now:.1f} s, {memory:.0f} MB"
            print(f"verify: {line}", flush=True)
            ratios, peak = [*ratios, before / now], max(peak, memory)
    print(f"verify: {median(ratios):.2f}x {RELEASE}, {peak:.0f} MB (target: 2x, under 1000 MB)")


def drafts(checkout: Path | None, folder: Path) -> None:
    """The first `check` of each draft, against the default `verify` of the release."""
    if not (files := sorted(folder.glob("*.tex"))):
        print(f"drafts: needs manuscripts in {folder}; name their folder with --drafts")
        return
    with released(checkout) as old:
        for code in (old, ROOT):
            _compiled(code)
        before, _ = measure("verify", "--jobs", "2", code=old)
    print(f"verify of {RELEASE}: {before:.1f} s")
    for file in files:
        seconds, memory = measure("check", str(file.resolve()), "--jobs", "2", expected=ANY_VERDICT)
        print(
            f"check {file.name}: {seconds:.1f} s, {memory:.0f} MB, "
            f"{seconds / before:.2f} of that (target: at most 1)"
        )


def textbook() -> None:
    for words in (["--catalogue", "textbook"], ["T19"]):
        seconds, memory = measure("verify", *words, "--jobs", "2")
        print(f"verify {' '.join(words)}: {seconds:.1f} s, {memory:.0f} MB")


def equation() -> None:
    cases = {"true": (GAP, 0), "false": (GAP.replace("+", "-"), 1)}
    for name, (text, code) in cases.items():
        seconds, _ = measure("check", "--equation", text, expected=[code])
        print(f"check, one {name} equation: {seconds:.1f} s (target: under 10 s)")


def helium() -> None:
    system = ["--system", str(EXAMPLES / "helium.toml"), "--weights", "0.2", "--digits", "20"]
    seconds, memory = measure("verify", "46", "57", "75", *system)
    print(f"verify 46 57 75, 40-point helium, 20 digits: {seconds:.1f} s, {memory:.0f} MB")


def again() -> None:
    """The paper, and then again after each of a few edits that put a factor on one term."""
    if not PAPER.is_file():
        print(f"check again: needs {PAPER}")
        return
    text = PAPER.read_text("utf-8")
    with TemporaryDirectory() as folder:
        draft, cache = Path(folder, PAPER.name), Path(folder, "cache")

        def check(edited: str, expected: int = 0) -> float:
            draft.write_text(edited, "utf-8")
            return measure("check", str(draft), expected=[expected], cache=cache)[0]

        first = check(text)
        print(f"check of the paper: {first:.1f} s; unchanged: {check(text):.1f} s")
        for number in EDITED:
            start = text.index("=", text.index(rf"\label{{{EQUATIONS[number].label}}}")) + 1
            for name, factor, code in (("still true", "1", 0), ("now false", "2", 1)):
                seconds = check(rf"{text[:start]}{factor}\times {text[start:]}", code)
                print(
                    f"after editing {number}, {name}: {seconds:.1f} s, {seconds / first:.2f} of "
                    "the first run (target: under 5 s and 0.2)"
                )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW")
    parser.add_argument("--release", type=Path, help=f"a checkout of {RELEASE}, in place of Git")
    parser.add_argument("--drafts", type=Path, default=DRAFTS, help="a folder of manuscripts")
    given = parser.parse_args()
    checkout = given.release and given.release.resolve()
    rows = {row.__name__: row for row in (verify, textbook, equation, again, helium)} | {
        "twice": partial(twice, checkout),
        "drafts": partial(drafts, checkout, given.drafts),
    }
    if unknown := set(given.rows) - rows.keys():
        parser.error(f"there is no row {min(unknown)}; use {', '.join(rows)}")
    for name in given.rows or rows:
        rows[name]()


if __name__ == "__main__":
    main()
