import random

import pytest
from agreement import assert_agree, random_model, verdicts
from generated import GENERATORS
from hypothesis import given, settings
from hypothesis import strategies as st

from pircheck import load, verify
from pircheck.checks.privacy import views


@pytest.mark.parametrize("generate", GENERATORS)
@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_reductions_agree_with_the_plain_enumerator(generate, seed):
    dice = random.Random(seed)
    source = generate(dice)
    assert_agree(source, **random_model(dice, source))


@pytest.mark.parametrize("generate", GENERATORS)
def test_generated_schemes_are_both_sound_and_broken(generate):
    reports = [verdicts(verify(generate(random.Random(seed)))) for seed in range(40)]
    for check in ("correctness", "privacy"):
        assert {report[check] for report in reports} == {"holds", "fails"}


@pytest.mark.parametrize("generate", GENERATORS)
def test_guessing_at_witnesses_agrees_too(generate, monkeypatch):
    monkeypatch.setattr(views, "_FEW_CASES", 0)
    for seed in range(25):
        assert_agree(generate(random.Random(seed)))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("trivial", {"k": 2}),
        ("chor", {"k": 3, "R": 2}),
        ("manyserver", {"k": 2, "R": 2, "collude": 2}),
        ("lowerupload", {"k": 3, "R": 2, "symmetric": True}),
        ("smallservers", {"n": 4, "k": 3, "silent": 1}),
        ("perserver", {"k": 2, "R": 4, "s": 2, "t": 3, "coalitions": [(0, 3)]}),
        ("sunjafar", {"n": 2, "k": 2}),
        ("sunjafar", {"n": 2, "k": 2, "collude": 2}),
        ("averaging", {"n": 2, "k": 3}),
        ("sunjafar-recursive", {"n": 2, "k": 2}),
        ("shah-exponential", {"k": 3, "R": 2}),
        ("secretshared", {"n": 3, "k": 2, "collude": 2}),
        ("secretshared", {"n": 3, "k": 2, "q": 4, "collude": 3}),
        ("starproduct", {"n": 3, "k": 2}),
        ("symmetric", {"n": 3, "k": 2, "symmetric": True}),
        ("shamir", {"n": 3, "k": 2, "silent": 1, "collude": 2}),
        ("sideinformation", {"k": 3}),
        ("tiansunchen", {"n": 3, "k": 4, "bias": 2}),
        ("chor-parity", {"n": 3, "k": 4}),
    ],
)
def test_built_in_schemes_agree(name, options):
    sizes = {
        key: options.pop(key) for key in ("n", "k", "R", "s", "t", "q", "bias") if key in options
    }
    assert_agree(load(name, **sizes), leakage=True, **options)
