"""The examples of the README and the manual run. .ci/run does the same for those in C++ and R."""

import re
import shlex
import subprocess
import sys

import pytest

from doc_blocks import PAGES, blocks


def run_commands(session):
    """Runs the ``$ invcov`` lines of a shell session."""
    for arguments in re.findall(r"^\$ invcov\b(.*)", session.replace("\\\n", " "), re.MULTILINE):
        command = f"{shlex.quote(sys.executable)} -m invcov{arguments}"
        done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"invcov{arguments}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python", "console")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for language, line, code in blocks(page, "python", "console"):
        if language == "console":
            run_commands(code)
        else:
            # The padding makes a traceback point to the page's own lines.
            exec(compile("\n" * (line - 1) + code, page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
