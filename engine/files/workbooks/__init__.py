"""Reading workbooks: `.xlsx` with openpyxl, and `.xls`, `.xlsb` and `.ods` with calamine."""

import io
import warnings
import zipfile

from engine.files.archives import ZIP
from engine.files.sheet import Findings, Sheet
from engine.files.workbooks import others, xlsx
from engine.scenario.problems import InputError, Problem

_COMPOUND = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _COMPOUND))


def read_workbook(data: bytes, name: str) -> list[tuple[Sheet, Findings]]:
    """Every sheet, with what is wrong in it. A formula gives its saved value, and a merged cell fills its rows."""
    if data.startswith(_COMPOUND) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError([Problem("The workbook has a password. Save it without one.", name)])
    try:
        with warnings.catch_warnings(action="ignore"):
            if data.startswith(_COMPOUND):
                return others.read(data, others.scan_xls(data))
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if "content.xml" in archive.namelist():
                    return others.read(data, others.scan_ods(archive))
                if "xl/workbook.bin" in archive.namelist():
                    return others.read(data, others.scan_xlsb(archive))
                return xlsx.read(data, archive)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file raises whatever its parser does, even a panic of Rust's.
        message = (
            f"The workbook cannot be read ({type(error).__name__}). Save it again as .xlsx, with no password."
        )
        raise InputError([Problem(message, name)]) from error
