"""Several wanted records, held records, listed coalitions and costs."""

from fractions import Fraction

import pytest
from agreement import assert_agree

from pircheck import Database, InputError, Scheme, verify

X = Database(4, 1)


def partition(hide_held):
    """The wanted and held records are sent as one sum, and the other two as another."""

    def query(rng, want, held):
        pair = {want, *held}
        return [sorted([sorted(pair), sorted({0, 1, 2, 3} - pair)])]

    def answer(server, pairs):
        return [X[i][0] + X[j][0] for i, j in pairs]

    def decode(want, held, queries, answers):
        return [answers[0][want in queries[0][1]] - X[held[0]][0]]

    return Scheme(1, X, query, answer, decode, held=1, hide_held=hide_held)


def test_pairing_hides_the_wanted_record_but_not_the_held_one():
    report = verify(partition(hide_held=False), leakage=True)
    plain = verify(partition(hide_held=False), leakage=True, method="exhaustive")
    assert report and plain and report.costs == plain.costs and report.costs.download == 2
    assert not assert_agree(partition(hide_held=True)).checks["privacy"]


def test_every_wanted_record_must_be_decoded():
    def scheme(sent):
        return Scheme(1, X, lambda rng, want: [[X[i][0] for i in range(sent)]], wanted=2)

    assert assert_agree(scheme(4)).costs.rate == Fraction(1, 2)
    assert assert_agree(scheme(3)).checks["correctness"].witness.details["wanted"] == [1, 4]


def test_listed_coalitions():
    sizes = {"k": 2, "R": 2, "s": 1, "t": 2}
    assert verify("perserver", coalitions=[(0, 2), (1, 3)], **sizes)
    report = verify("perserver", coalitions=[(0, 2, 3)], **sizes)
    assert report.checks["privacy"].witness.details["servers"] == [1, 4]


def test_a_server_in_no_listed_coalition_is_still_checked():
    scheme = Scheme(3, X, lambda rng, want: [None, None, X[want][0]])
    assert verify(scheme, coalitions=[(0, 1)]).checks["privacy"].witness.details["servers"] == [3]


@pytest.mark.parametrize(
    "options", [{"collude": 3}, {"collude": 0}, {"silent": 2}, {"coalitions": [(0, 2)]}]
)
def test_a_model_that_does_not_fit_is_refused(options):
    with pytest.raises(InputError, match=r"nearest valid value|from 1 to 2, and not 3"):
        verify("chor", k=2, **options)


def test_a_zero_form_is_free_and_a_repeated_one_is_not():
    Y = Database(1, 6, blocks=1)
    scheme = Scheme(2, Y, lambda rng, want: [[Y[0][0], Y[0][0]], [Y[0][0] + Y[0][0]]])
    assert assert_agree(scheme).costs.download == 12


def test_upload_counts_the_values_that_each_entry_takes():
    def query(rng, want):
        return [["fixed", rng.randrange(5), 2 * rng.randrange(4) % 4]]

    costs = assert_agree(Scheme(1, X, query, lambda server, query: list(X))).costs
    assert (costs.upload_bits, str(costs.upload)) == (4, "1 + log2(5)")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("download = k*R", "holds"),
        ("download < k*R", "fails"),
        ("download = 0 if k = 1", "holds"),
        ("upload = 0", "undecided"),
    ],
)
def test_claims(claim, verdict):
    assert (
        verify(Scheme(1, X, lambda rng, want: [[r[0] for r in X]], claims=[claim])).verdict
        == verdict
    )
