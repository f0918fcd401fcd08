"""A reconstruction: written without the paper at hand, and held to its published cost."""

from pircheck import Database, Field, Form, Rng, Scheme, scheme


@scheme(
    source="Kadhe et al., arXiv 1709.00112 (reconstruction)",
    needs=["n = 1", "1 <= M < k"],
    claims=["download = (k-M)*R", "upload = 0"],
)
def sideinformation(n: int, k: int, R: int, M: int = 1) -> Scheme:
    """One server sends k-M parity checks to a user who secretly holds M records."""
    X = Database(k, R, blocks=1, field=Field.least_size(k))

    def query(rng: Rng, want: int, held: tuple[int, ...]) -> list[None]:
        return [None]

    def answer(server: int, query: None) -> list[Form]:
        return [X.sum(X[i][0] * X.field(i) ** p for i in range(k)) for p in range(k - M)]

    return Scheme(n, X, query, answer, held=M)
