"""With many records, no server sends more than the excess x of the download over R."""

from pircheck.bounds.claim import Claim, Follows, Granted, Identity, grid

claim = Claim(
    source="Theorem 2.3",
    for_all={"x": "k"},
    hypotheses=["download <= R + x", "k >= x + 2"],
    conclusion="server_download <= x",
    too_strong="server_download < x",
    cases=[grid(n=[1, 2, 3], k=[2, 3, 4], R=1), grid(n=[2, 3], k=[2, 3], R=2)],
    unknowns={"d": "whole"},
    proof=[
        Granted(
            "0 <= d <= download - server_download",
            "d is the most that the other servers send beside the longest response",
        ),
        Granted(
            "server_download >= k*(R-d) if d <= R",
            "Theorem 2.2, since b bits make at most 2^b responses",
        ),
        Follows("d <= R - 1 if server_download >= x + 1", "a long response leaves little room"),
        Identity("k*(R-d) + d = k*R - (k-1)*d", "collecting d"),
        Follows("k*R - (k-1)*d >= R + x + 1 if d <= R - 1", "there are x + 2 records"),
    ],
)
