"""A reconstruction: written without the paper at hand, and held to its published rate."""

from math import lcm

from pircheck import Database, Element, Field, Form, Rng, Scheme, scheme

Query = list[list[Element]]


@scheme(
    source="Freij-Hollanti, Gnilke, Hollanti and Karpuk, arXiv 1611.02062 (reconstruction)",
    needs=[
        "T >= 1",
        "kappa >= 1",
        "n >= kappa + T",
        "kappa divides R",
        "n-kappa-T+1 divides R",
        "q >= n",
    ],
    claims=["rate = (n-kappa-T+1)/n if k >= 2", "storage_overhead = n/kappa"],
)
def starproduct(n: int, k: int, R: int, kappa: int = 2, T: int = 1, q: int | None = None) -> Scheme:
    """Reed-Solomon storage of dimension kappa, private against T colluding servers."""
    c = n - kappa - T + 1
    X = Database(k, R, blocks=lcm(c, kappa), field=q or Field.least_size(n))
    stripes = X.blocks // kappa

    def storage(server: int) -> list[Form]:
        powers = [X.field(server) ** t for t in range(kappa)]
        return [stripe.dot(powers) for record in X for stripe in record.split(stripes)]

    def codeword(rng: Rng) -> list[Element]:
        d = [rng.element(X.field) for _ in range(T)]
        return [sum((d[t] * X.field(r) ** t for t in range(1, T)), d[0]) for r in range(n)]

    def query(rng: Rng, want: int) -> list[Query]:
        rounds = [[codeword(rng) for _ in range(k * stripes)] for _ in range(X.blocks // c)]
        # A round uncovers c coded symbols, and a stripe needs kappa, all from distinct servers.
        for m in range(X.blocks):
            rounds[m // c][want * stripes + m // kappa][m % n] += 1
        return [[[word[r] for word in words] for words in rounds] for r in range(n)]

    def answer(server: int, query: Query) -> list[Form]:
        held = storage(server)
        return [X.sum(y * x for y, x in zip(held, row, strict=True)) for row in query]

    return Scheme(n, X, query, answer, storage=storage)
