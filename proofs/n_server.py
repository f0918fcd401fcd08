"""With enough records, n servers must send nR/(n-1) bits."""

from pircheck.bounds.claim import Claim, Follows, Granted, Identity, grid

claim = Claim(
    source="Theorem 2.5",
    hypotheses=["n >= 2", "k >= ceil(R/(n-1)) + 1"],
    conclusion="download >= n/(n-1) * R",
    too_strong="download > n/(n-1) * R",
    cases=[grid(n=[1, 2, 3], k=[2, 3], R=[1, 2]), grid(n=[3, 4], k=2, R=3)],
    proof=[
        Granted("download >= R", "the responses determine a record of R bits"),
        Granted(
            "server_download <= download - R if k >= download - R + 2",
            "Theorem 2.3, at x = download - R",
        ),
        Granted("download <= n * server_download", "a retrieval has n responses"),
        Follows("k >= download - R + 2 if download - R < R/(n-1)", "the download is whole"),
        Follows("(n-1) * (download - R) >= R if k >= download - R + 2", "n * x >= R + x"),
        Follows("download - R >= R/(n-1)", "the two steps before leave no other case"),
        Identity("R + R/(n-1) = n/(n-1) * R", "a common denominator"),
    ],
)
