import pytest

from tests.service.office import Office


@pytest.fixture
def office(tmp_path, monkeypatch):
    office = Office(tmp_path / "workspace.sqlite", monkeypatch)
    yield office
    office.desk.close()
