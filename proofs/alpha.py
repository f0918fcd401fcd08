"""At the least download, a retrieval seldom gets by with R bits."""

from pircheck.bounds.claim import Claim, Follows, Granted, grid

claim = Claim(
    source="Theorem 2.7",
    hypotheses=["k >= 3", "download = R + 1"],
    conclusion="alpha <= (R+1)/(k*R+1)",
    too_strong="alpha <= 1/(k*R+2)",
    cases=[grid(n=[1, 2, 3, 4], k=[2, 3], R=1), grid(n=2, k=[4, 5], R=1), grid(n=3, k=3, R=2)],
    proof=[
        Granted(
            "expected_download = alpha*R + (1-alpha)*(R+1)",
            "a retrieval downloads R or R + 1 bits",
        ),
        Granted(
            "alpha*R <= expected_download/k",
            "a reply in an R-bit retrieval depends on the wanted record alone, and by privacy "
            "its server guesses that record with probability at most 1/k",
        ),
        Follows("expected_download = R + 1 - alpha", "the paper's equation (2)"),
        Follows("alpha * (k*R+1) <= R + 1", "collecting alpha"),
    ],
)
