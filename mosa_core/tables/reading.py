"""From the bytes of a file to a table, by what they hold and not by the file's name."""

from mosa_core.errors import MosaError
from mosa_core.tables.cells import tidy
from mosa_core.tables.decoding import decode
from mosa_core.tables.delimited import delimited_rows
from mosa_core.tables.structure import find_table
from mosa_core.tables.table import MAX_MEGABYTES, Recogniser, Table, too_large
from mosa_core.tables.workbook import workbook_rows

MAX_BYTES = MAX_MEGABYTES * 2**20


def read_table(
    data: bytes,
    name: str = "table",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    recognise: Recogniser | None = None,
) -> Table:
    """Read CSV, TSV or xlsx.

    >>> read_table(b"Bids, May\\n\\nName;Cost;Time\\nA;1,5;2\\nB;2,5;1").headings
    ('Name', 'Cost', 'Time')
    """
    if len(data) > MAX_BYTES:
        raise too_large(f"{MAX_MEGABYTES} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise MosaError(
            "This is an old .xls workbook, or one with a password. Save it as xlsx or CSV, "
            "without a password."
        )
    name = tidy(name.encode(errors="replace").decode())
    if data.startswith(b"PK\x03\x04"):
        rows, notes = workbook_rows(data, sheet)
        return find_table(name, rows, "", notes, recognise)
    text, notes = decode(data, encoding)
    rows, separator = delimited_rows(text, recognise)
    return find_table(name, rows, separator, notes, recognise)
