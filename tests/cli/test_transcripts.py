"""The commands that the README and some pages show, with their output."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run_page(lovasz, page):
    """Returns the number of commands."""
    (lovasz.folder / "examples").symlink_to(lovasz.examples)
    path = os.pathsep.join(map(str, [lovasz.path.parent, Path(sys.executable).parent]))
    environment = os.environ | {
        "PATH": path + os.pathsep + os.environ["PATH"],
        "PYTHONPATH": str(ROOT / "build" / "python"),
    }
    shown = re.findall(r"^    \$ (.*)\n((?:    (?!\$ ).*\n)*)", (ROOT / page).read_text(), re.M)
    commands = [(line, output) for line, output in shown if line != "scripts/test"]
    for line, output in commands:
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line.replace("scripts/run", "lovasz")],
            cwd=lovasz.folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stdout + done.stderr) == (0, textwrap.dedent(output)), line
    return len(commands)


def test_the_readme(lovasz):
    assert run_page(lovasz, "README.md") == 8
    picture = (lovasz.folder / "hard-core.svg").read_text()
    assert picture == (ROOT / "docs" / "guides" / "hard-core.svg").read_text()
    (excerpt,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    assert textwrap.indent(excerpt, "    ") in (lovasz.examples / "hard_core.py").read_text()


@pytest.mark.parametrize("page", ["docs/guides/listing.md", "docs/guides/saved-circuits.md"])
def test_a_page(lovasz, page):
    assert run_page(lovasz, page) == 2
