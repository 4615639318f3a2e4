"""The `show` command."""

from dataclasses import replace
from typing import Annotated

import typer

from numerics.errors import InputError
from paper_checks.cli import options


def show(
    equation: Annotated[str, typer.Argument(help="46, A13, 53-57, N46, T19 or a label.")],
    system: options.System = None,
    weights: options.Weights = None,
) -> None:
    """Print an equation, the value of each term on a small example, and its proof."""
    from derivations.equations import UnknownEquation, select
    from numerics.readers import load_system
    from paper_checks.explanation import EXAMPLE, EXAMPLE_DIMER, EXAMPLE_IONS, explain
    from paper_checks.samples import Sample
    from paper_checks.search.in_setting import setting_of

    try:
        entries = select([equation])
    except UnknownEquation as error:
        raise InputError(str(error)) from None
    loaded = EXAMPLE.system if system is None else load_system(system)
    codes = set()
    for place, entry in enumerate(entries):
        example = EXAMPLE_IONS if entry.setting.n_centred else EXAMPLE.weights
        if system is None:
            loaded = EXAMPLE_DIMER if entry.setting.dimer else EXAMPLE.system
        if entry.setting.states and not entry.setting.n_centred:
            example = example[: entry.setting.states - 1]
        sample = Sample.of(loaded, example if system is None and weights is None else weights)
        text, code = explain(replace(entry, setting=setting_of(sample, entry.setting)), sample)
        if place:
            print()
        print(text)
        codes.add(code)
    raise typer.Exit(1 if 1 in codes else max(codes))
