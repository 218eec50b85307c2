import os
import subprocess
import sys

HELPER = """
from bwbb.compiled import helper

@helper
def answer():
    return {}
"""
KERNEL = """
import sys
from bwbb import clock
from bwbb.compiled import kernel
from helpers import answer

@kernel
def ask():
    return answer()

print(ask(), clock.has_compiled(), "numba.np.linalg" in sys.modules)
"""


def test_a_kernel_is_loaded_lightly_until_a_helper_in_another_file_changes(tmp_path):
    def run(value):
        (tmp_path / "helpers.py").write_text(HELPER.format(value))
        return subprocess.check_output([sys.executable, "-B", tmp_path / "main.py"], text=True)

    (tmp_path / "main.py").write_text(KERNEL)
    assert [run(value).split() for value in (1, 1, 2)] == [
        ["1", "True", "True"],
        ["1", "False", "False"],
        ["2", "True", "True"],
    ]


def test_a_run_that_cannot_keep_its_kernels_says_so(tmp_path):
    (tmp_path / "helpers.py").write_text(HELPER.format(1))
    (tmp_path / "main.py").write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # A file, where the folders should be.
    blocked = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], f"{tmp_path}/main.py")
    line = [sys.executable, "-B", tmp_path / "main.py"]
    done = subprocess.run(line, env=os.environ | blocked, capture_output=True, text=True)
    assert done.stdout.startswith("1 True")
    assert "set NUMBA_CACHE_DIR" in done.stderr
