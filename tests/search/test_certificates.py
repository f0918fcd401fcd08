"""The kernel accepts what the search writes, and nothing that is false."""

import copy
import json
from fractions import Fraction
from functools import cache

import pytest

from pircheck import kernel
from pircheck.search import search

QUESTIONS = {
    "capacity": ((2, 3, 4), {"minimize": "download"}),
    "capacity-alpha": ((2, 3, 1), {"maximize": "alpha"}),
    "lengths": ((3, 3, 1), {"minimize": "expected_download"}),
    "lengths-alpha": ((5, 3, 2), {"maximize": "alpha"}),
    "linear": ((2, 4, 1), {"maximize": "alpha", "method": "linear"}),
    "linear-download": ((2, 2, 2), {"minimize": "download", "method": "linear"}),
    "storage": ((4, 3, 1), {"minimize": "expected_download", "storage": 1}),
}
each = pytest.mark.parametrize("name", QUESTIONS)


@cache
def _certificate(name):
    size, options = QUESTIONS[name]
    return search(*size, **options).evidence.certificate


def certificate(name):
    return copy.deepcopy(_certificate(name))


def rejected(proof):
    with pytest.raises(kernel.Rejected):
        kernel.check(proof)
    return True


@each
def test_accepted(name):
    proof = certificate(name)
    assert proof["kind"] == "search-" + name.split("-")[0]
    proved = kernel.check(proof)
    assert proved.bound == Fraction(proof["bound"])
    assert ("linear or not" in proved.statement) == name.startswith(("capacity", "lengths"))


@each
def test_a_slightly_stronger_bound(name):
    proof = certificate(name)
    step = Fraction(1 if proof["claim"].endswith(">=") else -1, 10**15)
    assert rejected({**proof, "bound": str(Fraction(proof["bound"]) + step)})


@each
def test_fewer_records(name):
    proof = certificate(name)
    proof["parameters"]["k"] = 1 if name == "linear-download" else proof["parameters"]["k"] - 1
    assert rejected(proof)


@each
def test_no_rows_or_changed_multipliers(name):
    proof = certificate(name)
    assert rejected({**proof, "rows": []})
    for row in proof["rows"]:
        row["multiplier"] = str(-Fraction(row["multiplier"]))
    assert rejected(proof)


@pytest.mark.parametrize("name", ["capacity", "capacity-alpha"])
def test_each_row_counts(name):
    proof = certificate(name)
    for i, row in enumerate(proof["rows"]):
        others = proof["rows"][:i] + proof["rows"][i + 1 :]
        changed = {**row, "multiplier": str(Fraction(row["multiplier"]) + Fraction(1, 10**15))}
        assert rejected({**proof, "rows": others})
        assert rejected({**proof, "rows": [*others, changed]})


@pytest.mark.parametrize("name", ["linear", "storage"])
def test_multipliers_that_privacy_does_not_cancel(name):
    """Lower weights would raise the bound, were their sum over the records not checked."""
    proof = certificate(name)
    for row in proof["rows"]:
        row["multiplier"] = str(Fraction(row["multiplier"]) - 1000)
    with pytest.raises(kernel.Rejected, match="less than 0"):
        kernel.check(proof)


def test_a_limit_cannot_be_dropped():
    proof = certificate("storage")
    proof["parameters"]["storage"] = None
    assert rejected(proof)
    proof = certificate("lengths-alpha")
    proof["parameters"]["download"] = 4
    assert rejected(proof)


@each
def test_no_claim_that_a_scheme_breaks(name):
    proof = certificate(name)
    proof["parameters"]["download"] = proof["parameters"]["download"] or 12
    proof["parameters"]["server_download"] = proof["parameters"]["storage"]
    for claim, bound in [("schemes <=", 0), ("download <=", 1), ("server_download >=", 9)]:
        assert rejected({**proof, "claim": claim, "bound": bound})


def test_no_scheme_at_all():
    proof = search(2, 3, 1, storage=1).evidence.certificate
    assert kernel.check(proof).statement.startswith("there is no scheme")
    assert rejected({**proof, "bound": "-1"})
    proof["parameters"]["n"] = 3
    assert rejected(proof)


@pytest.mark.parametrize(
    "change",
    [
        {"claim": "rate <="},
        {"claim": ["alpha <="]},
        {"bound": 0.25},
        {"constraints": []},
        {"rows": {}},
        {"rows": [{"at": [0, "1"], "multiplier": "1"}]},
        {"rows": [{"at": [[[[0]]]], "multiplier": "1"}]},
        {"rows": [{"at": [0, 1], "multiplier": "1"}] * 2},
        {"parameters": {"n": 2}},
    ],
    ids=str,
)
def test_malformed(change):
    with pytest.raises(kernel.Malformed):
        kernel.check({**certificate("lengths"), **change})


@pytest.mark.parametrize("name", ["lengths", "linear", "storage"])
def test_huge_parameters_are_refused(name):
    proof = certificate(name)
    proof["parameters"].update(n=64, k=64, R=4096, download=None, storage=None)
    with pytest.raises(kernel.Malformed):
        kernel.check(proof)


def claiming(kind, k, R, claim, bound, download=None):
    limits = {"download": download, "server_download": None, "storage": None}
    parameters = {"n": 2, "k": k, "R": R, **limits}
    head = {"format": 1, "kind": kind, "parameters": parameters}
    return {**head, "claim": claim, "bound": bound, "rows": []}


def test_a_large_database_is_refused_before_its_maps_are_built(cli, tmp_path, monkeypatch):
    monkeypatch.delattr(kernel.search_linear, "swap")
    monkeypatch.delattr(kernel.search_linear, "mixes")
    path = tmp_path / "large.json"
    path.write_text(json.dumps(claiming("search-linear", 64, 4096, "download >=", 1)))
    ran = cli("recheck", path, "--json")
    assert (ran.code, ran.json["verdict"]) == (3, "undecided")
    assert "kR <= 6" in ran.json["reason"]


@pytest.mark.parametrize("zeros", [100, 3999])
def test_a_statement_has_every_digit_of_its_bound(zeros):
    # Cut short, this bound of just under 1 would read as an enormous one.
    bound = f"{'9' * zeros}/1{'0' * zeros}"
    proved = kernel.check(claiming("search-lengths", 2, 1, "download >=", bound))
    assert proved.statement.startswith(f"download >= {bound} for every")
