"""Folders, archives, the files that include each other, and Beamer's overlays."""

import bz2
import gzip
import io
import tarfile
import zipfile

import pytest

from derivations.latex import ManuscriptError, Project, read_manuscript
from derivations.latex.tex import archives


def document(body, kind="{article}"):
    return f"\\documentclass{kind}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def display(k):
    return rf"\begin{{equation}}E_0<E_{k}\end{{equation}}"


PAPER = {
    "paper.tex": "\\input{setup}\\begin{document}\\input{Text/One}\\input{figure}"
    + display(2)
    + "\\end{document}",
    "setup.tex": r"\documentclass{article}\usepackage{mine}",
    "mine.sty": r"\def\ground{E_0}",
    "text/one.tex": "\n" + display(1).replace("E_0", r"\ground"),
    "figure.tex": document("", "[tikz]{standalone}"),
    "unused_figure.tex": document("", "{standalone}"),
    "old.tex": "% " + document(display(9)).replace("\n", "\n% "),
    "__MACOSX/._paper.tex": document(display(9)),
    "plot.pdf": "%PDF-\0",
}


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def tarred(files, links=()):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w") as archive:
        for name, text in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(text.encode())
            archive.addfile(info, io.BytesIO(text.encode()))
        for name, target in links:
            info = tarfile.TarInfo(name)
            info.type, info.linkname = tarfile.SYMTYPE, str(target)
            archive.addfile(info)
    return data.getvalue()


PACKERS = {
    "zip": zipped,
    "tar": tarred,
    "tar.gz": lambda files: gzip.compress(tarred({f"./{k}": x for k, x in files.items()})),
    "tar.bz2": lambda files: bz2.compress(tarred(files)),
}


@pytest.fixture
def saved(tmp_path):
    """A folder of these files, or a file without an extension that holds these bytes."""

    def saved(content):
        path = tmp_path / "2401.01234v2"
        if isinstance(content, bytes):
            path.write_bytes(content)
            return path
        for name, text in content.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_text(text, encoding="utf-8")
        return path

    return saved


def states(path, **options):
    """The k of each display E_0 < E_k."""
    return "".join(str(x.equation)[-1] for x in read_manuscript(Project(path, **options)))


@pytest.mark.parametrize("top", ["", "Müller et al/"])
@pytest.mark.parametrize("kind", PACKERS)
def test_an_archive_is_known_by_its_content_and_read_in_memory(saved, tmp_path, kind, top):
    path = saved(PACKERS[kind]({top + name: text for name, text in PAPER.items()}))
    found = [(x.number, x.file, x.line, str(x.equation)) for x in read_manuscript(path)]
    assert found == [
        ("1", f"{top}text/one.tex", 2, "E_0 < E_1"),
        ("2", f"{top}paper.tex", 1, "E_0 < E_2"),
    ]
    assert list(tmp_path.iterdir()) == [path]


def test_a_folder(saved):
    folder = saved(PAPER)
    files = [x.file.lower() for x in read_manuscript(folder)]
    assert files == [str(folder / name).lower() for name in ("text/one.tex", "paper.tex")]


def test_a_single_compressed_file(saved):
    (reading,) = read_manuscript(saved(gzip.compress(document(display(1)).encode("utf-16"))))
    assert (reading.file, reading.line) == ("2401.01234v2.tex", 3)


TWO = {"a.tex": document(display(1)), "si/b.tex": document(display(2))}


def test_two_documents_need_a_choice(saved):
    path = saved(zipped(TWO))
    with pytest.raises(
        ManuscriptError, match=r"could be a\.tex, si/b\.tex; choose one with --main"
    ):
        read_manuscript(path)
    assert [states(path, main=x) for x in ("a.tex", "si/b", "b.tex")] == ["1", "2", "2"]
    with pytest.raises(ManuscriptError, match="no file named c"):
        Project(path, main="c")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("00README.XXX", "nohypertex\nsi/b.tex toplevelfile\n"),
        ("00README", "a.tex ignore\r\n"),
        ("00README.json", '{"sources": [{"usage": "toplevel", "filename": "si/b.tex"}]}'),
        ("00README.yaml", "sources:\n- filename: a.tex\n- filename: si/b.tex\n  usage: toplevel\n"),
    ],
)
def test_arxiv_s_readme_makes_the_choice(saved, name, text):
    assert states(saved(TWO | {name: text})) == "2"


def test_a_file_that_could_be_the_main_one_is_not_passed_over_in_silence(saved):
    broken = {"main.tex": document("\0"), "part.tex": display(1)}
    with pytest.raises(ManuscriptError, match=r"main\.tex:1: binary"):
        Project(saved(zipped(broken)))
    (warning,) = Project(saved(zipped(broken | {"si.tex": document(display(2))}))).warnings
    assert warning.startswith("main.tex:1:1: it cannot be read")


def test_a_text_without_a_preamble_is_found_too(saved):
    assert states(saved({"a.tex": r"\input b " + display(2), "b.tex": display(1)})) == "12"


def test_no_name_in_an_archive_leads_out_of_it(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (outside := tmp_path / "outside.tex").write_text(display(9))
    names = ("link", outside.as_posix(), "outside", "../up")
    files = {"a.tex": document("".join(rf"\input{{{x}}}" for x in names) + display(1))}
    project = Project(saved(tarred(files | {"../up.tex": display(8)}, [("link.tex", outside)])))
    assert [str(x.equation) for x in read_manuscript(project)] == ["E_0 < E_1"]
    assert len(project.warnings) == len(names)


@pytest.mark.parametrize("kind", ["zip", "tar.gz"])
@pytest.mark.parametrize("limit", ["MOST_ENTRIES", "MOST_TEXT", "LARGEST_ARCHIVE"])
def test_the_limits_of_an_archive(saved, monkeypatch, kind, limit):
    path = saved(PACKERS[kind](PAPER))
    monkeypatch.setattr(archives, limit, 3)
    with pytest.raises(ManuscriptError, match="past the limit"):
        read_manuscript(path)


def test_what_unpacks_to_too_much_is_refused(saved, monkeypatch):
    with pytest.raises(ManuscriptError, match="limit of 4 MB"):
        read_manuscript(saved(gzip.compress(b" " * 5 * 2**20, 1)))
    monkeypatch.setattr(archives, "LARGEST_ARCHIVE", 10**5)
    with pytest.raises(ManuscriptError, match="past the limit"):
        read_manuscript(saved(PACKERS["tar.gz"]({"plot.png": " " * 10**6} | PAPER)))


@pytest.mark.parametrize("kind", ["zip", "tar.gz", "tar.bz2"])
def test_a_damaged_archive_is_refused_or_read_right(saved, kind):
    data = PACKERS[kind]({"a.tex": document(display(1))})
    with pytest.raises(ManuscriptError, match="damaged"):
        read_manuscript(saved(data[:-5]))
    for k in range(len(data)):
        try:
            assert states(saved(data[:k] + bytes([data[k] ^ 0x55]) + data[k + 1 :])) == "1"
        except ManuscriptError:
            continue


def test_a_missing_input_is_a_warning(saved):
    path = saved({"a.tex": "\n  \\input{absent}" + display(1) + r"\[E_0=E_1\input{term}\]"})
    project = Project(path)
    assert [x.equation is None for x in read_manuscript(project)] == [False, True]
    assert project.warnings[0] == f"{path / 'a.tex'}:2:3: absent.tex: no such file; it is left out"
    with pytest.warns(UserWarning, match="no such file"):
        read_manuscript(path)
    with pytest.raises(ManuscriptError, match=r"absent\.tex: no such file.*no displayed equation"):
        read_manuscript(Project(saved({"a.tex": r"\input{absent}"})))


def test_subfiles(saved):
    part = document(r"\input{x}\[\ground<E_2\]", "[../main.tex]{subfiles}") + display(9)
    main = document(r"\subfile{parts/a}" + display(3)).replace("\n", r"\def\ground{E_0}", 1)
    files = {"main.tex": main, "parts/a.tex": part, "parts/x.tex": display(1), "x.tex": display(8)}
    folder = saved(files)
    assert (states(folder), states(folder / "parts/a.tex")) == ("123", "12")


def test_a_quoted_document_does_not_cut_a_chapter_short(saved):
    chapter = display(1) + rf"\begin{{verbatim}}{document('')}\end{{verbatim}}" + display(2)
    assert states(saved({"a.tex": document(r"\input{b}"), "b.tex": chapter})) == "12"


def test_imports_have_their_own_folder(saved):
    files = {
        "main.tex": document(r"\import{a/}{b/first}\input{x}"),
        "a/b/first.tex": r"\input{x}\subimport*{c}{x}\import{c/}{x}",
        "a/x.tex": display(1),
        "a/c/x.tex": display(2),
        "c/x.tex": display(3),
        "x.tex": display(4),
    }
    assert states(saved(files)) == states(saved(files) / "main.tex") == "1234"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (r"\[\alert<2>{E_0} \pause < \textcolor<3->{red}{E_1}\]", ["E_0 < E_1"]),
        (r"\[E_0 = \pause[2] E_1 \pause [E_2]\]", None),
        (r"\only<1>{\[E_0<E_1\]}\only<2>{\[E_0<E_2\]}", ["E_0 < E_1", "E_0 < E_2"]),
        (r"\[E_0 = \only<1>{E_1}\only<2|handout:0>{E_2}\]", ["E_0 = E_2"]),
        (r"\[E_0 = \only<-2>{?}\only{E_2}<3->\only<+->{+E_3}\]", ["E_0 = E_2 + E_3"]),
        (r"\[\alt<2>{E_0}{?} = \temporal<1>{a}{b}{E_1}\]", ["E_0 = E_1"]),
        (
            r"\begin{align}\uncover<1->{E_0&=E_1\\}\onslide<2->&=E_2\visible<3>{+E_3}\end{align}",
            ["E_0 = E_1", "E_1 = E_2 + E_3"],
        ),
        (r"\[E_0 = \only<+>{E_1}\only<+>{E_2}\]", ["None"]),
        (r"\def\b{\[}\def\e{\]}\b 0=\only<2>{E_1}+E_2\e\[\only<5>{0<1}\]", ["None", "0 < 1"]),
        (r"\def\late{\only<3>{E_2}}\[E_0 = \only<1>{E_1}\late\]", ["None"]),
        (
            r"\newcommand<>{\hl}[1]{\only#2{#1}}\[\hl<2>{E_0}=E_1\]\[E_0<E_1\]",
            ["None", "E_0 < E_1"],
        ),
    ],
)
def test_a_display_is_read_as_on_its_last_slide(saved, body, expected):
    def read(body):
        frame = document(rf"\begin{{frame}}<1-3>[t]{{Title}}{body}\end{{frame}}", "{beamer}")
        return [str(x.equation) for x in read_manuscript(saved({"a.tex": frame}))]

    assert read(body) == (expected or read(r"\[E_0 = E_1 [E_2]\]"))
