"""Time and memory of whole commands: python -m benchmarks.checking [ROW ...]"""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
GAP = (
    r"E_\lambda-E_0=\mathcal{E}^{\bxi}_\lambda-\mathcal{E}^{\bxi}_0"
    r"+\left.\frac{\partial E^{\bxi}_{\rm Hxc}[n]}{\partial\xi_\lambda}\right|_{n=n^{\bxi}}"
)


def measure(*words: str, expected: int = 0) -> tuple[float, float]:
    """Seconds, and the peak of the memory summed over all processes in MB."""
    with TemporaryDirectory() as folder:
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "-m", "paper_checks", *words]
        process = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.25)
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


ROWS = {row.__name__: row for row in (verify, equation, helium)}

if __name__ == "__main__":
    for name in sys.argv[1:] or ROWS:
        ROWS[name]()
