"""A scenario's table as it is stored: once, under its digest, as JSON or for a large matrix in binary form."""

import hashlib
import json
import sqlite3
import zlib
from typing import cast

from engine.files.roads.binary import MATRICES, MOST_AS_ROWS, Matrix, as_matrix, from_bytes
from engine.files.sheet import Rows
from engine.workspace.database import DamagedError, to_json


def keep_table(db: sqlite3.Connection, rows: Rows) -> str:
    """Gives the digest. So an edit to one table copies no other."""
    if isinstance(rows, Matrix):
        digest, content = rows.digest, rows.to_bytes
    else:
        text = to_json(rows)
        digest, content = hashlib.sha256(text).hexdigest(), lambda: text
    if not db.execute("SELECT 1 FROM contents WHERE digest = ?", (digest,)).fetchone():
        # Packing a matrix would take longer than all the rest of an edit. zlib still adds its checksum.
        level = 0 if isinstance(rows, Matrix) else 1
        db.execute("INSERT INTO contents VALUES (?, ?)", (digest, zlib.compress(content(), level)))
    return digest


def table_of(name: str, digest: str, stored: bytes) -> Rows:
    try:
        content = zlib.decompress(stored)
        if (matrix := from_bytes(content)) is None:
            rows = json.loads(content)
            is_large = name in MATRICES and rows and len(rows[0]) > MOST_AS_ROWS + 1
            if not is_large or (matrix := as_matrix(rows)) is None:
                return cast(Rows, rows)
    except (zlib.error, ValueError, TypeError) as error:
        raise DamagedError("Part of the workspace is damaged.") from error
    matrix.digest = (
        digest  # One that an earlier release stored as JSON keeps its name, which its plans go by.
    )
    return cast(Rows, matrix)
