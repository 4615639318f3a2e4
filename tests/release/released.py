"""The fixtures that `make_fixtures.py` stored."""

import json
from pathlib import Path


def released(name):
    return json.loads((Path(__file__).parent / "fixtures" / f"{name}.json").read_text("utf-8"))
