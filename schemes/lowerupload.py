from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Construction 2",
    aliases=["construction2"],
    needs=["n = R+1"],
    claims=[
        "download = R+1 if k >= 2",
        "download <= R+1 if k = 1",
        "expected_download = R + 1 - (R+1)^(1-k)",
        "upload = k*(R+1)*log2(R+1)",
        "total_storage = (R+1)*k*R",
    ],
)
def lowerupload(n: int, k: int, R: int) -> Scheme:
    """R+1 servers each add up one bit, or none, of every record."""
    X = Database(k, R)

    def query(rng: Rng, want: int) -> list[list[int]]:
        a = [rng.randrange(R + 1) for _ in range(k)]
        return [[*a[:want], (a[want] + r) % (R + 1), *a[want + 1 :]] for r in range(1, R + 2)]

    def answer(server: int, b: list[int]) -> Form:
        # The paper's e_b · X is bit b of X, or 0 for b = 0.
        return X.sum(record.pi(bit) for record, bit in zip(X, b, strict=True))

    def decode(want: int, b: list[list[int]], c: list[list[Form]]) -> list[Form]:
        asked = [query[want] for query in b]
        return [c[asked.index(0)][0] + c[asked.index(j)][0] for j in range(1, R + 1)]

    return Scheme(n, X, query, answer, decode)
