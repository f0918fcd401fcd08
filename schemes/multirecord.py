"""A reconstruction: written without Banawan and Ulukus's paper at hand, and held to its rate."""

from pircheck import Database, Field, Form, Rng, Scheme, scheme

Query = list[list[int]]


@scheme(
    source="Banawan and Ulukus, multi-message PIR (reconstruction)",
    needs=["n >= 2", "2 <= P <= k", "n^2 divides R"],
    claims=["rate = 1/(1 + (k-P)/(P*n))"],
)
def multirecord(n: int, k: int, R: int, P: int = 2) -> Scheme:
    """P records at once, at the best rate there is when P is at least k/2."""
    X = Database(k, R, blocks=n * n, field=Field.least_size(k))

    def query(rng: Rng, want: tuple[int, ...]) -> list[Query]:
        block = [rng.permutation(n * n) for _ in range(k)]
        # Server r sends block (r, r) of every record. For each other server, it mixes the
        # unwanted blocks that that one sent with new blocks of the wanted records.
        return [
            [[block[i][(r if i in want else o) * n + o] for i in range(k)] for o in range(n)]
            for r in range(n)
        ]

    def answer(server: int, query: Query) -> list[list[Form]]:
        rows = [[X[i][j] for i, j in enumerate(row)] for row in query]
        return [
            row
            if o == server
            else [X.sum(x * X.field(i) ** p for i, x in enumerate(row)) for p in range(P)]
            for o, row in enumerate(rows)
        ]

    return Scheme(n, X, query, answer, wanted=P)
