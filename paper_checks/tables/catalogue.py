"""Which tables and figures there are, and the files that each becomes."""

from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from numerics.errors import InputError
from numerics.readers.text import quote, suggest
from paper_checks.api import verify
from paper_checks.campaign.options import RunOptions
from paper_checks.campaign.workers import Task, workers
from paper_checks.figures.canvas import render
from paper_checks.files import check_writable, write_atomically
from paper_checks.tables import formats, pictures, published, schemes, states, systems, verdicts
from paper_checks.tables.pictures import Picture
from paper_checks.tables.table import Findings, Table

_FROM_REPORT = {"equations": verdicts.verdicts, "orders": verdicts.orders}
# The slowest come first, so that the workers finish together.
_COMPUTED: dict[str, Callable[[], Table | Picture]] = {
    "approximations": lambda: schemes.approximations(
        (systems.DIMER, systems.TRIMER), ("0.1", "0.25", "0.5"), ("0.5", "1", "2", "4")
    ),
    "crossings": pictures.crossings,
    "published": lambda: published.published(
        (published.dimer_values, published.dimer_formulas, published.harmonic_well)
    ),
    "coupling": pictures.coupling,
    "helium": pictures.helium,
    "densities": lambda: states.individual_densities(systems.three_state_cases()),
    "levels": lambda: states.energy_levels(systems.three_state_cases()),
    "stationarity": pictures.stationarity,
}
TABLES = ("equations", "levels", "densities", "approximations", "published", "orders")
FIGURES = ("stationarity", "helium", "coupling", "crossings")


class _Made(NamedTuple):
    files: dict[str, str | bytes]
    """By suffix."""
    findings: Findings = Findings()


def write_tables(
    folder: str | PathLike[str],
    *,
    only: Iterable[str] = (),
    samples: int | None = None,
    seed: int = 0,
    jobs: int = 1,
    announce: Callable[[str], None] = lambda line: None,
) -> Findings:
    """Compute and write all tables and figures, or `only` some. A disagreement is written too."""
    out, everything = Path(folder), (*TABLES, *FIGURES)
    names = {only} if isinstance(only, str) else set(only) or set(everything)
    if unknown := names.difference(everything):
        name = min(unknown)
        raise InputError(f"{quote(name)} is no table or figure; {suggest(name, everything)}")
    RunOptions(1 if samples is None else samples, seed, digits=1)  # fail before the long part
    found: dict[str, Findings] = {}

    def store(name: str, made: _Made) -> None:
        for suffix, content in made.files.items():
            write_atomically(out / f"{name}.{suffix}", content)
        found[name] = made.findings
        announce(f"wrote {out / name}.{', .'.join(made.files)}")

    with workers(jobs, None) as perform:
        _prepare(out, names)
        perform(Task(partial(_compute, x), partial(store, x)) for x in _COMPUTED if x in names)
    if wanted := [name for name in _FROM_REPORT if name in names]:
        announce("verifying the paper's equations")
        report = verify(samples=samples, seed=seed, jobs=jobs)
        for name in wanted:
            store(name, _files(name, _FROM_REPORT[name](report)))
    if len(names) == len(everything):
        store("all", _Made({"tex": document(everything)}))
    return sum((found[name] for name in everything if name in found), Findings())


def _prepare(out: Path, names: Iterable[str]) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{out}: cannot make the folder ({cause}); choose another") from None
    for name in sorted(names):
        for suffix in ("md", "tex", *(("csv",) if name in TABLES else ("pdf", "png"))):
            check_writable(out / f"{name}.{suffix}")


def _compute(name: str) -> _Made:
    return _files(name, _COMPUTED[name]())


def _files(name: str, made: Table | Picture) -> _Made:
    if isinstance(made, Table):
        texts = formats.to_csv(made), formats.to_markdown(made), formats.to_latex(made, name)
        return _Made(dict(zip(("csv", "md", "tex"), texts, strict=True)), made.findings)
    title, caption = formats.latex(made.title), formats.latex(made.caption)
    latex = [
        r"% Needs \usepackage{graphicx}.",
        r"\begin{figure*}[tp]",
        r"\centering",
        rf"\includegraphics[width=\textwidth,height=0.42\textheight,keepaspectratio]{{{name}.pdf}}",
        rf"\caption[{title}]{{{title}. {caption}}}",
        rf"\label{{fig:{name}}}",
        r"\end{figure*}",
    ]
    page = [f"# {made.title}", f"![{made.title}]({name}.png)", formats.markdown(made.caption)]
    captions = {"md": "\n\n".join(page) + "\n", "tex": "\n".join(latex) + "\n"}
    return _Made({**render(made.draw, ("pdf", "png")), **captions})


def document(names: Iterable[str]) -> str:
    """A LaTeX document that shows these tables and figures."""
    body = "".join(f"\\input{{{name}.tex}}\\clearpage\n" for name in names)
    return (
        "\\documentclass{article}\n\\usepackage{booktabs,graphicx}\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n"
    )
