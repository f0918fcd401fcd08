"""A reconstruction from the scheme's published parameters: the paper was not at hand."""

from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Shah, Rashmi and Ramchandran (reconstruction)",
    needs=["k >= 2", "n = (R+1)^(k-1)"],
    claims=[
        "download = R+1",
        "per_server_storage = R if 2 divides R",
        "per_server_storage = R+1 if 2 divides R+1",
    ],
)
def shah_exponential(n: int, k: int, R: int) -> Scheme:
    """Construction 2's answers spread over exponentially many servers, of about R bits each."""
    X, m = Database(k, R), R + 1

    def own(server: int) -> tuple[int, ...]:
        """A server answers the queries b + c(1, ..., 1), for this b."""
        return (0, *(server // m**i % m for i in range(k - 1)))

    def e(i: int, b: int) -> Form:
        # For even R, an all-ones e_0 makes each server's R+1 bits sum to zero.
        return X.sum(X[i]) if b == 0 and R % 2 == 0 else X[i].pi(b)

    def answer(server: int, c: int | None) -> list[Form]:
        if c is None:
            return []
        return [X.sum(e(i, (b + c) % m) for i, b in enumerate(own(server)))]

    def storage(server: int) -> list[list[Form]]:
        return [answer(server, c) for c in range(R + R % 2)]

    def query(rng: Rng, want: int) -> list[int | None]:
        b, asked = [rng.randrange(m) for _ in range(k)], {}
        for _ in range(m):
            b[want] = (b[want] + 1) % m
            asked[tuple((x - b[0]) % m for x in b)] = b[0]
        return [asked.get(own(server)) for server in range(n)]

    return Scheme(n, X, query, answer, storage=storage)
