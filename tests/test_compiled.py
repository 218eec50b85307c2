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

@kernel("i8()")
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
