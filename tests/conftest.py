import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("LOVASZ_CORPUS", ROOT.parent / "shared" / "corpus"))
NO_CORPUS = "published files are absent, and LOVASZ_CORPUS names no folder of them"


def published(name):
    """The path of a file in the corpus or beside it. The test is skipped if there is none."""
    path = CORPUS / name
    if not path.exists():
        pytest.skip(f"{NO_CORPUS}: {name}", allow_module_level=True)
    return path


def without_progress(text):
    """Leaves out the lines that a run prints only if it takes some seconds."""
    return re.sub(r"(?m)^lovasz: [a-z ]+(\d+% \(\d+ of \d+\))?, \d+ s(: .*)?\n", "", text)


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

    def __call__(self, *arguments, code=0, stdin=b"", progress=False):
        process = self.start(*arguments, stdin=subprocess.PIPE)
        out, err = process.communicate(stdin, timeout=600)
        assert process.returncode == code, err
        said = err.decode() if progress else without_progress(err.decode())
        return subprocess.CompletedProcess(arguments, code, out, said)

    def write(self, text, name="f.cnf"):
        """Saves text with ` | ` for each line break, or bytes."""
        data = text if isinstance(text, bytes) else text.replace(" | ", "\n").encode()
        (self.folder / name).write_bytes(data)
        return name

    def generate(self, *family):
        self("generate", *family, "--seed", 1, "-o", "g.cnf")
        return "g.cnf"


def fail_in_ci(report):
    """CI installs all but the published files, so any other skip is a fault of the set-up."""
    if report.skipped and os.environ.get("CI") and NO_CORPUS not in report.longrepr[2]:
        report.outcome = "failed"
        report.longrepr = f"no test may skip in CI: {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_in_ci((yield))


@pytest.fixture
def lovasz(tmp_path):
    return Command(tmp_path)
