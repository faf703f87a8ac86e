"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input that cannot be analysed. The message says what is wrong and what to change.

    >>> import offbeat
    >>> offbeat.RRA(paa=0)
    Traceback (most recent call last):
    offbeat.errors.InputError: paa is 0, but must be ...
    """
