from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Example 1.1",
    needs=["n = 1"],
    claims=["download = k*R", "expected_download = k*R", "upload = 0", "total_storage = k*R"],
)
def trivial(n: int, k: int, R: int) -> Scheme:
    """One server sends the whole database."""
    X = Database(k, R, blocks=1)

    def query(rng: Rng, want: int) -> list[None]:
        return [None]

    def answer(server: int, query: None) -> list[Form]:
        return [record[0] for record in X]

    def decode(want: int, queries: list[None], c: list[list[Form]]) -> list[Form]:
        return [c[0][want]]

    return Scheme(n, X, query, answer, decode)
