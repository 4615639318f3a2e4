"""Plain tables and paragraphs at the terminal's width. No number is ever wrapped or cut."""

import shutil
import textwrap
from collections.abc import Sequence

Column = tuple[str, Sequence[str]]

LARGEST_MATRIX = 12
"""Up to so many sites, kernels and all the orbitals are printed."""


def _width() -> int:
    return shutil.get_terminal_size((100, 24)).columns


def paragraph(text: str) -> str:
    width = min(_width(), 100)
    return textwrap.fill(
        text[0].upper() + text[1:], width, break_on_hyphens=False, break_long_words=False
    )


def text_table(title: str, labels: Column, columns: Sequence[Column]) -> str:
    """Columns of numbers beside their labels, in as many blocks as the width calls for."""

    def padded(column: Column) -> list[str]:
        cells = [cell if cell[:1] == "-" else f" {cell}" for cell in (column[0], *column[1])]
        width = max(map(len, cells)) + 2
        return [cell.ljust(width) for cell in cells]

    first = padded(labels)
    blocks = [first]
    for cells in map(padded, columns):
        if blocks[-1] is not first and len(blocks[-1][0] + cells[0]) - 2 > _width():
            blocks.append(first)
        blocks[-1] = [line + cell for line, cell in zip(blocks[-1], cells, strict=True)]
    texts = ("\n".join(line.rstrip() for line in block if line.strip()) for block in blocks)
    return f"{title}\n" + "\n\n".join(texts) if columns else ""


def numbered(heading: str, count: int) -> Column:
    return heading, [str(k) for k in range(count)]
