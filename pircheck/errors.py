"""The ways in which a job ends without a verdict."""


class InputError(Exception):
    """Bad input. The message names the cause, the place and the fix."""


class SchemeError(InputError):
    """A scheme's code raised an exception, or broke a rule of the model."""


class Undecided(Exception):
    """The question is beyond a limit or a method. The message says which."""


class TooLarge(Undecided):
    """The input is past a stated size limit."""


class OutOfTime(Undecided):
    """The time limit has passed."""
