"""The sample result files were made from this file. Neither it nor they may change."""

from pircheck import Database, Scheme, scheme


@scheme(needs=["n = 2"])
def pair(n, k, R, leak=0):
    X = Database(k, R, blocks=1)

    def query(rng, want):
        a = [0 if leak else rng.randrange(2) for _ in range(k)]
        return [a, [(a[i] + (i == want)) % 2 for i in range(k)]]

    def answer(server, b):
        return X.sum(X[i].pi(b[i]) for i in range(k))

    return Scheme(n, X, query, answer)
