"""At the least download, R or R + 1 servers send one bit each."""

from pircheck.bounds.claim import Claim, Follows, Granted, grid

claim = Claim(
    source="Corollary 2.6",
    hypotheses=["k >= 3", "download = R + 1"],
    conclusion="server_download = 1 and fewest_replies >= R and most_replies <= R + 1",
    # The strengthening that the paper says one might hope for.
    too_strong="fewest_replies = R + 1",
    cases=[grid(n=[1, 2, 3], k=[2, 3, 4], R=1), grid(n=[2, 3, 4], k=3, R=2)],
    proof=[
        Granted("server_download <= 1 if download <= R + 1 and k >= 3", "Theorem 2.3, at x = 1"),
        Granted("most_replies <= download", "a reply has at least one bit"),
        Granted(
            "fewest_replies * server_download >= R", "the replies determine a record of R bits"
        ),
        Follows("server_download = 1", "some server must reply"),
    ],
)
