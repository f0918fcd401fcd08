from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Example 1.2",
    needs=["n = 2"],
    claims=[
        "download = 2*R if k >= 2",
        "download <= 2*R if k = 1",
        "expected_download = 2*R*(1 - 2^-k)",
        "upload = 2*k",
        "total_storage = 2*k*R",
    ],
)
def chor(n: int, k: int, R: int) -> Scheme:
    """Chor, Goldreich, Kushilevitz and Sudan: two subsets that differ in the wanted record."""
    X = Database(k, R, blocks=1)

    def query(rng: Rng, want: int) -> list[list[int]]:
        alpha = [rng.randrange(2) for _ in range(k)]
        return [alpha, [alpha[i] ^ 1 if i == want else alpha[i] for i in range(k)]]

    def answer(server: int, alpha: list[int]) -> Form:
        return X.sum(alpha[i] * X[i][0] for i in range(k))

    def decode(want: int, queries: list[list[int]], c: list[list[Form]]) -> list[Form]:
        return [c[0][0] + c[1][0]]

    return Scheme(n, X, query, answer, decode)
