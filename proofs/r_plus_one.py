"""Privacy costs at least one extra bit."""

from pircheck.bounds.claim import Claim, Granted, grid

claim = Claim(
    source="Corollary 2.4",
    hypotheses=["k >= 2"],
    conclusion="download >= R + 1",
    too_strong="download >= R + 2",
    cases=[grid(n=[1, 2, 3], k=[1, 2, 3], R=[1, 2]), grid(n=4, k=2, R=3)],
    proof=[
        Granted("server_download <= 0 if download <= R and k >= 2", "Theorem 2.3, at x = 0"),
        Granted("server_download >= 1", "a user who is sent nothing learns nothing"),
    ],
)
