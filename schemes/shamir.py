"""A reconstruction of the usual construction, written with no paper at hand."""

from pircheck import Database, Element, Field, Form, Rng, Scheme, scheme


@scheme(
    source="Shamir-shared queries (reconstruction)",
    needs=["T >= 1", "n > T", "q > n"],
    claims=["download = n*R", "total_storage = n*k*R"],
)
def shamir(n: int, k: int, R: int, T: int = 1, q: int | None = None) -> Scheme:
    """Private against T servers; any T+1 answers decode, so n-T-1 servers may be silent."""
    X = Database(k, R, blocks=1, field=q or Field.least_size(n + 1))

    def query(rng: Rng, want: int) -> list[list[Element]]:
        queries: list[list[Element]] = [[] for _ in range(n)]
        for i in range(k):
            z = [rng.element(X.field) for _ in range(T)]
            for x, shares in enumerate(queries, 1):
                noise = (z[t] * X.field(x) ** (t + 1) for t in range(T))
                shares.append(sum(noise, X.field(i == want)))
        return queries

    def answer(server: int, shares: list[Element]) -> Form:
        return X.sum(X[i][0] * shares[i] for i in range(k))

    return Scheme(n, X, query, answer)
