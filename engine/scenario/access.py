"""Which vehicle types a store's `allowed_vehicles` names."""

import re
from collections.abc import Sequence

_SEPARATOR = r"[\s,;/|&+]"


def named_types(text: str, types: Sequence[str]) -> tuple[frozenset[str], list[str]]:
    """The types in a list, and the words that name none. A name may hold spaces, so the longest is tried first."""
    spelled = {" ".join(name.split()): name for name in types if name.strip()}
    any_case = {plain.casefold(): name for plain, name in spelled.items()}
    names, text = "|".join(map(re.escape, sorted(spelled, key=len, reverse=True))), " ".join(text.split())
    alone = re.compile(rf"(?:^|(?<={_SEPARATOR}))(?:{names})(?={_SEPARATOR}|$)", re.IGNORECASE)
    found = {spelled.get(name) or any_case.get(name.casefold(), "") for name in alone.findall(text)} - {""}
    words = [word for word in re.split(_SEPARATOR, alone.sub(" ", text)) if word]
    return frozenset(found), [word for word in words if not found or word.lower() not in ("and", "or")]
