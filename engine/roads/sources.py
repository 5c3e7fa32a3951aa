"""Where roads come from: a map file or a server, whichever the user names."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager

from engine.roads import map_file
from engine.roads.osrm import Osrm
from engine.roads.progress import Tell, quiet
from engine.roads.web import Server
from engine.scenario import InputError


@contextmanager
def opened(file: str | os.PathLike[str] | None, address: str | None, tell: Tell = quiet) -> Iterator[Osrm]:
    if (file is None) == (address is None):
        raise InputError("Give a map file or an OSRM server, and not both.")
    if file is not None:
        with map_file.serving(map_file.prepare(map_file.checked(file), tell)) as osrm:
            yield osrm
    else:
        with closing(Server("OSRM", address or "")) as server:
            yield Osrm(server, server.address)
