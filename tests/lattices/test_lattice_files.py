import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sampler import InputError
from sampler.lattices.readers.lattice_file import parse_lattice
from sampler.notes import collected_notes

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
XYZ = """6
butadiene
C 0.00 0.00 0
H -0.93 0.55 0
C 1.16 0.67 0
C 2.45 0.00 0
C 3.61 0.67 0
H 4.54 0.12 0
"""
TABLES = ["t,i,j\n1,0,1\n2,1,2\n", ",0,1\n0,0,2\n1,2,0\n", "0 1 {}\n1 2 {'weight': 2}\n"]
LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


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
        "i,j,strength\n0,1,1\n1,2,0.5\n2,3,2",
        "My chain of 4 sites\n\nfrom\tto\tt\n0\t1\t1\n\n1\t2\t.5\n2\t3\t2.0\n\n",
        "# comment\n0 1 # first\n  1   2  5e-1\n2 3 2\n3 2 2\n",
        "sep=;\n0;1;1\n1;2;0,5\n2;3;2\n",
        '"a","b","c"\n"0","1","1"\n"1","2","0,5"\n"2","3","2"\n',
        "1 2\n2 3 0.5\n3 4 2\n",
        "0 1 {}\n1 2 {'weight': 0.5}\n2 3 {'colour': 'red', 'weight': np.float64(2.0)}\n",
        "(0, 0) (0, 2) {}\n(0, 2) (0, 10) {'weight': 0.5}\n(0, 10) (1, 0) {'weight': 2}\n",
        '"hopping\n(eV)",i,j\n1,0,1\n0.5,1,2\n2,2,3\n',
        "strength,i,j\n1,0,1\n0.5,1,2\n2,2,3\n",
        ",source,target,weight\n0,0,1,1\n1,1,2,0.5\n2,2,3,2\n",
        'A title\n\nlabel,Site 2,t (eV),Site 1\n"C1, C2",2,1,1\nsecond one,3,"0,5",2\n,4,2,3\n',
        "from\tto\tkind\thopping\n0\t1\tlong bond\t1\n1\t2\t\t0,5\n2\t3\tx\t2\n",
        "# i j length t\n0 1 1.4 1\n1 2 1.4 0.5\n2 3 1.4 2\n",
        "Bonds from site to site\n0 1\n1 2 0.5\n2 3 2\n",
        "0 1 0 0\n1 0 0.5 0\n0 0.5 0 2\n0 0 2 0\n",
        "Hopping\n0;1;0;0\n1;0;0,5;0\n0;0,5;0;2\n0;0;2;0\n",
        "0\t1\t0\t0\n1\t0\t0,5\t0\n0\t0,5\t0\t2\n0\t0\t2\t0\n",
        ",0,1,2,3\n0,0,1,0,0\n1,1,0,0.5,0\n2,0,0.5,0,2\n3,0,0,2,0\n",
        "0,1,2,3\n0,1,0,0\n1,0,0.5,0\n0,0.5,0,2\n0,0,2,0\n",
        ",a,b,c,d\na,0,1,0,0\nb,1,0,0.5,0\nc,0,0.5,0,2\nd,0,0,2,0\n",
        "a,b,c,d\n0,1,0,0\n1,0,0.5,0\n0,0.5,0,2\n0,0,2,0\n",
        "0 (1+0j) 0 0\n(1+0j) 0 0.5 0\n0 0.5 0 2\n0 0 2 0\n",
        "0.0 1.0 1.0\n1.0 2.0 0.5\n2.0 3.0 2.0\n",
    ],
)
def test_bond_lists_as_people_save_them(text):
    assert parse(text)[0].bonds == BONDS


@pytest.mark.parametrize(
    "text, bonds",
    [
        ("0 1\n1 0", [(0, 1, 1)]),
        ("0 1\n2 0", [(0, 1, 1), (0, 2, 1)]),
        ("0 -2.7\n-2.7 0", [(0, 1, -2.7)]),
        ("0 1 0\n1 0 1\n0 1 0", [(0, 1, 1), (1, 2, 1)]),
        ("0 1 3\n2 0 1\n3 1 0", [(0, 1, 3), (0, 2, 1)]),
        ("i,j,J\n0,1,3", [(0, 1, 3)]),
        ("i,j,kind\n0,1,single", [(0, 1, 1)]),
        ("id,source,target\n1,0,1\n2,1,2", [(0, 1, 1), (1, 2, 1)]),
    ],
)
def test_a_small_table_is_a_bond_list_if_it_can_be_one(text, bonds):
    assert list(parse(text)[0].bonds) == bonds


@pytest.mark.parametrize("dtype", [float, ">f4", complex])
def test_npy(dtype):
    assert parse(npy(parse(PLAIN)[0].matrix().astype(dtype)))[0].bonds == BONDS


def test_the_carbons_of_a_molecule_are_bonded_by_distance():
    for text in (XYZ, XYZ.replace("butadiene", ""), XYZ.replace("C ", "6 "), XYZ * 2):
        assert parse(text)[0].bonds == ((0, 1, 1), (1, 2, 1), (2, 3, 1))


@pytest.mark.parametrize(
    "text, words",
    [
        (ISLE + "colour: red\n", "unknown key 'colour'"),
        (NSL + "  Nt: 16.0\n", "'Nt' appears again on line 9"),
        (NSL.replace("beta", "Beta"), "did you mean 'beta'"),
        ("i,j,length\n0,1,1.4", "'length', is read as the bonds' strength"),
        ("i,j,length,J\n0,1,1.4,2", "not used: 'length', 'J'. No column"),
        ("0 1 {'J': 2}", "['J'] is not used"),
        ("0 2\n2 0", "hopping matrix"),
        ("1 2", "counts them from 0"),
    ],
)
def test_what_was_passed_over_or_decided_gets_a_note(text, words):
    with collected_notes() as notes:
        parse(text)
    assert [words in note for note in notes] == [True]


@pytest.mark.parametrize("cell", ["", "#DIV/0!", "#N/A", "#WERT!", "#####", "NaN"])
@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "table",
    [
        "i,j,strength\n0,1,2\n1,2,{}\n2,3,2",
        "a,b,J\n0,1,2\n1,2,{}\n2,3,2",
        "t,i,j\n2,0,1\n{},1,2\n2,2,3",
        "0,1,3\n2,3,2\n1,2,{}\n3,4,2",
        "0,1,2\n2,0,2\n1,2,{}",
    ],
)
def test_a_strength_that_is_no_number_is_refused_by_row(table, separator, cell):
    with pytest.raises(InputError, match=r"line 3: .*strength"):
        parse(table.replace(",", separator).format(cell))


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
        ("strength,x,y\n1,0,1\n", "in that order"),
        ("1 2\n2 3\n3 1\n", "sign problem.*1–2–3–1"),
        ("0 1 {'weight': 'x'}\n", "line 1: .* finite"),
        ("0 1 {}\n1 2 {\n2 3 {}", "line 2: expected two nodes"),
        ("t,i,j\n0,5,0,1\n", "line 2: 4 values, but 3 column names"),
        ("i,j,t,weight\n0,1,1,2\n", "both 't' and 'weight'"),
        ("i,j,J\n0,1,2\n1,2,2x\n", "line 3: .* finite"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 2 0", r"symmetric, but \(2, 3\)"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 l\n0 0 1 0", "line 3: 'l' is no number"),
        ("n/a,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0", "line 1: 'n/a' is no number"),
        ("0,1,0,0\n1,0,1,0\n0,1,0,(2)\n0,0,(2),0", r"line 3: '\(2\)' is no number"),
        ("0 1 0 0\n1 0 1 0\n0 1 0 1", "3 rows of 4 values"),
        pytest.param(npy(np.array([[0, 1j], [-1j, 0]])), "must be real", id="complex"),
        pytest.param(npy(np.array([[None]])), "not object", id="pickle"),
        pytest.param(npy(np.zeros((4, 4)))[:-8], "too short", id="cut"),
        pytest.param(npy(np.zeros((4, 4)))[:30], "damaged", id="header"),
        (XYZ.replace("H 4", "N 4"), "line 8: .* only C and H"),
        (XYZ.replace("6\n", "5\n"), "announces 5 atoms, but 6"),
        (XYZ.replace("6\n", "7\n"), "announces 7 atoms, but 6"),
        ("2\nin bohr\nC 0 0 0\nC 2.6 0 0", "2.6 apart.* ångström"),
        (NSL + "  Nt: 8\n", "line 9: the key 'Nt' has two different values"),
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


@given(
    st.sampled_from([PLAIN, ISLE, NSL, XYZ, *TABLES]),
    st.integers(0, 150),
    st.text("[]{}:,-&*!\n 09e.a"),
)
def test_damage_gives_a_lattice_or_one_line(text, place, damage):
    try:
        lattice, _ = parse(text[:place] + damage + text[place + 2 :])
    except InputError as error:
        assert len(str(error).splitlines()) == 1
    else:
        assert np.isfinite(lattice.drawing).all()
