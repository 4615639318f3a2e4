"""Time `edftcheck tables`, which must take under three minutes on two cores.

    python benchmarks/tables.py [--twice]

With --twice it runs again on one core, and compares every file byte for byte.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LIMIT = 180


def run(jobs: int) -> tuple[float, dict[str, bytes]]:
    """The seconds that one run takes, and its files."""
    command = [sys.executable, "-c", "from paper_checks.cli import main; main()", "tables"]
    with tempfile.TemporaryDirectory() as folder:
        before, start = os.times(), time.perf_counter()
        subprocess.run([*command, "--out", folder, "--jobs", str(jobs)], check=True)
        seconds, after = time.perf_counter() - start, os.times()
        files = {file.name: file.read_bytes() for file in Path(folder).iterdir()}
    processor = sum(after[2:4]) - sum(before[2:4])
    print(f"--jobs {jobs}: {len(files)} files in {seconds:.0f} s ({processor:.0f} s of CPU)")
    return seconds, files


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--twice", action="store_true")
    twice = parser.parse_args().twice
    seconds, files = run(jobs=2)
    print(f"{'within' if seconds < LIMIT else 'OVER'} the limit of {LIMIT} s")
    changed = []
    if twice:
        changed = sorted({name for name, _ in files.items() ^ run(jobs=1)[1].items()})
        print(f"files that differ: {', '.join(changed) or 'none'}")
    return int(seconds >= LIMIT or bool(changed))


if __name__ == "__main__":
    sys.exit(main())
