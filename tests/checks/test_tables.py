"""Verdicts on tables, and what is said about them."""

from fractions import Fraction
from itertools import combinations

import pytest
from agreement import assert_agree

from pircheck import verify
from pircheck.algebra.logs import LogSum
from pircheck.tables.reader import parse_table

TWO = """records: a b
symbols: 4
{}
want a
a1,b1,a3+b2 | a2,b2,a4+b1
want b
b1,a1,b3+a2 | b2,a2,b4+a1"""
PAIRS = (
    "records: a b\nsymbols: 3\nshuffle: {}\nother records: swap\nwant a\na1,b1 | a2,b2 | a3+b1+b2"
)
BIASED = """records: a b
symbols: 1
shuffle: servers
other records: swap
want a
2/3: a1 | -
1/3: a1+b1 | b1"""


def checked(text, **options):
    return verify(parse_table(text), **options)


def test_the_two_by_two_table_holds_only_shuffled_and_sorted():
    report = assert_agree(parse_table(TWO.format("shuffle: symbols")))
    assert report and report.costs.download == 6 and not report.notes
    assert report.assumptions == {"shuffle": "symbols", "order": "sorted"}


@pytest.mark.parametrize(
    ("header", "cure"),
    [
        ("shuffle: symbols\norder: as-written", "`order: sorted`"),
        ("", "`shuffle: symbols`"),
        ("order: as-written", "`order: sorted` and `shuffle: symbols`"),
    ],
)
def test_a_cure_is_checked_and_named(header, cure):
    report = checked(TWO.format(header))
    assert report.checks["correctness"] and report.checks["privacy"].verdict == "fails"
    assert f"with {cure} the table is private" in report.notes[0]


def test_no_cure_is_offered_that_breaks_storage():
    assert not checked(TWO.format("server 1 stores: a1, b1, a3+b2, b3+a2")).notes


def test_mixing_is_private_against_pairs_and_permuting_is_not():
    assert checked(PAIRS.format("mix"), collude=2).costs.download == 5
    assert checked(PAIRS.format("mix"), collude=2)
    assert not checked(PAIRS.format("mix"), collude=3).checks["privacy"]
    permuted = checked(PAIRS.format("symbols"), collude=2)
    assert permuted.checks["privacy"].witness.details["servers"] == [3]
    assert "`shuffle: mix`" in permuted.notes[0]


def test_a_leak_is_told_in_the_tables_notation():
    report = checked(BIASED, leakage=True)
    witness = report.checks["privacy"].witness
    assert (
        str(witness)
        == "server 1 sees a1 (wanting a, line 6)\nwith probability 1/3 for a and 1/6 for b"
    )
    assert (report.leakage.max_ratio, report.leakage.sum_of_maxima) == (2, Fraction(7, 6))
    assert report.leakage.total_variation == Fraction(1, 6)
    assert report.leakage.mutual_information == LogSum([(2, Fraction(5, 6)), (3, Fraction(-1, 2))])


def test_a_key_table_and_its_costs():
    rows = "- | a1 | a2\na2+b1 | b1 | a1+b1\na1+b2 | a2+b2 | b2"
    report = checked(
        f"records: a b\nsymbols: 2\nshuffle: servers\nother records: swap\nwant a\n{rows}"
    )
    assert report
    costs = report.costs
    assert (costs.download, costs.expected_download, costs.alpha) == (
        3,
        Fraction(8, 3),
        Fraction(1, 3),
    )


def test_missing_symbols_are_named_with_their_line():
    report = checked(TWO.format("shuffle: symbols").replace("a3+b2", "a3+b3", 1))
    witness = report.checks["correctness"].witness
    assert (witness.details["missing"], witness.details["line"]) == (["a3"], 5)
    assert witness.details["databases"] == [{}, {"a3": 1, "b3": 1}]


def test_a_form_outside_the_stored_span():
    text = (
        "records: a b\nsymbols: 1\nserver 2 stores: {}\nother records: swap\nwant a\na1, b1 | a1+b1"
    )
    assert checked(text.format("a1+b1"))
    witness = checked(text.format("a1")).checks["storage"].witness
    assert "server 2 is asked for a1+b1 and holds only a1" in str(witness)


def test_idle_downloads_are_noted_and_still_counted():
    report = checked("records: a\nsymbols: 1\nwant a\na1 | a1")
    assert report.costs.download == 2
    assert "line 4: a is decoded without a1 (server 2)" in report.notes[0]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("download: 6", "holds"),
        ("download: 5", "fails"),
        ("download: 7", "fails"),
        ("rate: 2/3", "holds"),
        ("rate: 0.667", "fails"),
    ],
)
def test_claims_are_compared_exactly(claim, verdict):
    assert checked(TWO.format(f"shuffle: symbols\n{claim}")).verdict == verdict


def test_explain_shows_each_symbol():
    assert (
        "  a3 = (a3+b2) + (b2)" in checked(TWO.format("shuffle: symbols"), explain=True).explanation
    )


def test_coefficients_are_in_the_field():
    text = "records: a b\nsymbols: 1\nfield: {}\nwant a\na1+b1, a1-b1\nwant b\na1+b1, a1-b1"
    assert [checked(text.format(q)).verdict for q in (2, 3, 4, 5)] == ["fails", "holds"] * 2


def graphs(first, second, shuffle="symbols"):
    """Each edge is a sum of two symbols, so privacy is isomorphism of the two graphs."""
    a, b = (", ".join(f"a{u + 1}+a{v + 1}" for u, v in edges) for edges in (first, second))
    text = f"records: a b\nsymbols: 81\nshuffle: {shuffle}\nwant a\n{a}\nwant b\n{b}"
    return checked(text).checks["privacy"].verdict


def cycles(*lengths):
    starts = [sum(lengths[:j]) for j in range(len(lengths))]
    return [
        (s + i, s + (i + 1) % m) for s, m in zip(starts, lengths, strict=True) for i in range(m)
    ]


def renamed(edges):
    return sorted(((7 * u + 3) % 81, (7 * v + 3) % 81) for u, v in edges)


def torus(steps):
    pairs = combinations(range(16), 2)
    return [(u, v) for u, v in pairs if ((u // 4 - v // 4) % 4, (u - v) % 4) in steps]


ROOK = torus({(0, 1), (0, 2), (0, 3), (1, 0), (2, 0), (3, 0)})
SHRIKHANDE = torus({(0, 1), (0, 3), (1, 0), (3, 0), (1, 1), (3, 3)})
PRISM = [*cycles(40, 40), *((i, i + 40) for i in range(40))]
MOEBIUS = [*cycles(80), *((i, i + 40) for i in range(40))]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (cycles(6), cycles(3, 3)),
        (ROOK, SHRIKHANDE),
        (PRISM, MOEBIUS),
        (cycles(*[3] * 27), cycles(*[3] * 25, 6)),
    ],
)
def test_regular_graphs_that_colour_refinement_cannot_tell_apart(first, second):
    assert graphs(first, renamed(first)) == graphs(second, renamed(second)) == "holds"
    assert graphs(first, renamed(second)) == "fails"


def test_a_highly_symmetric_query():
    complete = list(combinations(range(16), 2))
    assert graphs(complete, renamed(complete)) == "holds"


def test_under_mix_only_linear_relations_matter():
    path, star = [(i, i + 1) for i in range(40)], [(0, i + 1) for i in range(40)]
    assert (graphs(path, star), graphs(path, star, "mix")) == ("fails", "holds")
    assert graphs(cycles(4, 8), renamed(cycles(8, 4)), "mix") == "holds"
    assert graphs(PRISM, renamed(PRISM), "mix") == "holds"
    assert graphs(cycles(4, 8), cycles(6, 6), "mix") == "fails"
