import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sampler import InputError
from sampler.files.lattice_file import parse_lattice

BONDS = ((0, 1, 1.0), (1, 2, 0.5), (2, 3, 2.0))
PLAIN = "0 1\n1 2 0.5\n2 3 2\n"
ISLE = """!lattice
name: chain
nt: 0
adjacency:
- [0, 1]
- [1, 2]
- [3, 2]
- [2, 1]
hopping: [1, 9, 2., 5e-1]
positions: [[0, 0, 0], [1, 0, 0], [2, 0, 0], [3, 0, 0]]
"""
NSL = """HMC: {Nconf: 10}
system:
  nions: 4
  Nt: 16
  beta: 2.
  U: 18.
  hopping: [1, 0.5, 2]
  adjacency: [[0, 1], [1, 2], [2, 3]]
"""
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


def parse(content):
    return parse_lattice(content if isinstance(content, bytes) else content.encode(), "mine.txt")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", [PLAIN, ISLE, NSL], ids=["bonds", "isle", "nsl"])
def test_encodings_and_line_endings(text, ending, encoding):
    assert parse(text.replace("\n", ending).encode(encoding))[0].bonds == BONDS


@pytest.mark.parametrize(
    "text",
    [
        "i,j,strength\n0,1,\n1,2,0.5\n2,3,2",
        "My chain of 4 sites\n\nfrom\tto\tt\n0\t1\t1\n\n1\t2\t.5\n2\t3\t2.0\n\n",
        "# comment\n0 1 # first\n  1   2  5e-1\n2 3 2\n3 2 2\n",
        "sep=;\n0;1;1\n1;2;0,5\n2;3;2\n",
        '"a","b","c"\n"0","1","1"\n"1","2","0,5"\n"2","3","2"\n',
        "1 2\n2 3 0.5\n3 4 2\n",
        "0.0 1.0 1.0\n1.0 2.0 0.5\n2.0 3.0 2.0\n",
    ],
)
def test_bond_lists_as_people_save_them(text):
    assert parse(text)[0].bonds == BONDS


def test_couplings_come_with_the_file():
    assert parse(NSL)[1] == {"n_t": 16, "beta": 2, "u": 18}
    assert parse(ISLE)[1] == {}
    assert parse(ISLE.replace("nt: 0", "nt: 12"))[1] == {"n_t": 12}


def test_a_single_site():
    lattice, _ = parse("!lattice\nadjacency: []\nhopping: 1\npositions: [[0, 0]]")
    assert (lattice.n_sites, lattice.bonds) == (1, ())


@pytest.mark.parametrize(
    "content, words",
    [
        ("0 1\n1 1\n", "line 2: site 1 is bonded to itself"),
        ("0 1\n\n1 -2\n", "line 3: site -2 is out of range"),
        ("0 1\n1 5000\n", "line 2: site 5000 is out of range"),
        ("0 1 nan\n", "line 1: .* finite"),
        ("0 1\n1 2 1e999\n", "line 2: .* finite"),
        ("0 1\n1 2.5\n", "line 2: .* whole number"),
        ("0 l\n1 2\n", "line 1: .* whole number"),
        ("0 1 1 1\n", "line 1: .* not 4"),
        ("0 1 1\n1 0 2\n", "line 2: .* another strength"),
        ("0 1\n1 3\n", "site 2 is in no bond"),
        ("strength,i,j\n1,0,1\n", "in that order"),
        ("1 2\n2 3\n3 1\n", "sign problem.*1–2–3–1"),
        ("only words\n", "no bond"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not text"),
        pytest.param(b"0 1\n" * 2**19, "limit of 1 MiB", id="large"),
        pytest.param(ISLE + LAUGHS, "aliases", id="aliases"),
        pytest.param("adjacency: " + "[" * 5000, "nest", id="nesting"),
        (ISLE.replace("[3, 2]", "[4, 2]"), "line 7.* out of range"),
        (ISLE.replace("[3, 2]", "[2, 2]"), "line 7.* itself"),
        (ISLE.replace("9,", ".inf,"), "line 9.* finite"),
        (ISLE.replace("9,", ""), "3 strengths for 4 pairs"),
        (ISLE.replace("hopping", "hoping"), "did you mean 'hopping'"),
        (ISLE.replace("[0, 1]", "[0, 1"), "line .*bad YAML"),
        (NSL + "  mu: 0.3\n", "mu = '0.3' is not supported"),
        (NSL.replace("nions: 4", "nions: 1e9"), "from 1 to 1,000"),
    ],
)
def test_bad_files_are_refused_with_the_cause(content, words):
    with pytest.raises(InputError, match=f"^mine.txt: .*{words}"):
        parse(content)


@given(st.sets(st.frozensets(st.integers(0, 7), min_size=2, max_size=2), min_size=1))
def test_a_lattice_is_bipartite_or_has_the_odd_cycle_named(pairs):
    text = f"adjacency: {[list(pair) for pair in pairs]}\nhopping: 1\npositions: {[[0, 0]] * 8}"
    try:
        energies = parse(text)[0].spectrum[0]
    except InputError as error:
        cycle = [int(site) for site in re.search(r"sites (\S+) form", str(error))[1].split("–")]
        assert len(cycle) % 2 == 0  # Its first site is repeated.
        assert all(frozenset(cycle[i : i + 2]) in pairs for i in range(len(cycle) - 1))
    else:
        assert energies == pytest.approx(-np.flip(energies), abs=1e-12)


@given(st.sampled_from([PLAIN, ISLE, NSL]), st.integers(0, 150), st.text("[]{}:,-&*!\n 09e.a"))
def test_damage_gives_a_lattice_or_one_line(text, place, damage):
    try:
        lattice, _ = parse(text[:place] + damage + text[place + 2 :])
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(lattice.drawing).all()
