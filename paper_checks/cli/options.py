"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Main = Annotated[
    str | None, Option(metavar="FILE", help="The main file within a folder or an archive.")
]
System = Annotated[
    Path | None,
    Option(metavar="FILE", help="Use this system (TOML or FCIDUMP) in place of random ones."),
]
Weights = Annotated[
    str | None,
    Option(
        metavar="W", help="Excited-state weights for --system, as in 0.25,0.1 or T1=0.3,S1=0.1."
    ),
]
At = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=VALUES",
        help="Fix a trial value for --system, as in n=0.4,1.6: n, n', v, v', alpha, zeta, dn, f, "
        "Psi, Phi, frame, Gamma, or number:c for your own number c; repeatable.",
    ),
]
Assume = Annotated[
    list[str] | None,
    Option(
        metavar="A",
        help="electrons=2, multiplicity=1, states=2, repulsive, dimer, mixed-spin, n-centred, "
        "or neutral=2 with n-centred; repeatable.",
    ),
]
Sites = Annotated[
    str, Option(metavar="localised|as-given", help="Which orbitals of a FCIDUMP are the sites.")
]
Samples = Annotated[
    int | None,
    Option(metavar="N", help="Usable random systems (24), or trial densities for --system (1)."),
]
Seed = Annotated[int, Option(metavar="S", help="The same seed gives the same report.")]
Digits = Annotated[
    int, Option(metavar="D", help="The residual must be below 10^-D of the largest term.")
]
Jobs = Annotated[int | None, Option(metavar="J", help="Processes; by default one for each core.")]
Json = Annotated[str | None, Option(metavar="OUT", help="Write JSON; - is standard output.")]
Html = Annotated[str | None, Option(metavar="OUT", help="Write a self-contained web page.")]
Junit = Annotated[str | None, Option(metavar="OUT", help="Write JUnit XML for a CI system.")]
Log = Annotated[
    Path | None,
    Option(metavar="FILE", help="Append each sample to this log, which a later run resumes."),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
]
Counterexamples = Annotated[
    Path, Option(metavar="DIR", help="Where the system file of a counterexample goes.")
]
