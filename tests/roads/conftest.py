import shutil

import pytest

from engine.roads import cache, map_file, web
from engine.roads.progress import quiet
from tests.cli.conftest import run  # noqa: F401
from tests.roads import town
from tests.roads.servers import StandIn, osrm_routed
from tests.service.conftest import office  # noqa: F401


@pytest.fixture(scope="session")
def town_file(tmp_path_factory):
    return town.write_map(tmp_path_factory.mktemp("map") / "town.osm.pbf")


@pytest.fixture(scope="session")
def prepared(town_file):
    town.need_osrm()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRESHROUTE_HOME", str(town_file.parent))
        return cache.folder() / map_file.prepare(town_file, quiet)


@pytest.fixture
def town_map(town_file, prepared, own_workspace):
    """The map file, already prepared."""
    shutil.copytree(prepared, cache.folder() / prepared.name)
    return town_file


@pytest.fixture(scope="session")
def server(prepared):
    """A real server that takes 10 by 10 places."""
    with osrm_routed(prepared, prepared.parent / "log", "--max-table-size", 10) as address:
        yield address


@pytest.fixture
def stand_in(monkeypatch):
    monkeypatch.setattr(web, "PAUSES", (0, 0))
    started = []
    yield lambda answer: started.append(StandIn(answer)) or started[-1]
    for each in started:
        each.close()
