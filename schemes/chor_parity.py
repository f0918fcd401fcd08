"""A reconstruction: written without Fazeli, Vardy and Yaakobi's paper at hand."""

from pircheck import Scheme, emulate, load, scheme


@scheme(
    source="Fazeli, Vardy and Yaakobi (reconstruction)",
    needs=["n >= 2", "n-1 divides k"],
    claims=["download = n*R if k >= n", "storage_overhead = n/(n-1)"],
)
def chor_parity(n: int, k: int, R: int) -> Scheme:
    """The two-server scheme on a parity code: n-1 parts of the database, and their sum."""
    parts = range(n - 1)
    code = [[int(server in (part, n - 1)) for part in parts] for server in range(n)]
    return emulate(load("chor", k=k // (n - 1), R=R), code)
