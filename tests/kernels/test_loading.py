"""No fault of the files or the machine makes a kernel run the wrong code."""

import os
import shutil
import signal
import subprocess
import sys
import time

import llvmlite.binding as llvm
import numpy as np
import pytest

from bwbb.graphs.distances import widen
from bwbb.graphs.families import generate
from bwbb.kernels import targets
from bwbb.kernels.loader import file_name
from tests.reference import ROOT
from tests.search.support import command

FILES = {
    "constants.py": "OFFSET = 10\nFACTOR = 1\n",
    "helpers.py": """
from bwbb.kernels import helper

@helper
def answer() -> int:
    return 1
""",
    "asking.py": """
import constants
from bwbb.kernels import kernel
from constants import OFFSET
from helpers import answer

@kernel
def ask() -> int:
    return constants.FACTOR * (OFFSET + answer())
""",
    "main.py": """
import sys
from bwbb.system import clock
from bwbb.kernels import building
from asking import ask

building.kernel_modules = list  # Leave bwbb's own kernels out.
building.MAX_PROCESSES = 1
clock.on_compile(lambda: print("compiled"))
print(ask())
assert "numba" not in sys.modules
""",
}


class Project:
    def __init__(self, folder):
        self.folder = folder

    def run(self, **environment):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.folder / "code")} | environment
        line = [sys.executable, "-B", self.folder / "main.py"]
        self.done = subprocess.run(line, env=environment, capture_output=True, text=True)
        return self.done.stdout.split()

    def edit(self, name, old, new):
        path = self.folder / name
        path.write_text(path.read_text().replace(old, new))

    @property
    def code(self):
        (path,) = (self.folder / "code/bwbb").iterdir()
        return path


@pytest.fixture(scope="module")
def compiled_project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("project"))
    for name, text in FILES.items():
        (project.folder / name).write_text(text)
    assert project.run() == ["compiled", "11"]
    return project


@pytest.fixture
def project(compiled_project, tmp_path):
    return Project(shutil.copytree(compiled_project.folder, tmp_path / "copy"))


def test_code_is_compiled_once_and_may_be_moved(project):
    assert project.run() == ["11"]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (("helpers.py", "return 1", "return 2"), "12"),
        (("constants.py", "OFFSET = 10", "OFFSET = 20"), "21"),
        (("constants.py", "FACTOR = 1", "FACTOR = 3"), "33"),
    ],
)
def test_a_changed_helper_or_imported_constant_is_compiled_again(project, edit, expected):
    project.edit(*edit)
    assert project.run() == ["compiled", expected]


def test_old_code_is_not_used_after_new_code_could_not_be_saved(project):
    project.edit("asking.py", "OFFSET +", "OFFSET -")
    project.edit("main.py", "print(ask())", "FAIL\nprint(ask())")
    full_disk = "import os; os.fsync = lambda _: os.write(os.open('/dev/full', 1), b'0')"
    project.edit("main.py", "FAIL", full_disk)
    assert project.run() == ["compiled", "9"]
    assert "set NUMBA_CACHE_DIR" in project.done.stderr
    project.edit("main.py", full_disk, "")
    assert project.run() == ["compiled", "9"]


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-9] + b"\1" * 9])
def test_an_empty_or_damaged_file_is_replaced(project, damage):
    whole = project.code.read_bytes()
    project.code.write_bytes(damage(whole))
    assert project.run() == ["compiled", "11"]
    assert project.done.stderr == ""
    assert project.code.read_bytes() == whole


def test_code_under_another_processors_name_is_not_run(project):
    if targets.host_target() == (oldest := targets.targets()[-1]):
        pytest.skip("this processor has only the baseline's instructions")
    name = project.code.name.replace(targets.host_target().label, oldest.label)
    project.code.rename(project.code.with_name(name))
    old_host = "import llvmlite.binding as llvm; llvm.get_host_cpu_features = dict\n"
    project.edit("main.py", "import sys\n", "import sys\n" + old_host)
    assert project.run() == ["compiled", "11"]
    assert project.code.name == name


def test_a_target_is_chosen_only_if_the_processor_has_all_its_features(monkeypatch):
    assert len({file_name("kernel", target) for target in targets.targets()}) == len(
        targets.targets()
    )
    for target in targets.targets():
        present = dict.fromkeys(target.features, True)
        monkeypatch.setattr(llvm, "get_host_cpu_features", lambda present=present: present)
        assert targets.host_target.__wrapped__() == target
        for feature in target.features:
            present[feature] = False
            assert feature not in targets.host_target.__wrapped__().features
            present[feature] = True


def test_a_kernel_that_may_raise_is_refused_in_one_line(project):
    project.edit("asking.py", "-> int:\n", "-> int:\n    assert answer() < 0\n")
    assert project.run() == ["compiled"]
    assert "cannot be compiled: TypeError: ask-" in project.done.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_compiling_and_the_compilers(tmp_path):
    import psutil

    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    line = command("solve", ROOT / "instances/torus-7.mtx")
    with subprocess.Popen(line, env=environment, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line.startswith("Compiling"))
        time.sleep(0.3)
        compilers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert compilers and not any(compiler.is_running() for compiler in compilers)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "wrong",
    [
        np.zeros((3, 1), np.int64),
        np.zeros(3, np.uint64),
        np.zeros((3, 2), np.uint64)[:, :1],
        np.frombuffer(bytes(24), np.uint64).reshape(3, 1),
        [[0], [0], [0]],
    ],
)
def test_an_array_of_the_wrong_kind_never_reaches_machine_code(wrong):
    with pytest.raises(TypeError, match="widen: expected a contiguous"):
        widen(generate("path", [3]).adjacency, np.zeros((3, 1), np.uint64), wrong)
