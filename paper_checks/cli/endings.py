"""How a command ends when its workers are lost, or the user interrupts it."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer

from paper_checks.campaign.workers import WorkerLost
from paper_checks.cli.terminal import say


@contextmanager
def ending_if_stopped(advice: str = "") -> Iterator[None]:
    try:
        yield
    except WorkerLost as error:
        say(f"{error}{advice}")
        raise typer.Exit(3) from None
    except KeyboardInterrupt:
        say(f"interrupted{advice}")
        raise typer.Exit(130) from None
