"""The one error that users are meant to see."""


class InputError(ValueError):
    """Input that cannot be analysed. The message says what is wrong and what to change."""
