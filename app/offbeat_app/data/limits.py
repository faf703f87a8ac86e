"""How large a file may be. Each limit is checked before the memory that it guards is spent."""

from offbeat.errors import InputError

POINTS = 20_000_000
COLUMNS = 50_000
CELLS = 200_000_000
UPLOAD_BYTES = 200 * 10**6
PATH_BYTES = 2 * 10**9
UNPACKED_BYTES = 2 * 10**9
# A sheet is held whole, and each of its cells becomes a Python object.
SHEET_CELLS = 20_000_000
UNPACKED_WORKBOOK_BYTES = 10**9
# So does each entry of a MATLAB cell array or structure.
NESTED = 2_000_000


def check_upload(size: int) -> None:
    if size > UPLOAD_BYTES:
        raise InputError(
            f"The file is larger than {_size(UPLOAD_BYTES)}, the limit for an upload. "
            f"Compress it with gzip, or open it by its path, up to {_size(PATH_BYTES)}."
        )


def check_file(size: int) -> None:
    if size > PATH_BYTES:
        raise InputError(f"The file is larger than {_size(PATH_BYTES)}. Open a part of it.")


def check_unpacked(size: int, *, workbook: bool = False) -> None:
    most = UNPACKED_WORKBOOK_BYTES if workbook else UNPACKED_BYTES
    if size > most:
        raise InputError(f"The file unpacks to more than {_size(most)}. Open a part of it.")


def check_shape(rows: int, columns: int, *, workbook: bool = False) -> None:
    for count, most, noun in [
        (rows, POINTS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, SHEET_CELLS if workbook else CELLS, "cells"),
    ]:
        if count > most:
            raise InputError(
                f"The table has {count:,} {noun}, and the limit is {most:,}. Open a part of it."
            )


def check_sheets(cells: int) -> None:
    if cells > SHEET_CELLS:
        raise InputError(
            f"The sheets reach over more than {SHEET_CELLS:,} cells, the limit. Open a part."
        )


def check_spread(rows: int, columns: int, readings: int) -> None:
    """For series put side by side. A few readings must not claim a vast table of empty cells."""
    check_shape(rows, columns, workbook=rows * columns > 100 * readings)


def _size(count: int) -> str:
    return f"{count / 10**9:g} GB" if count >= 10**9 else f"{count / 10**6:g} MB"
