import os
import stat

import pytest

from numerics.errors import InputError
from paper_checks.files import check_writable, emit, write_atomically


def test_a_new_file_has_the_usual_mode(tmp_path):
    write_atomically(tmp_path / "ours", "ξ\n")
    (tmp_path / "usual").touch()
    assert (tmp_path / "ours").read_bytes() == "ξ\n".encode()
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_links_and_modes_are_kept(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert file.read_bytes() == b"new"
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_failure_keeps_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "file").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(tmp_path / "file", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        check_writable(pipe)
        write_atomically(pipe, "through")
        assert reader.read() == "through"
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent/out", "does not exist"), (".", "folder"), ("new/", "folder"), ("x" * 300, "long")],
    ids=["no folder", "a folder", "a trailing slash", "a long name"],
)
def test_unwritable_places(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(f"{tmp_path}/{name}")
    with pytest.raises(InputError, match=message):
        write_atomically(f"{tmp_path}/{name}", "text")
    assert not list(tmp_path.iterdir())


def test_an_input_is_not_overwritten(tmp_path):
    with pytest.raises(InputError, match="needs that file"):
        check_writable(f"{tmp_path}/./system.toml", keep=[tmp_path / "system.toml"])


def test_a_dash_is_standard_output(capsys):
    check_writable("-")
    emit("-", "text\n")
    assert capsys.readouterr().out == "text\n"
