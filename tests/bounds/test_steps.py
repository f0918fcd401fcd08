from dataclasses import replace

import pytest

from pircheck.bounds.catalogue import builtin_claims, find_claim
from pircheck.bounds.claim import Claim, Follows, Granted, Identity
from pircheck.bounds.steps import check_steps
from pircheck.clock import Clock


def verdict(*proof, conclusion="k >= 1"):
    claim = Claim(source="", hypotheses=[], conclusion=conclusion, too_strong="", proof=proof)
    return check_steps(claim, Clock()).verdict


@pytest.mark.parametrize("claim", builtin_claims(), ids=lambda claim: claim.name)
def test_each_proof_gives_its_conclusion_and_names_what_it_grants(claim):
    evidence = check_steps(claim, Clock())
    assert evidence.verdict == "holds"
    assert evidence.assumes


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("per-server", {"hypotheses": ["download <= R + x", "k >= x + 1"]}),
        ("n-server", {"hypotheses": ["n >= 2", "k >= ceil(R/(n-1))"]}),
        ("r-plus-one", {"conclusion": "download >= R + 2"}),
        ("alpha", {"conclusion": "alpha <= R/(k*R+1)"}),
    ],
)
def test_a_proof_does_not_give_a_little_more(name, change):
    assert check_steps(replace(find_claim(name), **change), Clock()).verdict == "undecided"


def test_a_false_step_is_not_accepted():
    assert verdict(Identity("2^(k+1) = 2 * 2^k", ""), Follows("k*R >= k", "")) == "holds"
    assert verdict(Identity("2^(k+1) = 2^k + 2", "")) == "undecided"
    assert verdict(Follows("k*R > k", "")) == "undecided"


def test_an_identity_needs_a_value_on_both_sides():
    assert verdict(Identity("(n-1)/(n-1) = 1 if n > 1", "")) == "holds"
    assert verdict(Identity("(n-1)/(n-1) = 1", "")) == "undecided"
    assert verdict(Identity("ceil(alpha) = alpha", "")) == "undecided"


def test_contradictory_grants_prove_nothing():
    assert verdict(Granted("download < 0", ""), conclusion="download >= 100") == "undecided"
