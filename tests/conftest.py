import gc
import io
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from derivx_cli.main import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
WINDOWS = sys.platform == "win32"
COMMAND = str(Path(sys.executable).parent / ("derivx.exe" if WINDOWS else "derivx"))


def pytest_collection_finish():
    """Thousands of collected tests would slow every search for garbage."""
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)  # as the command does


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(word):
            raise AssertionError(f"{word} is not strict JSON")

        return json.loads(self.out, parse_constant=refuse)


def _raise(error):
    raise error


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command in this process, in an empty folder. A fault in derivx fails the test."""
    monkeypatch.setattr("derivx_cli.streams.report_fault", _raise)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys, "path", list(sys.path))

    def call(*arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return Ran(run([str(word) for word in arguments]), *capsys.readouterr())

    return call


def spawn(*arguments, **options):
    """Run the installed command."""
    command = [COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=100, **options)
    return Ran(done.returncode, done.stdout, done.stderr)
