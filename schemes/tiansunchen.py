"""A reconstruction: written without Tian, Sun and Chen's paper at hand, and held to its cost."""

from fractions import Fraction

from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Tian, Sun and Chen (reconstruction)",
    needs=["n >= 2", "n-1 divides R", "bias > 0"],
    claims=[
        "download = n/(n-1)*R if k >= 2",
        "expected_download = (n - (bias/(bias+n-1))^(k-1))/(n-1)*R",
        "upload = n*(k-1)*log2(n)",
    ],
)
def tiansunchen(n: int, k: int, R: int, bias: int | Fraction = 1) -> Scheme:
    """A key of k-1 digits. Making the digit 0 `bias` times as likely trades privacy for rate."""
    X = Database(k, R, blocks=n - 1)

    def query(rng: Rng, want: int) -> list[list[int]]:
        key = rng.choices(range(n), [bias, *[1] * (n - 1)], k=k - 1)
        # Server r's digits sum to r, so the last need not be sent.
        return [[*key[:want], (r - sum(key)) % n, *key[want:]][:-1] for r in range(n)]

    def answer(server: int, digits: list[int]) -> Form:
        return X.sum(X[i].pi(b) for i, b in enumerate([*digits, (server - sum(digits)) % n]))

    return Scheme(n, X, query, answer)
