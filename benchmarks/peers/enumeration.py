"""The unit of time: Construction 3's privacy at one server, by counting every query.

Usage: enumeration.py N K
"""

import sys
from collections import Counter
from itertools import product

servers, records = map(int, sys.argv[1:])
reference = None
for want in range(records):
    counts = dict(
        Counter(
            key[:want] + ((key[want] + 1) % servers,) + key[want + 1 :]  # noqa: RUF005
            for key in product(range(servers), repeat=records)
        )
    )
    reference = reference or counts
    if want and counts != reference:
        sys.exit("leaks")
