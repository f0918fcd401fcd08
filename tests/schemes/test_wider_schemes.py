"""Each scheme holds at its threshold and its published cost, and fails one step past it."""

from fractions import Fraction as F

import pytest

from pircheck import assert_holds, verify

THRESHOLDS = [
    ("secretshared", {"n": 4, "k": 3, "T": 2}, F(2, 4), {"collude": 2}, {"collude": 3}, "privacy"),
    (
        "secretshared",
        {"n": 5, "k": 2, "T": 3, "q": 8},
        F(2, 5),
        {"collude": 3},
        {"collude": 4},
        "privacy",
    ),
    ("sunjafar-colluding", {"n": 3, "k": 2}, F(3, 5), {"collude": 2}, {"collude": 3}, "privacy"),
    ("sunjafar-colluding", {"n": 3, "k": 3}, F(9, 19), {"collude": 2}, {"collude": 3}, "privacy"),
    (
        "sunjafar-colluding",
        {"n": 4, "k": 2, "T": 3},
        F(4, 7),
        {"collude": 3},
        {"collude": 4},
        "privacy",
    ),
    ("sunjafar", {"n": 3, "k": 3}, F(9, 13), {}, {"collude": 2}, "privacy"),
    ("sunjafar-recursive", {"n": 3, "k": 3}, F(9, 13), {}, {"collude": 2}, "privacy"),
    ("starproduct", {"n": 5, "k": 2, "T": 2}, F(2, 5), {"collude": 2}, {"collude": 3}, "privacy"),
    ("starproduct", {"n": 5, "k": 2, "kappa": 3}, F(2, 5), {}, {"collude": 2}, "privacy"),
    (
        "symmetric",
        {"n": 3, "k": 3},
        F(2, 3),
        {"symmetric": True},
        {"symmetric": True, "masks": 0},
        "database_privacy",
    ),
    ("shamir", {"n": 4, "k": 3}, F(1, 4), {"silent": 2}, {"silent": 3}, "robustness"),
    (
        "shamir",
        {"n": 5, "k": 2, "T": 2},
        F(1, 5),
        {"silent": 2, "collude": 2},
        {"silent": 3},
        "robustness",
    ),
    ("multirecord", {"n": 2, "k": 3}, F(4, 5), {}, {"collude": 2}, "privacy"),
    ("sideinformation", {"k": 5, "M": 2}, F(1, 3), {}, {"symmetric": True}, "database_privacy"),
    ("tiansunchen", {"n": 3, "k": 3}, F(2, 3), {}, {"bias": 2}, "privacy"),
    (
        "chor-parity",
        {"n": 4, "k": 6},
        F(1, 4),
        {"recovery_sets": 2},
        {"recovery_sets": 3},
        "pir_code",
    ),
    ("shah-linear", {"k": 2}, F(3, 8), {}, {"collude": 2}, "privacy"),
    ("shah-exponential", {"k": 3, "R": 2}, F(2, 3), {}, {"silent": 1}, "robustness"),
]


@pytest.mark.parametrize(("name", "sizes", "rate", "at", "past", "check"), THRESHOLDS)
def test_threshold(name, sizes, rate, at, past, check):
    assert assert_holds(name, **sizes, **at).costs.rate == rate
    report = verify(name, **sizes, **past)
    assert [own for own, result in report.checks.items() if not result] == [check]
    assert report.checks[check].witness


@pytest.mark.parametrize(
    ("R", "k", "stored"), [(2, 2, 2), (2, 3, 2), (4, 2, 4), (3, 2, 4), (1, 3, 2)]
)
def test_exponentially_many_servers(R, k, stored):
    report = assert_holds("shah-exponential", R=R, k=k)
    assert report.parameters["n"] == (R + 1) ** (k - 1)
    assert (report.costs.download, report.costs.per_server_storage) == (R + 1, stored)


def test_coded_storage_overhead():
    assert assert_holds("starproduct", n=4, k=2).costs.storage_overhead == 2
    assert assert_holds("chor-parity", n=5, k=4).costs.storage_overhead == F(5, 4)


def test_biased_keys_trade_privacy_for_download():
    uniform = assert_holds("tiansunchen", n=2, k=2, leakage=True)
    assert (uniform.leakage.max_ratio, uniform.leakage.mutual_information) == (1, 0)
    biased = verify("tiansunchen", n=2, k=2, bias=3, leakage=True)
    assert biased.verdict == "fails" and biased.costs.expected_download == F(5, 4)
    assert (biased.leakage.max_ratio, biased.leakage.sum_of_maxima) == (3, F(3, 2))
