from collections.abc import Iterator
from functools import cache
from itertools import product

from pircheck import Database, Form, Rng, Scheme, scheme

# (r, v), with servers counted from 0.
Vertex = tuple[int, tuple[int, ...]]
Query = list[list[int]]


@cache
def strings(n: int, k: int) -> list[tuple[int, ...]]:
    """The paper's set V."""
    return [v for v in product(range(n), repeat=k) if any(v) and sum(v) % (n - 1) == 0]


@cache
def graph(n: int, k: int, want: int) -> dict[Vertex, Vertex | None]:
    """Each vertex of W_1 with its neighbour in W_2, or None if it is isolated."""
    edges: dict[Vertex, Vertex | None] = {}
    for v in (v for v in strings(n, k) if v[want]):
        following = next((i % k for i in range(want + 1, want + k) if v[i % k]), None)
        w = list(v)
        if following is not None:
            w[want], w[following] = 0, (v[want] + v[following] - 1) % (n - 1) + 1
        for r in range(n):
            edges[r, v] = None if following is None else ((r + v[want]) % n, tuple(w))
    return edges


@scheme(
    source="Construction 5",
    aliases=["construction5"],
    needs=["n >= 2", "n^k divides R"],
    claims=[
        "download = (1 - n^-k)*n/(n-1)*R",
        "expected_download = (1 - n^-k)*n/(n-1)*R",
        "upload = k^2*n^k*log2(n)",
        "total_storage = n*k*R",
    ],
)
def sunjafar(n: int, k: int, R: int) -> Scheme:
    """Sun and Jafar's optimal download, from an explicit graph."""
    X = Database(k, R, blocks=n**k)
    V, blocks = strings(n, k), range(1, n**k + 1)

    def query(rng: Rng, want: int) -> list[Query]:
        edges = graph(n, k, want)
        # A component is named by its centre.
        C = {x: c for c, x in enumerate(dict.fromkeys(edges[x] or x for x in edges))}
        f = [rng.sample(blocks, len(C)) if i != want else [] for i in range(k)]
        psi = dict(zip(edges, rng.sample(blocks, n**k), strict=True))

        def b(x: Vertex) -> list[int]:
            c = C[edges.get(x) or x]
            return [0 if not v else psi[x] if i == want else f[i][c] for i, v in enumerate(x[1])]

        return [[b((r, v)) for v in V] for r in range(n)]

    def answer(server: int, query: Query) -> list[Form]:
        return [X.sum(X[i].pi(b[i]) for i in range(k)) for b in query]

    def decode(want: int, b: list[Query], c: list[list[Form]]) -> Iterator[tuple[Form, Form]]:
        s = {(r, v): c[r][j] for r in range(n) for j, v in enumerate(V)}
        psi = {(r, v): b[r][j][want] for r in range(n) for j, v in enumerate(V)}
        for x, centre in graph(n, k, want).items():
            yield X[want].pi(psi[x]), s[x] + s[centre] if centre else s[x]

    return Scheme(n, X, query, answer, decode)
