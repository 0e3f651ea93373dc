"""From the bytes of a text table to its cells: compression, encoding and delimiter."""

import codecs
import csv
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections import Counter
from pathlib import Path

from workbench.checks.memory import require_memory
from workbench.io.numbers import looks_numeric

Row = tuple[int, list[str]]  # a line number and its cells

# A cell is a Python string for a while, so reading takes about this many times a table's size.
_MEMORY_PER_BYTE = 30
_MARKS = [
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_SAMPLE_LINES = 200
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
_STRAY = re.compile(r"[\udc80-\udcff]")
_WORD = re.compile(r'"((?:[^"]|"")*)"|([^ \t]+)')


def unpack(path: Path) -> tuple[bytes, str]:
    """A file's content, unzipped if need be, and the suffix that says what it is."""
    what = f"reading {path}"
    with path.open("rb") as file:
        start = file.read(4)
    try:
        if start[:2] == b"\x1f\x8b":
            content = bytearray()
            with gzip.open(path) as packed:
                while block := packed.read(2**24):
                    content += block
                    require_memory(_MEMORY_PER_BYTE * len(content), what)
            return bytes(content), Path(path.name.removesuffix(".gz")).suffix.lower()
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                members = [
                    member
                    for member in archive.infolist()
                    if not member.is_dir() and not re.search(r"(^|/)(\.|__MACOSX)", member.filename)
                ]
                if len(members) != 1:
                    raise ValueError(f"{path} holds {len(members)} files; unzip it and name one")
                require_memory(_MEMORY_PER_BYTE * members[0].file_size, what)
                return archive.read(members[0]), Path(members[0].filename).suffix.lower()
    except (EOFError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, RuntimeError) as error:
        raise ValueError(f"{path} is truncated or damaged: {error}") from None
    binary = path.suffix.lower() in (".npy", ".npz", ".mat")
    require_memory((4 if binary else _MEMORY_PER_BYTE) * path.stat().st_size, what)
    return path.read_bytes(), path.suffix.lower()


def decode(content: bytes, encoding: str | None, name: str) -> str:
    encoding, guess = encoding or _marked_encoding(content), None
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is not a known encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise ValueError(f"{name} is truncated, or is not {encoding}: {error.reason}") from None
        text, guess = _mostly_utf8(content), "cp1252 where it is not UTF-8"
        if not text:
            guess = _code_page(content)
            text = content.decode(guess, errors="replace")
    text = text.removeprefix("\ufeff").rstrip("\x1a\0")
    if re.search("[\0-\x08]", text[:10_000]):
        raise ValueError(f"{name} is not a text table, or its encoding needs --encoding")
    if guess:
        advice = "if its labels look wrong, set --encoding"
        warnings.warn(f"{name} was read as {guess}; {advice}", stacklevel=2)
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of a digit or a delimiter is zero.
    start = content[:2000]
    for zeros, others, encoding in [(1, 0, "utf-16-le"), (0, 1, "utf-16-be")]:
        if start[zeros::2].count(0) > len(start) / 4 > 10 * start[others::2].count(0):
            return encoding
    return None


def _mostly_utf8(content: bytes) -> str:
    """UTF-8 with a few bytes pasted in from a code page, or else nothing."""
    text = content.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    in_runs = re.search(f"{_STRAY.pattern}{{2}}", text)
    if in_runs or len(re.findall(r"[^\0-\x7f]", text)) < 2 * strays:
        return ""
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _code_page(content: bytes) -> str:
    """Western text has lone accented letters. Runs of them mean another script, which is guessed."""
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\n,;\t]*[\x80-\xff][^\n,;\t]*", content[:1_000_000]))
        if best := from_bytes(words, cp_exclusion=["utf_16_be", "utf_16_le"]).best():
            return str(best.encoding)
    return "cp1252"


def split_cells(text: str, delimiter: str | None, name: str) -> list[Row]:
    """The rows of a text, with each cell trimmed. Lines that hold nothing at all are left out."""
    delimiter = _NAMED_DELIMITERS.get(delimiter or "", delimiter)
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own hint
        delimiter, text = delimiter or hint[1], text[hint.end() :]
    try:
        return _rows(text, delimiter or _find_delimiter(text), strict=True)
    except csv.Error as error:
        raise ValueError(
            f"{name} is truncated, or has a quote that is not closed: {error}"
        ) from None


def _rows(text: str, delimiter: str, strict: bool) -> list[Row]:
    lines = io.StringIO(text, newline="")
    if delimiter == " ":
        rows = [
            (
                number,
                [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line.strip())],
            )
            for number, line in enumerate(lines, start=1)
        ]
    else:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        if strict and rows and any(cell.count("\n") > 3 for cell in rows[-1][1]):
            raise csv.Error("the last cell runs to the end of the file")
    return [row for row in rows if len(row[1]) > 1 or any(row[1])]


def _find_delimiter(text: str) -> str:
    """The first candidate that cuts most lines into as many cells, some of them numbers."""
    sample = "".join(text[:1_000_000].splitlines(keepends=True)[:_SAMPLE_LINES])
    shares = {}
    for delimiter in "\t;|, ":
        rows = [cells for _, cells in _rows(sample, delimiter, strict=False)]
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        if 2 * widths.total() >= len(rows) > 0:
            cells = [cell for row in rows[-20:] for cell in row[:200] if cell]
            shares[delimiter] = sum(map(looks_numeric, cells)) / max(1, len(cells))
    # Between spaces, commas are decimal ones if cutting at them leaves fewer numbers.
    if shares.get(" ", 0) > max(0.5, shares.get(",", 1)):
        shares.pop(",", None)
    return next((d for d, share in shares.items() if share > 0), next(iter(shares), ","))
