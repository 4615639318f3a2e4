"""The released version, as a folder from which `python -m paper_checks` runs it."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from shutil import unpack_archive
from tempfile import TemporaryDirectory

RELEASE = "be8d225"
ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def released(checkout: Path | None = None) -> Iterator[Path]:
    """The `checkout` if one is given, and otherwise a temporary copy from Git's history."""
    if checkout:
        if not (checkout / "paper_checks").is_dir():
            raise SystemExit(f"{checkout} is not a checkout of edftcheck")
        yield checkout
        return
    with TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        if subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT).returncode:
            raise SystemExit(f"Git has no commit {RELEASE} here; give a checkout with --release")
        unpack_archive(archive, folder)
        yield Path(folder)
