"""Which file of a folder or an archive LaTeX would be run on."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from derivations.latex.tex.archives import MOST_TEXT, TEX_SUFFIXES
from derivations.latex.tex.files import Files
from derivations.latex.tex.tokens import ManuscriptError, without_comments

BEGINNING = re.compile(r"\\begin\s*\{document\}")
CLASS = re.compile(r"\\document(?:class|style)\s*(?:\[([^\]]{0,4000})\])?\s*\{\s*([^{}\s]*)")
_INCLUSION = re.compile(
    r"\\(?:(?:sub)?(?:import|inputfrom|includefrom)\*?\s*\{([^{}]*)\}"
    r"|input|include|subfile|subfileinclude|includestandalone(?:\[[^\]\n]{0,200}\])?)"
    r"(?:\s*\{([^{}]*)\}|\s+([^\s{}\\]+))"
)
_NO_MANUSCRIPT = {"standalone", "subfiles", "letter", "scrlttr2"}
_README_LINE = re.compile(r"^(\S+)[ \t]+(toplevelfile|ignore)\b", re.MULTILINE)
_README_ITEM = re.compile(r"[{}]|^\s*- ", re.MULTILINE)  # JSON or YAML
_README_FIELD = re.compile(r"""\b(filename|usage)["']?\s*:\s*["']?([^"',\n]+)""")
_LISTED = 12


class _Outline(NamedTuple):
    document_class: str | None
    begins: bool
    includes: list[Path]


def main_file(files: Files, given: Path, warnings: list[str]) -> Path:
    """The one that arXiv's 00README names, or else the one whole document that none includes."""
    paths = sorted(files.walk())
    usage = dict(pair for x in paths if x.stem == "00README" for pair in _usage(files, x))
    found = [path for path, use in usage.items() if use.startswith("toplevel")]
    if not found:
        sources = [x for x in paths if x.suffix.lower() in TEX_SUFFIXES]
        found = _documents(files, [x for x in sources if usage.get(x) != "ignore"], given, warnings)
    if len(found) == 1:
        return found[0]
    if not found:
        raise ManuscriptError(f"{given}:1: it holds no main .tex file; name one with --main")
    names = [x.relative_to(files.root).as_posix() for x in found]
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    raise ManuscriptError(
        f"{given}:1: the main file could be {', '.join(names[:_LISTED])}{rest}; "
        "choose one with --main"
    )


def _usage(files: Files, readme: Path) -> Iterator[tuple[Path, str]]:
    with suppress(ManuscriptError):
        text = files.load(readme).text
        items = (dict(_README_FIELD.findall(x)) for x in _README_ITEM.split(text))
        fields = [(x.get("filename", ""), x.get("usage", "")) for x in items]
        for name, use in (*_README_LINE.findall(text), *fields):
            if path := files.find([readme.parent / name.strip()]):
                yield path, use.strip()


def _documents(files: Files, paths: list[Path], given: Path, warnings: list[str]) -> list[Path]:
    outlines, faults, total = {}, {}, 0
    for path in paths:
        try:
            text = without_comments(files.load(path).text)
        except ManuscriptError as error:
            faults[path] = error
            continue
        outlines[_plain(path)], total = _outline(files, path, text), total + len(text)
        if total > MOST_TEXT:
            raise ManuscriptError(
                f"{given}:1: past the limit of {MOST_TEXT >> 20} MB of text; give the main file"
            )
    included = {x for path, own in outlines.items() for x in own.includes if x != path}
    roots = [x for x in paths if _plain(x) in outlines and _plain(x) not in included]
    classes = {x: _class_of(_plain(x), outlines) for x in roots}
    documents = [x for x in roots if classes[x] is not None]
    manuscripts = [x for x in documents if classes[x] not in _NO_MANUSCRIPT]
    for path in (x for x in faults if _plain(x) not in included):
        if not manuscripts:
            raise faults[path]
        warnings.append(f"{path}:1:1: it cannot be read, so it was not taken for the main file")
    return manuscripts or [x for x in roots if x not in documents] or documents or paths


def _plain(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _outline(files: Files, path: Path, text: str) -> _Outline:
    includes = []
    for folder, braced, bare in dict.fromkeys(_INCLUSION.findall(text)):
        name = (braced or bare).strip('" ')
        bases = (path.parent, *(x for x in path.parent.parents if x.is_relative_to(files.root)))
        if found := files.find(x / folder / (name + end) for x in bases for end in (".tex", "")):
            includes.append(_plain(found))
    declared = CLASS.search(text)
    return _Outline(declared[2] if declared else None, bool(BEGINNING.search(text)), includes)


def _class_of(root: Path, outlines: dict[Path, _Outline]) -> str | None:
    r"""None unless the file, with what it includes, has a class and \begin{document}."""
    reached, waiting = dict[Path, _Outline](), [root]
    while waiting:  # in the order of the text, since a figure may have a class of its own
        if (path := waiting.pop()) in outlines and path not in reached:
            reached[path] = outlines[path]
            waiting += reversed(outlines[path].includes)
    if not any(x.begins for x in reached.values()):
        return None
    return next(filter(None, (x.document_class for x in reached.values())), None)
