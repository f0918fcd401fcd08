"""A reconstruction: written without Sun and Jafar's paper at hand, and held to its cost."""

from itertools import combinations

from pircheck import Database, Field, Form, Rng, Scheme, scheme


@scheme(
    source="Sun and Jafar, arXiv 1605.00635 (reconstruction)",
    needs=["T >= 1", "n > T", "n^k divides R"],
    claims=["download = (1 - (T/n)^k)*n/(n-T)*R", "total_storage = n*k*R"],
)
def sunjafar_colluding(n: int, k: int, R: int, T: int = 2) -> Scheme:
    """The least download against T colluding servers, from mixed and MDS-coded records."""
    longest = n * n * max(T, n - T) ** max(k - 2, 0)
    X = Database(k, R, blocks=n**k, field=Field.least_size(min(longest, n**k)))
    types = [K for size in range(1, k + 1) for K in combinations(range(k), size)]

    def count(size: int) -> int:
        """How many sums of a given set of records the servers send in all."""
        return int(n * (n - T) ** (size - 1) * T ** (k - size))

    def query(rng: Rng, want: int) -> list[list[Form]]:
        fresh = [rng.mix(record) for record in X]
        sums: dict[tuple[int, ...], list[Form]] = {(want,): [X.sum([])] * count(1)}
        for K in (K for K in types if want not in K):
            message = [X.sum(fresh[i].pop() for i in K) for _ in range(count(len(K)))]
            # The sums of K are enough of a Reed-Solomon word to give the rest, which hide the
            # wanted record. Any T servers see just as many, so those are independent.
            points = map(X.field, range(len(message) + count(len(K) + 1)))
            word = [X.sum(m * x**t for t, m in enumerate(message)) for x in points]
            sums[K], sums[tuple(sorted((*K, want)))] = word[: len(message)], word[len(message) :]
        for K in (K for K in types if want in K):
            sums[K] = [side + fresh[want].pop() for side in sums[K]]
        return [[form for K in types for form in sums[K][r::n]] for r in range(n)]

    return Scheme(n, X, query)
