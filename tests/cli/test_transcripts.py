"""The commands that the README and the guides show, with their output."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from conftest import without_progress

ROOT = Path(__file__).resolve().parents[2]


def pattern(output):
    """In shortened output, `...` stands for any text, and a line may be broken at a space."""
    pieces = (r"\s+".join(map(re.escape, piece.split())) for piece in output.split("..."))
    return ".*".join(pieces)


def exit_code(line, output):
    if line.startswith("lovasz solve"):
        return 10
    return 3 if "no method with a guarantee" in output else 20 if "conflict" in output else 0


def run_page(lovasz, page):
    """Returns the number of commands."""
    (lovasz.folder / "examples").symlink_to(lovasz.examples)
    path = os.pathsep.join(map(str, [lovasz.path.parent, Path(sys.executable).parent]))
    environment = os.environ | {
        "PATH": path + os.pathsep + os.environ["PATH"],
        "PYTHONPATH": str(ROOT / "build" / "python"),
    }
    commands = re.findall(r"^    \$ (.*)\n((?:    (?!\$ ).*\n)*)", (ROOT / page).read_text(), re.M)
    for line, output in commands:
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line.replace("scripts/run", "lovasz")],
            cwd=lovasz.folder,
            env=environment,
            capture_output=True,
            text=True,
        )
        printed = done.stdout + without_progress(done.stderr)
        assert done.returncode == exit_code(line, output), (line, printed)
        if "..." in output:
            assert re.fullmatch(pattern(output), printed.strip(), re.DOTALL), (line, printed)
        else:
            assert printed == textwrap.dedent(output), line
    return len(commands)


def test_the_readme(lovasz):
    assert run_page(lovasz, "README.md") == 4


@pytest.mark.parametrize(
    "guide",
    ["sampling", "counting", "networks", "stimuli", "features", "listing", "saved-circuits"],
)
def test_a_guide(lovasz, guide):
    assert run_page(lovasz, f"docs/guides/{guide}.md") >= 2


def test_the_picture_of_the_python_guide(lovasz):
    assert run_page(lovasz, "docs/guides/python.md") == 1
    picture = (lovasz.folder / "hard-core.svg").read_text()
    assert picture == (ROOT / "docs" / "guides" / "hard-core.svg").read_text()
