"""Parts of messages."""

from collections.abc import Sequence


def quoted(cell: str) -> str:
    """A file's text, fit to stand in a message."""
    return repr(shortened(cell))


def shortened(text: str, most: int = 40) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def listed(names: Sequence[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (", …" if names[most:] else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(number: float) -> str:
    """To three digits, but with no exponent where a whole number reads better."""
    return f"{number:,.0f}" if 100 <= number < 1e7 else f"{number:#.3g}"


def reading(value: float, digits: int) -> str:
    """To at least so many digits, and with no exponent short of a trillion."""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value:,.{digits}g}"
