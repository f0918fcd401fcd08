"""A reconstruction from the scheme's published parameters: the paper was not at hand."""

from pircheck import Database, Element, Form, Rng, Scheme, scheme


@scheme(
    source="Shah, Rashmi and Ramchandran (reconstruction)",
    needs=["n = 2*Delta", "Delta >= 2*k", "Delta-k+1 divides R"],
    claims=["download = 2*Delta/(Delta-k+1)*R", "per_server_storage = Delta/(Delta-k+1)*R"],
)
def shah_linear(n: int, k: int, R: int, Delta: int) -> Scheme:
    """A product-matrix code, whose total storage is linear in R."""
    X = Database(k, R, blocks=Delta - k + 1, field=2 ** n.bit_length())

    def M(i: int, j: int) -> Form:
        """Symmetric. Record i is M(i, i) and the last Delta-k entries of row i."""
        i, j = sorted((i, j))
        return X.sum([]) if i >= k or i < j < k else X[i][0 if i == j else j - k + 1]

    def storage(server: int) -> list[Form]:
        psi = [X.field(server + 1) ** i for i in range(Delta)]
        return [X.sum(M(i, j) * psi[i] for i in range(Delta)) for j in range(Delta)]

    def query(rng: Rng, want: int) -> list[list[Element]]:
        u = [rng.element(X.field) for _ in range(Delta)]
        return [u] * Delta + [[x + (j == want) for j, x in enumerate(u)]] * Delta

    def answer(server: int, u: list[Element]) -> Form:
        return X.sum(held * x for held, x in zip(storage(server), u, strict=True))

    return Scheme(n, X, query, answer, storage=storage)
