"""The text of a file, in whichever encoding it was saved."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

from charset_normalizer import from_bytes

from engine.files.sheet import Findings
from engine.scenario.problems import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp932",
    "cp949",
    "gbk",
    "cp950",
    "cp1254",
    "cp1257",
    "cp1255",
    "cp1256",
    "cp874",
)
"""What Windows saves CSV in, the commonest first."""
_EVERYDAY = {
    "cp932": (0x81, 0x98, 0),
    "cp949": (0xB0, 0xC8, 0xA1),
    "gbk": (0xA1, 0xD7, 0xA1),
    "cp950": (0xA1, 0xC6, 0),
}
"""The range of the first byte, and the least second byte, of each double-byte page's common characters."""
_RARE = {
    "cp1252": r"[ðþýÐÞÝ¤¦¨¬¯¸¹]|[ìù](?=[a-z])|È(?=[a-z])|ø(?=[íì])|(?<=í)è",
    "cp1250": r"[¤¦¨¬¸˛˝˙ˇ˘ŕŔ]|đ[rl]|[ţđ]ý|ý.ö",
    "cp1251": r"[¤¦¬±µ¶·ЅѕЏџЌќЃѓ]|^[^А-Я]{8}(?=[^А-Я]*$)",
    "cp1253": r"^[^Ά-Ω]{8}(?=[^Ά-Ω]*$)",
}
"""What a single-byte page's languages seldom write, such as names without one capital."""


def decode(data: bytes, name: str, findings: Findings) -> str:
    """The text of a file. A code page has to be guessed, so it gets a warning."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = _decode_doubtful(data, encoding, name, findings)
    if "\0" in text.rstrip("\0"):
        raise InputError([Problem("This is not a text file. Save it as CSV or as an .xlsx workbook.", name)])
    return unicodedata.normalize("NFC", text.rstrip("\0"))


def _decode_doubtful(data: bytes, encoding: str, name: str, findings: Findings) -> str:
    text = data.decode(encoding, "replace")
    sample = text[:1_000_000]
    if encoding != "utf-8" or 3 * sample.count("\ufffd") < len(sample) - len(
        sample.encode("ascii", "ignore")
    ):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        findings.warn("A character here is damaged, and was read as \ufffd. Type it again.", name, row)
        return text
    encoding = _code_page(data)
    advice = "If a name looks wrong, save the file as 'CSV UTF-8'."
    findings.warn(f"The file is not UTF-8, and was read as Windows code page {encoding}. {advice}", name)
    return data.decode(encoding, "replace")


def _code_page(data: bytes) -> str:
    """The likeliest code page. The few names in a table are too little for charset-normalizer alone."""
    cells = dict.fromkeys(re.split(rb"[,;\t\r\n]", data[:2_000_000]))
    sample = b" ".join(islice((cell[:400] for cell in cells if not cell.isascii()), 500))
    texts = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    oddness = {page: _oddness(text) + _rarity(text, page) for page, text in texts.items()}
    pages = [page for page in _CODE_PAGES if oddness[page] == min(oddness.values())]
    if pages[0] in ("cp1252", "cp1250", "cp932", "cp949"):
        return pages[0]
    best = from_bytes(sample, cp_isolation=pages).best()
    return next((page for page in pages if best and best.coherence and texts[page] == str(best)), pages[0])


def _rarity(text: str, page: str) -> int:
    """How many characters are outside a language's everyday set: almost any bytes spell some rare ones."""
    rare = 0
    for char in set(text):
        code = char.encode(page, "replace")
        if page in _EVERYDAY and not char.isascii():
            low, high, least_second = _EVERYDAY[page]
            rare += not (len(code) == 2 and low <= code[0] <= high and code[1] >= least_second)
        else:
            rare += char == "\ufffd"
    return rare + len(set(re.findall(_RARE[page], text))) if page in _RARE else rare


def _oddness(text: str) -> int:
    """How many words look like the wrong code page: mixed scripts, signs inside, or only accented letters."""
    odd = 0
    for word in set(re.findall(r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+", text)):
        if word.isascii():
            continue
        names = [unicodedata.name(char, "UNKNOWN").split()[0] for char in word if char.isalpha()]
        scripts = {"CJK" if name in ("HIRAGANA", "KATAKANA") else name for name in names}
        signs = any(unicodedata.category(char)[0] not in "LM" and char not in "’–\xa0" for char in word[1:-1])
        accents_only = scripts == {"LATIN"} and len(names) > 2 and not re.search("[A-Za-z]", word)
        late_capital = any(a.islower() and b.isupper() for a, b in pairwise(word))
        sign_first = len(names) > 2 and word[0] in "£³¹¯¿¥" and word[1:].islower()
        odd += len(scripts) > 1 or signs or accents_only or late_capital or sign_first or "\ufffd" in word
    return odd
