import pytest

from pircheck import InputError, Undecided, load


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("sunjafar", {"n": 3, "k": 2}, {"R": 9}),
        ("averaging", {"n": 3, "k": 2}, {"R": 18}),
        ("chor", {"k": 2}, {"n": 2, "R": 1}),
        ("manyserver", {"k": 2, "n": 500}, {"R": 499}),
        ("lowerupload", {"k": 2, "R": 7}, {"n": 8}),
        ("perserver", {"k": 2, "t": 40}, {"s": 39, "R": 39, "n": 40}),
        ("perserver", {"k": 2, "n": 6, "R": 4, "s": 2}, {"t": 3}),
        ("perserver", {"k": 2, "n": 6, "s": 2, "t": 3}, {"R": 4}),
        ("perserver", {"k": 2, "n": 3}, {"R": 2, "s": 2, "t": 3}),
        ("perserver", {"k": 2, "n": 23}, {"R": 22, "t": 23}),
        ("shah-exponential", {"k": 3, "n": 25}, {"R": 4}),
        ("shah-linear", {"k": 20}, {"Delta": 40, "n": 80, "R": 21}),
        ("starproduct", {"n": 5, "k": 2}, {"R": 6}),
    ],
)
def test_parameters_that_follow_may_be_left_out(name, given, expected):
    assert load(name, **given).parameters.items() >= expected.items()


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("sunjafar", {"n": 2, "k": 3, "R": 13}, r"n\^k divides R.*nearest valid value is R = 16"),
        ("sunjafar", {"n": 2, "k": 3, "R": 1}, "nearest valid value is R = 8"),
        ("smallservers", {"n": 1, "k": 2}, "n >= 2.*nearest valid value is n = 2"),
        ("chor", {"n": 90, "k": 2}, "n = 2.*nearest valid value is n = 2"),
        ("manyserver", {"n": 5, "k": 2, "R": 2}, "nearest valid value is R = 4"),
        ("manyserver", {"n": 1, "k": 2}, "nearest valid value is n = 2"),
        ("perserver", {"k": 2, "s": 3, "t": 3}, "t-1 divides s.*nearest valid value"),
        ("secretshared", {"n": 3, "k": 2, "T": 3}, "n > T.*nearest valid value is T = 2"),
        ("secretshared", {"n": 3, "k": 2, "q": 6}, "no field has 6 elements"),
        ("smallservers", {"k": 2}, "needs --n"),
        ("chor", {}, "needs --k"),
        ("chor", {"k": 0}, "at least 1"),
        ("chor", {"k": 2, "t": 1}, "no parameter 't'"),
        ("perserver", {"k": 2, "t": "two"}, "t must be a number"),
        ("sunjafer", {}, "did you mean sunjafar"),
    ],
)
def test_invalid_parameters_name_the_restriction_and_a_fix(name, given, message):
    with pytest.raises(InputError, match=message):
        load(name, **given)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("sunjafar", {"n": 9, "k": 40}),
        ("sunjafar", {"n": 10**9, "k": 10**9}),
        ("averaging", {"n": 9, "k": 40}),
        ("smallservers", {"n": 10**6, "k": 2}),
        ("chor", {"k": 10**12}),
        ("shah-exponential", {"k": 40, "R": 9}),
    ],
)
def test_absurd_sizes_are_refused(name, given):
    with pytest.raises(Undecided, match="limit"):
        load(name, **given)
