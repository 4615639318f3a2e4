from pathlib import Path

import numpy as np
import pytest

from numerics.errors import InputError
from numerics.readers import load_system


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).resolve().parents[2] / "examples"


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Read text or bytes as a file named `input`."""
    path = tmp_path_factory.mktemp("readers") / "input"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_system(path, **options)

    return read


@pytest.fixture(scope="session")
def refusal(load):
    """The message for a bad file, from the file's name on."""

    def message(content, **options):
        with pytest.raises(InputError) as caught:
            load(content, **options)
        return "input" + str(caught.value).split("/input", 1)[1]

    return message


@pytest.fixture(scope="session")
def arrays():
    """A molecule's h1 and four-index (pq|rs)."""

    def unpack(system, dtype=float):
        h1 = np.array(system.kinetic, dtype) + np.diag(np.array(system.potential, dtype))
        eri = np.zeros((system.sites,) * 4, dtype)
        for (p, q, r, s), value in system.eri:
            for left in (p, q), (q, p):
                for right in (r, s), (s, r):
                    eri[left + right] = eri[right + left] = value
        return h1, eri

    return unpack
