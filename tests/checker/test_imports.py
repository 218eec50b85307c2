import ast
import subprocess
import sys

from tests.reference import ROOT

BASE = {
    "bwbb.graphs.graph",
    "bwbb.kernels",
    "bwbb.kernels.vectors",
    "bwbb.errors",
    "bwbb.system.atomic",
    "bwbb.system.machine",
}
FILES = [*(ROOT / "bwbb/checker").glob("*.py"), *(ROOT / "bwbb/model").glob("*.py")]


def is_allowed(module):
    top = module.split(".")[0]
    if top == "bwbb":
        return module in BASE or module.split(".")[1] in ("checker", "model")
    return top in {"numpy", *sys.stdlib_module_names} - {"sqlite3", "pickle", "importlib"}


def loaded_by(modules):
    script = f"import sys, {', '.join(modules)}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_no_statement_of_the_checker_imports_the_solver():
    imported = set()
    for file in FILES:
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.add("." * node.level + (node.module or ""))
    assert "bwbb.graphs.graph" in imported
    assert [module for module in imported if not is_allowed(module)] == []


def test_loading_the_checker_loads_no_solver():
    loaded = loaded_by(
        f"bwbb.{file.parent.name}.{file.stem}" for file in FILES if file.stem != "__init__"
    )
    assert not loaded & {"pysat", "mosek", "sqlite3", "sqlite_utils"}
    others = {name for name in loaded if name.startswith("bwbb.") and not is_allowed(name)}
    packages = "bwbb.graphs", "bwbb.system", "bwbb.parameters"
    assert others <= {"bwbb.kernels.signature", "bwbb.releases", *packages}


def test_writing_a_certificate_needs_no_compiler():
    assert "numba" not in loaded_by(["bwbb.proofs.writer"])
