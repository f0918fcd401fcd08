from collections.abc import Iterator
from itertools import product

from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Construction 6",
    aliases=["construction6"],
    needs=["n >= 2", "n^k*(n-1) divides R"],
    claims=[
        "download = (1 - n^-k)*n/(n-1)*R",
        "expected_download = (1 - n^-k)*n/(n-1)*R",
        "upload = n*k*log2(n)",
        "total_storage = n*k*R",
    ],
)
def averaging(n: int, k: int, R: int) -> Scheme:
    """Construction 3 under every shift of its query, so the worst case is the average."""
    X = Database(k, R, blocks=n**k * (n - 1))
    shifts = list(product(range(n), repeat=k))
    # part[i][m].pi(b) is the paper's block (b, x) of record i, for x = shifts[m].
    part = [record.split(n**k) for record in X]

    def query(rng: Rng, want: int) -> list[list[int]]:
        a = [rng.randrange(n) for _ in range(k)]
        return [[(a[i] + r) % n if i == want else a[i] for i in range(k)] for r in range(1, n + 1)]

    def answer(server: int, b: list[int]) -> Iterator[Form]:
        # The string for x = -b is all zeros, and so is not sent.
        for m, x in enumerate(shifts):
            yield X.sum(part[i][m].pi((b[i] + x[i]) % n) for i in range(k))

    def decode(want: int, b: list[list[int]], c: list[list[Form]]) -> Iterator[Form]:
        sender = {b[r][want]: r for r in range(n)}
        for m, x in enumerate(shifts):
            for j in range(1, n):
                yield c[sender[-x[want] % n]][m] + c[sender[(j - x[want]) % n]][m]

    return Scheme(n, X, query, answer, decode)
