"""A quick look inside a workbook, to refuse one that would take minutes or gigabytes to read."""

import io
import re
import zipfile
from collections import Counter
from typing import IO

from mosa_core.errors import MosaError
from mosa_core.tables.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    ROOM_FOR_TITLES,
    cell_too_long,
    check_size,
    too_large,
)

# Sheets are streamed. Every other part is held whole, at many times its size.
MOST_MEGABYTES = {"sheets": 300, "texts": 60, "other parts": 10}
# In one part. These are beyond what a spreadsheet program fits into those sizes.
MOST_ELEMENTS = {"sheets": 24_000_000, "texts": 6_000_000, "other parts": 700_000}
MOST_ELEMENTS_AT_ONCE = 2_000_000  # of a sheet: it is streamed only from row to row
LAST_ROW = 1_048_576
_BLOCK_BYTES = 2**20
_REMEDY = "Copy the table to a new workbook, or save it as CSV."


def check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        kinds = {part: _kind(part) for part in archive.infolist()}
        # The stated sizes can be trusted: zipfile never unpacks more than they say.
        for kind, most in MOST_MEGABYTES.items():
            size = sum(part.file_size for part in kinds if kinds[part] == kind)
            if size > most * 10**6:
                raise MosaError(
                    f"This workbook's {kind} unpack to {size / 1e6:,.0f} MB, and the limit is "
                    f"{most} MB. {_REMEDY}"
                )
        sheets = []
        for part, kind in kinds.items():
            if kind and (kind == "sheets" or part.filename.endswith((".xml", ".rels"))):
                with archive.open(part) as stream:
                    counts = _count_elements(stream, kind)
                sheets += [counts] * (kind == "sheets")
    if sheets:  # which sheet is wanted is not known yet, so only the smallest can be judged
        check_size(min(each["filled rows"] for each in sheets), 1)
        if min(each["values"] for each in sheets) > MAX_CELLS + ROOM_FOR_TITLES * MAX_COLUMNS:
            raise too_large(f"{MAX_CELLS:,} cells")


def _kind(part: zipfile.ZipInfo) -> str:
    """Nothing for a part that is never read."""
    if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
        return "sheets"
    if part.filename == "xl/sharedStrings.xml":
        return "texts"
    if not re.match(r"xl/(media/|pivotCache/|calcChain)", part.filename):
        return "other parts"
    return "texts" if part.file_size > MOST_MEGABYTES["texts"] * 10**6 else ""


def _count_elements(stream: IO[bytes], kind: str) -> Counter[str]:
    """Counts of marks, which is a hundred times quicker than parsing. They err on the low side."""
    counts: Counter[str] = Counter()
    while block := stream.read(_BLOCK_BYTES):
        if b"<!DOCTYPE" in block[:4096]:
            raise ValueError("its entities could expand without bound")
        elements = block.count(b"<") - block.count(b"</")
        counts["elements"] += elements
        if counts["elements"] > MOST_ELEMENTS[kind]:
            raise _too_intricate(MOST_ELEMENTS[kind], f"in one of its {kind}")
        if kind == "other parts":
            continue
        if len(block) == _BLOCK_BYTES and b"<" not in block and not block.isspace():
            raise cell_too_long()
        if kind == "sheets":
            _count_rows(block, elements, counts)
    return counts


def _count_rows(block: bytes, elements: int, counts: Counter[str]) -> None:
    rows, blank = block.count(b"<row"), block.count(b"<v></v>")
    counts["rows"] += rows
    counts["held"] += elements * (not rows and b":row" not in block)
    counts["values"] += block.count(b"</v>") - blank
    counts["filled rows"] += max(0, block.count(b"</v></c></row>") - blank)
    if counts["rows"] > LAST_ROW + 1:  # <rowBreaks> counts too
        check_size(counts["rows"], 1)
    if counts["held"] > MOST_ELEMENTS_AT_ONCE:
        raise _too_intricate(MOST_ELEMENTS_AT_ONCE, "in one row, or outside the rows")


def _too_intricate(most: int, where: str) -> MosaError:
    return MosaError(f"This workbook has more than {most:,} XML elements {where}. {_REMEDY}")
