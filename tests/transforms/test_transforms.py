from fractions import Fraction

import pytest
from agreement import assert_agree

from pircheck import (
    Database,
    InputError,
    Scheme,
    assert_holds,
    average,
    emulate,
    load,
    merge,
    repeat,
    verify,
)
from pircheck.tables.reader import parse_table


@pytest.mark.parametrize("name", ["smallservers", "sunjafar", "perserver", "symmetric"])
def test_repeating_scales_the_download_and_not_the_upload(name):
    base = load(name, n=2, k=2)
    before, after = assert_holds(base).costs, assert_holds(repeat(base, 5)).costs
    assert (after.download, after.total_storage) == (5 * before.download, 5 * before.total_storage)
    assert after.upload == before.upload


def test_merging_saves_servers_and_upload():
    base = load("perserver", k=2, R=6, s=2, t=3)
    before, merged = assert_holds(base).costs, assert_agree(merge(base))
    assert merged and merged.parameters["n"] == 3
    assert (merged.costs.download, merged.costs.total_storage) == (
        before.download,
        before.total_storage,
    )
    assert merged.costs.upload_bits * 3 == before.upload_bits
    assert assert_holds(merge(base, [[0, 3]])).parameters["n"] == 8


def test_servers_with_different_queries_are_not_merged():
    assert merge(load("chor", k=2)).servers == 2
    with pytest.raises(InputError, match="do not always get the same query"):
        merge(load("chor", k=2), [[0, 1]])


def test_a_table_can_be_merged():
    table = parse_table("records: a b\nsymbols: 1\nother records: swap\nwant a\na1+b1 | a1+b1 | b1")
    assert verify(merge(load(table))).parameters["n"] == 2


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("smallservers", {"n": 3, "k": 2}),
        ("chor", {"k": 3}),
        ("manyserver", {"k": 2, "R": 2}),
        ("perserver", {"k": 2, "R": 2, "s": 1, "t": 2}),
        ("secretshared", {"n": 3, "k": 2, "T": 1, "q": 4, "R": 2}),
        ("symmetric", {"n": 2, "k": 2}),
    ],
)
def test_averaging_makes_the_worst_case_the_expected_one(name, sizes):
    base = load(name, **sizes)
    before, after = assert_holds(base).costs, assert_holds(average(base))
    copies = Fraction(after.parameters["R"], base.database.R)
    assert after.costs.download == before.expected_download * copies
    assert after.costs.upload == before.upload


def test_averaging_construction_3_gives_construction_6():
    assert (
        assert_agree(average(load("smallservers", n=3, k=2))).costs
        == verify("averaging", n=3, k=2).costs
    )


@pytest.mark.parametrize("name", ["sunjafar", "tiansunchen"])
def test_averaging_refuses_what_it_does_not_fit(name):
    with pytest.raises(InputError, match="averaging does not fit"):
        average(load(name, n=3, k=3))


def test_a_transformation_does_not_hide_a_leak():
    X = Database(2, 1)
    leaky = Scheme(1, X, lambda rng, want: [(want, rng.randrange(2))], lambda r, q: X[q[0]][0])
    for derived in (repeat(leaky, 2), merge(leaky), average(leaky), emulate(leaky, [[1]])):
        assert verify(derived).checks["privacy"].verdict == "fails"


def test_emulating_three_servers_on_a_three_pir_code():
    code = [[1, 0], [0, 1], [1, 1], [1, 0], [0, 1]]
    report = assert_agree(emulate(load("smallservers", n=3, k=2), code), recovery_sets=3)
    assert report and report.costs.storage_overhead == Fraction(5, 2)
    with pytest.raises(InputError, match="only 2 disjoint recovery sets"):
        emulate(load("smallservers", n=3, k=2), code[:4])
