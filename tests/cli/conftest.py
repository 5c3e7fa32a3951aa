import pytest

from engine.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command):
        return main(command.split()), "".join(capsys.readouterr())

    return run
