"""The code examples of the README and the manual.

``python tests/doc_blocks.py cpp FOLDER`` writes them out as programs, and so does ``r``.
"""

import re
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCED = re.compile(r"^ *```(\S*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    """The language, first line number and code of each block in one of `languages`, in the page's order."""
    text = page.read_text(encoding="utf-8")
    return [
        (match[1], text.count("\n", 0, match.start(2)) + 1, textwrap.dedent(match[2]))
        for match in _FENCED.finditer(text)
        if match[1] in languages
    ]


def cpp_programs(codes):
    """A block with a main() is a program. The other blocks of a page are the statements of one more."""
    programs = [code for code in codes if "int main(" in code]
    if lines := [line for code in codes if code not in programs for line in code.splitlines()]:
        includes = [line for line in lines if line.startswith("#include")]
        body = [line for line in lines if line not in includes]
        head = ["#include <invcov/invcov.hpp>", "#include <iostream>", *includes]
        programs.append("\n".join([*head, "int main() {", *body, "}\n"]))
    return programs


def write_programs(language, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for page in PAGES:
        if codes := [code for *_, code in blocks(page, language)]:
            for k, program in enumerate(cpp_programs(codes) if language == "cpp" else ["\n".join(codes)]):
                (folder / f"{page.stem}_{k}.{language}").write_text(program, encoding="utf-8")


if __name__ == "__main__":
    write_programs(sys.argv[1], Path(sys.argv[2]))
