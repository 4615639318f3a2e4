import csv
import os
import shutil
import subprocess

import pytest

from paper_checks.tables.catalogue import document
from paper_checks.tables.formats import to_csv


@pytest.fixture(scope="session")
def records():
    """The rows of a table, as a CSV reader sees them."""
    return lambda table: list(csv.DictReader(to_csv(table).splitlines()))


@pytest.fixture
def compiles():
    """Runs pdflatex on the named files of a folder; they must fit the page, too."""
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs pdflatex")

    def run(folder, names):
        (folder / "paper.tex").write_text(document(names))
        command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
        log = done.stdout.decode(errors="replace")
        assert done.returncode == 0 and "Overfull" not in log and "too large" not in log, log

    return run
