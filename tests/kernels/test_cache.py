"""The cache of compiled code, on a copy of the shared kernels with a study of one tiny kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from engine.kernels import cache

ENGINE = Path(cache.__file__).parents[1]
FILES = {
    "__init__.py": "",
    "kernels/step.py": "from engine.kernels.compiled import inlined\n@inlined\ndef step(x): return x + 1\n",
    "tiny/methods/search.py": "from engine.kernels.compiled import compiled\n"
    "from engine.kernels.step import step\n@compiled\ndef search(x): return 2 * step(x)\n",
    "tiny/methods/plain.py": "",
}
SEARCH = """
from engine.kernels.cache import mark_prepared
from engine.tiny.methods.search import search
print(search(20), "compiled" if search.stats.cache_misses else "loaded")
"""
PREPARE = SEARCH + "mark_prepared('tiny')"
ASK = """
import sys
from engine.kernels.cache import is_prepared
print(is_prepared("tiny"))
assert "numba" not in sys.modules
"""


def start(root, program):
    env = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-B", "-c", program], cwd=root, env=env, **pipes)


def output(process):
    out, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    return out.strip()


def run(root, program):
    return output(start(root, program))


@pytest.fixture
def root(tmp_path):
    shutil.copytree(
        ENGINE / "kernels", tmp_path / "engine/kernels", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name, text in FILES.items():
        (tmp_path / "engine" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "engine" / name).write_text(text)
    return tmp_path


def unreadable(path):
    """A link to itself, since permissions do not stop root."""
    path.unlink()
    path.symlink_to(path.name)


def zero_the_middle(path):
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2] + bytes(20) + data[len(data) // 2 + 20 :])


DAMAGE = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:50]),
    "empty": lambda path: path.write_bytes(b""),
    "zeroed": lambda path: path.write_bytes(bytes(path.stat().st_size)),
    "20 bytes zeroed": zero_the_middle,
    "garbage": lambda path: path.write_bytes(b"garbage" * 99),
    "unreadable": unreadable,
    "deleted": Path.unlink,
}


def test_a_damaged_cache_is_rebuilt_without_a_word(root):
    assert run(root, PREPARE) == "42 compiled"
    for kind, damage in DAMAGE.items():
        (entry,) = root.glob("cache/*/*.nbc")
        damage(entry)
        assert run(root, ASK) == "False", kind
        assert run(root, PREPARE) == "42 compiled", kind
        assert run(root, ASK) == "True", kind
    assert run(root, SEARCH) == "42 loaded"


def test_the_mark_holds_from_a_warm_up_until_the_cache_changes(root):
    assert run(root, "from engine.kernels.cache import *; mark_prepared('tiny')" + ASK) == "False"
    run(root, PREPARE)
    assert run(root, ASK) == "True"
    other_numba = (
        "import importlib.metadata as m; v = m.version; m.version = lambda n: v(n) + 'x' * (n == 'numba')"
    )
    assert run(root, other_numba + ASK) == "False"
    zero_the_middle(*root.glob("cache/*/*.nbc"))
    assert run(root, SEARCH) == "42 compiled"
    assert run(root, ASK) == "False"
    assert run(root, PREPARE) == "42 loaded"
    assert run(shutil.copytree(root, root / "elsewhere"), ASK) == "False"
    DAMAGE["garbage"](*root.glob("cache/*/*.prepared"))
    assert run(root, ASK) == "False"


def test_a_change_in_a_shared_kernel_is_compiled_and_one_in_plain_python_is_not(root):
    run(root, PREPARE)
    (root / "engine/tiny/methods/plain.py").write_text("changed = True")
    assert run(root, ASK) == "True"
    (root / "engine/kernels/step.py").write_text(FILES["kernels/step.py"].replace("+ 1", "+ 2"))
    assert run(root, ASK) == "False"
    assert run(root, SEARCH) == "44 compiled"


def test_processes_may_compile_side_by_side_and_die_while_they_save(root):
    dying = "import os, pathlib; pathlib.Path.replace = lambda *given: os._exit(9)"
    process = start(root, dying + PREPARE)
    process.communicate()
    assert process.returncode == 9
    assert run(root, ASK) == "False"
    both = [start(root, PREPARE), start(root, SEARCH.replace("20", "0.5"))]
    assert [output(process) for process in both] == ["42 compiled", "3.0 compiled"]
    assert run(root, SEARCH + SEARCH.replace("20", "0.5")).splitlines() == ["42 loaded", "3.0 loaded"]


def test_without_a_usable_cache_folder_the_package_keeps_its_own_or_none(root):
    (root / "cache").write_text("A file is in the way.")
    run(root, PREPARE)
    assert run(root, ASK) == "True"
    shutil.rmtree(root / "engine/tiny/methods/__pycache__")
    (root / "engine/tiny/methods/__pycache__").write_text("Here too.")
    assert run(root, PREPARE) == "42 compiled"
    assert run(root, ASK) == "False"


def test_a_study_without_kernels_needs_no_preparing():
    assert cache.is_prepared("crossdock")
