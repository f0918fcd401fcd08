from fractions import Fraction

import pytest

import pircheck
from pircheck.algebra.formula_parser import parse_condition
from pircheck.clock import Clock
from pircheck.search.cases import sizes_in_order
from pircheck.search.refute import examine
from pircheck.search.statement import MEASURES, parse_statement

WITHIN = "download <= R+1"
CASES = [
    # Lower bounds on the download, which is 3 at best for (2, 2, 2).
    ("download >= 3", "", (2, 2, 2), "holds"),
    ("download > 3", "", (2, 2, 2), "fails"),
    ("download > 5/2", "", (2, 2, 2), "holds"),
    ("3.01 <= download", "", (2, 2, 2), "fails"),
    ("download >= R + log2(3)", "", (2, 2, 2), "fails"),
    ("download >= log2(7)", "", (2, 2, 2), "holds"),
    ("download >= -1", "", (2, 2, 2), "holds"),
    ("download >= 10^30", "", (2, 2, 2), "fails"),
    ("download >= R+1", "", (3, 1, 2), "fails"),
    ("download >= k*R", "", (1, 3, 2), "holds"),
    ("download >= ceil(R*(1-1/n^k)/(1-1/n))", "", (2, 3, 4), "holds"),
    ("download >= 6", "download != 3 and download != 4", (2, 2, 2), "fails"),
    ("download >= 5", "download != 3 and download != 4", (2, 2, 2), "holds"),
    # Upper bounds speak of every scheme, wasteful ones too.
    ("download <= k*R", "", (2, 2, 2), "fails"),
    ("download <= 3", WITHIN, (2, 2, 2), "holds"),
    ("download < 3", WITHIN, (2, 2, 2), "fails"),
    ("download < 5", "download <= 5", (3, 3, 2), "fails"),
    ("download = R+1", WITHIN, (2, 3, 1), "holds"),
    ("download = R+1", WITHIN, (2, 1, 1), "fails"),
    ("R < download <= 2*R if download < 5", "", (2, 2, 2), "holds"),
    ("expected_download >= 7/4", "", (2, 3, 1), "holds"),
    ("expected_download > 7/4", "", (2, 3, 1), "fails"),
    ("expected_download >= 3/2", "", (4, 2, 1), "holds"),
    ("expected_download >= 1.76", "download >= 5", (2, 3, 1), "fails"),
    ("expected_download > 3", "download = 5", (2, 3, 1), "fails"),
    ("expected_download > 7/4", "download = 5", (2, 3, 1), "undecided"),
    ("expected_download <= 2", WITHIN, (2, 3, 1), "holds"),
    ("expected_download < 2", WITHIN, (2, 3, 1), "fails"),
    ("expected_download <= 50", "", (2, 3, 1), "fails"),
    ("alpha <= (R+1)/(k*R+1)", "download = R+1", (3, 3, 2), "holds"),
    ("alpha <= (R+1)^(1-k)", WITHIN, (5, 3, 1), "holds"),
    ("alpha < (R+1)^(1-k)", WITHIN, (5, 3, 1), "fails"),
    ("alpha <= (R+1)/(k*R+1)", "", (4, 3, 1), "fails"),
    ("alpha <= 1", "", (9, 9, 9), "holds"),
    ("alpha < 1", "", (1, 1, 1), "fails"),
    ("alpha < 1", "", (1, 2, 1), "holds"),
    ("alpha <= 0.999", "download = R+1", (2, 1, 1), "fails"),
    ("alpha > 0", WITHIN, (2, 3, 1), "fails"),
    ("alpha >= 1/2", "", (1, 1, 1), "fails"),
    ("alpha >= 1", "download <= R", (2, 1, 2), "holds"),
    ("server_download <= 1", WITHIN, (3, 3, 2), "holds"),
    ("server_download <= 1", WITHIN, (2, 2, 1), "fails"),
    ("server_download <= 2", "download <= R+2", (3, 4, 2), "holds"),
    ("server_download <= 2", "download <= R+2", (3, 3, 1), "fails"),
    ("server_download < 1", WITHIN, (3, 3, 2), "fails"),
    ("server_download <= 9", "", (2, 2, 1), "fails"),
    ("server_download >= 2", "", (2, 2, 2), "holds"),
    ("server_download >= 2", "", (3, 2, 2), "fails"),
    ("server_download >= 1", "", (3, 2, 2), "holds"),
    ("server_download >= 2", "download >= 4", (3, 2, 1), "holds"),
    ("server_download >= 2", "download >= 3", (3, 2, 1), "fails"),
    ("server_download <= 0", WITHIN, (1, 3, 1), "vacuous"),
    ("download >= 9", "k >= 3", (2, 2, 2), "excluded"),
    ("download >= 9", "n > 1 and download <= n/(n-1)", (1, 2, 2), "excluded"),
    ("download >= n/(n-1)", "", (1, 2, 2), "undecided"),
    ("download <= 10^30", "", (2, 2, 2), "undecided"),
]


@pytest.mark.parametrize(("text", "assume", "size", "verdict"), CASES)
def test_statement(text, assume, size, verdict):
    statement = parse_statement(text, (assume,) * bool(assume))
    finding = examine(statement, *size, None, Clock())
    assert (finding.verdict, finding.covers) == (verdict, "any")
    assert bool(finding.evidence) == (verdict == "holds")
    if verdict == "fails":
        report = pircheck.verify(finding.scheme)
        values = dict(zip("nkR", size, strict=True))
        values |= {name: Fraction(getattr(report.costs, name)) for name in MEASURES}
        assert report
        assert not parse_condition(text, values).holds(values)
        assert not assume or parse_condition(assume, values).holds(values)


def test_a_linear_proof_is_labelled():
    statement = parse_statement("alpha <= 1/3")
    assert examine(statement, 2, 3, 1, "linear", Clock())[:2] == ("holds", "linear")
    statement = parse_statement("alpha <= 1/2")
    assert examine(statement, 3, 3, 1, None, Clock())[:2] == ("holds", "linear")
    assert examine(statement, 3, 3, 1, "any", Clock()).verdict == "undecided"


def test_cases_go_from_small_to_large():
    order = [tuple(case.values()) for case in sizes_in_order([2, 3], [2, 3], [1, 2])]
    assert order[:5] == [(2, 2, 1), (3, 2, 1), (2, 3, 1), (3, 3, 1), (2, 2, 2)]


RANGES = ["--n", "2..3", "--k", "2..3", "--R", "1..2", "--jobs", 1]


def test_the_smallest_counterexample(cli, tmp_path):
    out = tmp_path / "small.pir"
    ran = cli("refute", "download >= n/(n-1)*R", *RANGES, "--out", out, "--json")
    assert (ran.code, ran.json["verdict"]) == (1, "fails")
    assert ran.json["counterexample"].items() >= {"n": 2, "k": 2, "R": 2}.items()
    verified = cli("verify", "--scheme", out, "--json")
    assert (verified.code, verified.json["costs"]["download"]) == (0, 3)
    assert cli("refute", "download >= R", *RANGES, "--out", out).code == 2


def test_no_counterexample_reports_what_is_covered(cli):
    ran = cli("refute", "download >= n/(n-1)*R", "--assume", "k >= ceil(R/(n-1))+1", *RANGES)
    assert ran.code == 0
    for line in ("n = 2..3, k = 2..3, R = 1..2", "class: any", "7 of 8", "assumptions: 1"):
        assert line in ran.out


def test_undecided_cases_are_listed(cli):
    ran = cli("refute", "download > R", "--n", "2,99", "--k", 2, "--R", 1, "--jobs", 1, "--json")
    assert (ran.code, ran.json["verdict"]) == (3, "undecided")
    assert [case["n"] for case in ran.json["undecided"]] == [99]
    ran = cli("refute", "download > R", *RANGES, "--timeout", "1e-9", "--json")
    assert (ran.code, len(ran.json["undecided"])) == (3, 8)


@pytest.mark.parametrize(
    ("statement", "assume", "place"),
    [
        ("download >= __import__('os')", "", "__import__"),
        ("download >= n R", "", "R"),
        ("2*download >= R", "", "download"),
        ("download >= alpha", "", "alpha"),
        ("download != R", "", "download"),
        ("n >= 2", "", "n"),
        ("download >= R or alpha <= 1", "", "download"),
        ("download >= 1/(n-n)", "", "1/"),
        ("download >= R", "k > 1 and alpha <= 1", "alpha"),
        ("download >= R", "1 + download <= R", "download"),
        ("download >= R", "2 divides download", "download"),
    ],
)
def test_a_bad_statement_gets_a_caret(cli, statement, assume, place):
    ran = cli("refute", statement, *["--assume", assume] * bool(assume), *RANGES)
    *_, shown, caret = ran.err.splitlines()
    assert ran.code == 2
    assert shown[caret.index("^") :].startswith(place)


def test_assumptions_that_exclude_every_case(cli):
    ran = cli("refute", "download >= R", "--assume", "k > 9", *RANGES)
    assert ran.code == 2
    assert "no case" in ran.err
