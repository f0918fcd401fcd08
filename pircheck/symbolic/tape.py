"""Visits every path through a computation that makes choices, by running it again."""

from pircheck.errors import SchemeError


class Tape:
    """Run the computation, calling `choose`; then `advance`, and run again while it is true."""

    def __init__(self) -> None:
        self._choices: list[list[int]] = []
        self._at = 0

    def choose(self, options: int) -> int:
        if self._at == len(self._choices):
            self._choices.append([0, options])
        choice, expected = self._choices[self._at]
        if options != expected:
            raise unrepeatable()
        self._at += 1
        return choice

    def advance(self) -> bool:
        if self._at != len(self._choices):
            raise unrepeatable()
        self._at = 0
        while self._choices:
            last = self._choices[-1]
            last[0] += 1
            if last[0] < last[1]:
                return True
            self._choices.pop()
        return False


def unrepeatable() -> SchemeError:
    return SchemeError(
        "the scheme did different things on the same draws: take all randomness from `rng`, "
        "and keep no state between calls"
    )
