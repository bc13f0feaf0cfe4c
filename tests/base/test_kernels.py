import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import selbergvol
from selbergvol import reduction
from selbergvol._base.jit import Kernel, fma, inlined

INNER = "from selbergvol._base.jit import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
OUTER = (
    "from selbergvol._base.jit import kernel\nfrom selbergvol._inner import inner\n"
    "@kernel\ndef outer(x):\n    return 10 * inner(x)\n"
)


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a kernel that calls one in another file."""
    copy = tmp_path / "selbergvol"
    source = Path(selbergvol.__file__).parent
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "_inner.py").write_text(INNER.format(1))
    (copy / "_outer.py").write_text(OUTER)
    return copy


def printed(package, script, stderr=None):
    environment = {k: v for k, v in os.environ.items() if "CACHE" not in k}
    script = f"import sys; from selbergvol._outer import outer; {script}"
    return subprocess.check_output(
        [sys.executable, "-B", "-c", script], cwd=package.parent, env=environment, stderr=stderr
    ).split()


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.slow
def test_an_upgrade_runs_the_new_code_and_only_compiling_is_announced(package):
    script = "print(outer(1), len(outer.compiled.stats.cache_hits))"
    screen, terminal = os.openpty()
    assert printed(package, script, terminal) == [b"20", b"0"]
    assert printed(package, script, terminal) == [b"20", b"1"]
    assert os.read(screen, 1000).count(b"compiling") == 1
    os.close(screen)
    os.close(terminal)
    before = set(package.rglob("*.nb?"))
    (package / "_inner.py").write_text(INNER.format(2))
    assert printed(package, script) == [b"30", b"0"]
    after = set(package.rglob("*.nb?"))
    assert len(after) == len(before) == 4
    assert not after & before


def test_small_jobs_need_no_numba_until_they_add_up(package):
    script = (
        "print(outer.choose(0.01)(1), 'numba' in sys.modules);"
        "print([outer.choose(0.01) for _ in range(1000)][-1] is outer.compiled)"
    )
    assert printed(package, script) == [b"20", b"False", b"True"]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_kernel_runs_though_the_disk_has_no_room_for_it(package):
    script = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)); print(outer(1))"
    assert printed(package, script) == [b"20"]
    assert not list(package.rglob("*.nb*"))


def test_kernels_are_interpreted_where_numba_is_turned_off():
    script = (
        "import numpy as np; from selbergvol import reduction; from selbergvol._base import jit;"
        "jit._SECONDS_TO_LOAD = 0;"  # So a small job is taken for a large one.
        "print(reduction.lll(np.random.default_rng(0).normal(size=(20, 3, 3))).basis.tolist())"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    text = subprocess.check_output([sys.executable, "-c", script], env=environment)
    bases = np.random.default_rng(0).normal(size=(20, 3, 3))
    assert json.loads(text) == reduction.lll(bases).basis.tolist()


def test_small_commands_load_no_compiler():
    script = (
        "import sys; from selbergvol.cli._app import run;"
        "print(run('count 3 -R 4'.split()), run('sample 3 -R 4 --size 10 --seed 0'.split()),"
        "'numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).endswith(b"0 0 False\n")


@inlined
def _ratio(x, y):
    return x / y


def _awkward(x, y):
    return _ratio(x, y), math.sqrt(x), math.log(y), math.exp(x), math.hypot(x, y), fma(x, x, -y)


def test_interpreted_arithmetic_is_that_of_the_compiled_kernel(monkeypatch):
    monkeypatch.setattr("selbergvol._base.compiler._may_cache", lambda count: False)
    awkward = Kernel(_awkward)
    edges = [0.0, -1.0, 0.1, 0.1 * 0.1, 1e200, math.inf, math.nan]
    pairs = [(x, y) for x in edges for y in edges]
    pairs += np.random.default_rng(0).random((500, 2)).tolist()
    np.testing.assert_array_equal(
        [awkward.interpreted(*pair) for pair in pairs], [awkward(*pair) for pair in pairs]
    )
