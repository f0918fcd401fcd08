"""A reconstruction: written without Sun and Jafar's paper at hand, and held to its cost."""

from itertools import combinations

from pircheck import Database, Form, Rng, Scheme, scheme

# A sum names one block of each of some records.
Sum = dict[int, int]


@scheme(
    source="Sun and Jafar, arXiv 1602.09134 (reconstruction)",
    needs=["n >= 2", "n^k divides R"],
    claims=[
        "download = (1 - n^-k)*n/(n-1)*R",
        "upload = k^2*n^k*log2(n)",
        "total_storage = n*k*R",
    ],
)
def sunjafar_recursive(n: int, k: int, R: int) -> Scheme:
    """Sums of more and more records, each round using the last as side information."""
    X = Database(k, R, blocks=n**k)
    types = [K for size in range(1, k + 1) for K in combinations(range(k), size)]

    def query(rng: Rng, want: int) -> list[list[list[Sum]]]:
        fresh = [rng.permutation(n**k) for _ in range(k)]
        sums: dict[tuple[int, tuple[int, ...]], list[Sum]] = {}
        for K in types:
            rest = tuple(i for i in K if i != want)
            for r in range(n):
                known: list[Sum] = [{}] * (n - 1) ** (len(K) - 1)
                if rest and want in K:
                    known = [side for other in range(n) if other != r for side in sums[other, rest]]
                sums[r, K] = [{i: s[i] if i in s else fresh[i].pop() for i in K} for s in known]
        return [[sums[r, K] for K in types] for r in range(n)]

    def answer(server: int, query: list[list[Sum]]) -> list[Form]:
        return [X.sum(X[i][j] for i, j in s.items()) for sums in query for s in sums]

    return Scheme(n, X, query, answer)
