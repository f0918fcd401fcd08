"""Sizes that are refused before memory is spent on them."""

from pircheck.algebra.exact import short_text
from pircheck.errors import TooLarge

SERVERS = 4096
# Records times blocks in a record.
BLOCKS = 2**18
# Servers times records times blocks in a record.
STORED_BLOCKS = 2**23
# Values in one shuffle or sample.
SAMPLE = 2**18
MIXED_BLOCKS = 512
DEMANDS = 20_000
COALITIONS = 20_000
# Demands times the query entries, or the answer terms, of one run.
ENTRIES = 5 * 10**7


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLarge(f"too large: {short_text(count)} {what}, and the limit is {limit:,}")
