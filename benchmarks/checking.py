"""Time and memory of whole commands: python -m benchmarks.checking [ROW ...]"""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from derivations.equations import EQUATIONS

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
PAPER = EXAMPLES.parents[1] / "shared" / "paper" / "fromager.tex"
EDITED = ("46", "57", "75")
GAP = (
    r"E_\lambda-E_0=\mathcal{E}^{\bxi}_\lambda-\mathcal{E}^{\bxi}_0"
    r"+\left.\frac{\partial E^{\bxi}_{\rm Hxc}[n]}{\partial\xi_\lambda}\right|_{n=n^{\bxi}}"
)


def measure(*words: str, expected: int = 0, cache: Path | None = None) -> tuple[float, float]:
    """Seconds, and the peak of the memory summed over all processes in MB."""
    with TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "paper_checks", *words]
        process = psutil.Popen(
            command,
            cwd=folder,
            env=os.environ | {"EDFTCHECK_CACHE": str(cache or folder)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
    if process.returncode != expected:
        raise SystemExit(f"edftcheck {' '.join(words)} exited with {process.returncode}")
    return time.perf_counter() - start, peak / 1e6


def verify() -> None:
    (two, memory), (one, _) = (measure("verify", "--jobs", jobs) for jobs in "21")
    print(f"verify, two jobs: {two:.1f} s, {memory:.0f} MB (target: under 60 s and 1000 MB)")
    print(f"verify, one job: {one:.1f} s; two are {one / two:.2f}x one (target: 1.6x)")


def equation() -> None:
    cases = {"true": (GAP, 0), "false": (GAP.replace("+", "-"), 1)}
    for name, (text, code) in cases.items():
        seconds, _ = measure("check", "--equation", text, expected=code)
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
            return measure("check", str(draft), expected=expected, cache=cache)[0]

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


ROWS = {row.__name__: row for row in (verify, equation, again, helium)}

if __name__ == "__main__":
    for name in sys.argv[1:] or ROWS:
        ROWS[name]()
