"""How large a table may be. Past any of these the reader raises TooLarge."""

FILE_BYTES = 32 * 2**20
LINES = 1_000_000
RECORDS = 1_000
# In all records together.
SYMBOLS = 1_000_000
SERVERS = 10_000
# Terms and empty cells, those that `other records: swap` adds included.
TERMS = 1_000_000
# In a number, and in the common denominator of a block's probabilities.
DIGITS = 1_000
