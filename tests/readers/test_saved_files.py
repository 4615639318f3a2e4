"""Files as people save them, as we write them, and as accidents leave them."""

import gzip
import re
from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from numerics.errors import InputError
from numerics.readers import load_system, system_to_toml
from numerics.systems import AbstractSystem

ABSTRACT = AbstractSystem(
    kinetic=((F(0), F(-1, 3)), (F(-1, 3), F(2))),
    interaction=((F(1), F(1, 7)), (F(1, 7), F(1, 8))),
    density_operators=(((F(2), F(1)), (F(1), F(1))), ((F(0), F(-1)), (F(-1), F(1)))),
    potential=(F(1, 10**30), F(-5)),
    electrons=2,
)
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: ("# Schrödinger\n" + text.replace("-", "–") + "\x1a").encode("cp1252"),
    "carriage returns": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\t\n"),
    "markdown": "```toml\n{}```\n".format,
    "capitals": str.upper,
    "typeset": lambda text: re.sub('"(.*)"', r"“\1”", text).replace("-", "−").replace(" ", "\xa0"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", ["trimer.toml", "helium.toml", "h2.fcidump"])
def test_saved_differently(examples, load, name, way):
    text = (examples / name).read_text()
    assert load(SAVED[way](text), sites="as-given") == load(text, sites="as-given")


@pytest.mark.parametrize("name", ["trimer.toml", "ring.toml", "helium.toml", "h4.fcidump"])
def test_written_systems_read_back(examples, load, name):
    system = load_system(examples / name, digits=5)
    for variant in system, system.scaled(F(1, 3)), system.scaled(F(0)), replace(system, pair=()):
        again = load(system_to_toml(variant))
        assert again == variant
        assert again.positions == variant.positions


def test_an_abstract_space_reads_back(load):
    assert load(system_to_toml(ABSTRACT)) == ABSTRACT


def test_bad_abstract_spaces(refusal):
    assert "add up to 3" in refusal(system_to_toml(replace(ABSTRACT, electrons=3)))
    skew = replace(ABSTRACT, kinetic=((0, 1), (2, 0)))
    assert "kinetic: entries [1][0] and [0][1] differ" in refusal(system_to_toml(skew))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"# nothing\n", "empty"),
        (b"PK\x03\x04\x14\0\0\0", "binary"),
        (gzip.compress(b"sites = 2\n" * 99)[:-12], "cut short"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a = " + b"9" * 5000, "too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_not_a_system(refusal, content, message):
    assert message in refusal(content)


def test_not_a_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_system(tmp_path / "absent.toml")
    with pytest.raises(InputError, match="is a folder"):
        load_system(tmp_path)


DEBRIS = [
    *b'0 -1 1.5 1e400 1e-400 nan true "" "x" [] [[]] {} {a=1} 1979-05-27 999999999999'.split(),
    *(bytes([byte]) for byte in b"[]\"'=,./&*#^()\n \0\xff"),
    b"",
    "²٣".encode(),
]


@settings(max_examples=100)
@pytest.mark.parametrize("name", ["trimer.toml", "ring.toml", "grid", "h2.fcidump", "ab", "orb"])
@given(rng=st.randoms(use_true_random=True))
def test_mangled_files_load_or_are_refused(examples, load, name, rng):
    if name == "grid":
        text = (examples / "helium.toml").read_text().replace("40", "4")
    elif name == "ab":
        text = system_to_toml(ABSTRACT)
    elif name == "orb":
        dimer = load_system(examples / "dimer.toml")
        text = system_to_toml(replace(dimer, eri=(((1, 0, 0, 0), F(1)),), positions=(0, 1)))
    else:
        text = (examples / name).read_text()
    pieces = re.findall(rng.choice([rb"[\w.]+|\W", rb"= |[^=\n]+|\n"]), text.encode())
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(min(len(pieces), rng.choice([40, 10**6])))
        pieces[place] = rng.choice(rng.choice([DEBRIS, pieces]))
    try:
        system = load(b"".join(pieces[: rng.choice([None, None, None, place])]), sites="as-given")
    except InputError as error:
        assert re.match(r".*/input(:\d+)?: \S", str(error))
    else:
        assert load(system_to_toml(system)) == system
