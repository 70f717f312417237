import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


class Command:
    """The built command, run in a scratch folder."""

    path = Path(os.environ.get("LOVASZ_BINARY", ROOT / "build" / "lovasz"))
    examples = ROOT / "examples"

    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments, **options):
        words = [self.path, *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.Popen(words, cwd=self.folder, **options)

    def __call__(self, *arguments, code=0, stdin=b""):
        process = self.start(*arguments, stdin=subprocess.PIPE)
        out, err = process.communicate(stdin, timeout=600)
        assert process.returncode == code, err
        return subprocess.CompletedProcess(arguments, code, out, err.decode())

    def write(self, text, name="f.cnf"):
        """Saves text with ` | ` for each line break, or bytes."""
        data = text if isinstance(text, bytes) else text.replace(" | ", "\n").encode()
        (self.folder / name).write_bytes(data)
        return name

    def generate(self, *family):
        self("generate", *family, "--seed", 1, "-o", "g.cnf")
        return "g.cnf"


@pytest.fixture
def lovasz(tmp_path):
    return Command(tmp_path)
