from pircheck import Database, Form, Rng, Scheme, scheme


@scheme(
    source="Construction 4",
    aliases=["construction4"],
    needs=["t >= 2", "s divides R", "t-1 divides s", "n*s = t*R"],
    claims=[
        "download = t/(t-1)*R if k >= 2",
        "download <= t/(t-1)*R if k = 1",
        "expected_download = (1 - t^-k)*t/(t-1)*R",
        "upload = n*k*log2(t)",
        "total_storage = t*k*R",
        "per_server_storage = k*s",
    ],
)
def perserver(n: int, k: int, R: int, s: int, t: int) -> Scheme:
    """Construction 3 on t servers for each run of s bits, so that a server stores only ks."""
    X = Database(k, R, blocks=R // s * (t - 1))
    # Server u*t + r is the paper's (u, r), and holds block[i][u] of each record i.
    block = [record.split(R // s) for record in X]

    def storage(server: int) -> list[Form]:
        return [sub_block for i in range(k) for sub_block in block[i][server // t]]

    def query(rng: Rng, want: int) -> list[list[int]]:
        a = [rng.randrange(t) for _ in range(k)]
        # The paper reduces mod n here, where it means mod t.
        q = [[(a[i] + r) % t if i == want else a[i] for i in range(k)] for r in range(1, t + 1)]
        return q * (R // s)

    def answer(server: int, b: list[int]) -> Form:
        return X.sum(block[i][server // t].pi(b[i]) for i in range(k))

    def decode(want: int, b: list[list[int]], c: list[list[Form]]) -> list[Form]:
        r = {b[r][want]: r for r in range(t)}
        return [c[u * t + r[0]][0] + c[u * t + r[j]][0] for u in range(R // s) for j in range(1, t)]

    return Scheme(n, X, query, answer, decode, storage=storage)
