"""Expected download is at least R(1 + T/n + ... + (T/n)^(k-1)) against any T servers.

Sun and Jafar: arXiv 1602.09134 for T = 1, and arXiv 1605.00635 for larger T.
"""

from pircheck.bounds.claim import Claim, Granted, Identity, grid

claim = Claim(
    source="Sun and Jafar's bound",
    hypotheses=[],
    conclusion="(expected_download >= R * (1-(T/n)^k)/(1-T/n) if T < n)"
    " and (expected_download >= k*R if T = n)",
    too_strong="expected_download > R * (1-(T/n)^k)/(1-T/n) if T < n",
    entropy="expected_download",
    entropy_cases=[
        grid(n=[1, 2, 3, 4], k=[2, 3, 4]),
        grid(n=[3, 4], k=3, T=[2, 3]),
        grid(n=10, k=10),
    ],
    # The entropy of the answers, given the wanted record.
    unknowns={"rest": "real"},
    proof=[
        Granted(
            "expected_download >= R + rest",
            "the answers are at least as long as their entropy, and they give the wanted record",
        ),
        Granted(
            "(rest >= T/n * R * (1-(T/n)^(k-1))/(1-T/n) if T < n) and (rest >= (k-1)*R if T = n)",
            "induction on k: by privacy and Han's inequality, the rest is at least T/n of the "
            "entropy of the answers for another record, in a database of k - 1",
        ),
        Identity(
            "R + T/n * R * (1-(T/n)^(k-1))/(1-T/n) = R * (1-(T/n)^k)/(1-T/n) if T < n",
            "one more term of the geometric series",
        ),
    ],
)
