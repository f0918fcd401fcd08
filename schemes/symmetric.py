"""A reconstruction: written without Sun and Jafar's paper at hand, and held to its cost."""

from pircheck import Database, Form, Rng, Scheme, scheme

Array = list[list[int]]


@scheme(
    source="Sun and Jafar, arXiv 1606.08828 (reconstruction)",
    needs=["n >= 2", "n-1 divides R", "0 <= masks <= 1"],
    claims=["rate = 1 - 1/n if masks = 1", "shared_randomness = masks*R/(n-1)"],
)
def symmetric(n: int, k: int, R: int, masks: int = 1) -> Scheme:
    """The user learns only the wanted record, since the servers share a mask (unless masks=0)."""
    X = Database(k, R, blocks=n - 1, shared=masks)

    def query(rng: Rng, want: int) -> list[Array]:
        h = [[rng.randrange(2) for _ in record] for record in X]
        return [
            [[h[i][j] ^ (i == want and j == r - 1) for j in range(n - 1)] for i in range(k)]
            for r in range(n)
        ]

    def answer(server: int, h: Array) -> Form:
        return X.sum(X[i].dot(h[i]) for i in range(k)) + X.sum(X.shared)

    def decode(want: int, queries: list[Array], c: list[list[Form]]) -> list[Form]:
        return [c[r][0] - c[0][0] for r in range(1, n)]

    return Scheme(n, X, query, answer, decode)
