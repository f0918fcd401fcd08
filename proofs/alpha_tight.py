"""The exact largest alpha, which answers the paper's Question 3. docs/bounds.md has the proof."""

from pircheck.bounds.claim import Claim, Granted, Identity, grid

claim = Claim(
    source="Question 3",
    hypotheses=["download <= R + 1"],
    conclusion="alpha <= (R+1)^(1-k)",
    too_strong="alpha < (R+1)^(1-k)",
    attained_by="lowerupload",
    cases=[grid(n=[2, 3, 5], k=[2, 3], R=1)],
    entropy="alpha",
    entropy_cases=[grid(k=[2, 3, 4, 5], R=[1, 2, 3]), grid(k=10, R=9)],
    proof=[
        Granted(
            "expected_download >= R * (1-(1/(R+1))^k)/(1-1/(R+1))",
            "at most R + 1 servers reply, so R + 1 servers can play the scheme privately at the "
            "same cost, and the capacity bound holds with n = R + 1",
        ),
        Granted(
            "expected_download <= alpha*R + (1-alpha)*(R+1)",
            "a retrieval downloads at most R + 1 bits",
        ),
        Identity(
            "R * (1-(1/(R+1))^k)/(1-1/(R+1)) = R + 1 - (R+1)^(1-k)", "summing the geometric series"
        ),
    ],
)
