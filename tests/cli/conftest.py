import sys

import pytest

from paper_checks.cli import main


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        jobs = ["--jobs", "1"] * (words[0] not in ("show", "notation") and "--jobs" not in words)
        monkeypatch.setattr(sys, "argv", ["edftcheck", *map(str, words), *jobs])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command
