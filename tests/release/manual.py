"""Keeps the manual true to the library.

    manual.py tables LIBRARY    rewrites the tables of docs/options.md
    manual.py check LIBRARY     fails if they are out of date, or if code in the docs is unchecked
"""

import re
import subprocess
import sys

from declarations import ROOT, described, public_headers

OPTIONS_PAGE = ROOT / "docs/options.md"
COMPILERS = {"c": ["cc", "-std=c11", "-xc"], "cpp": ["c++", "-std=c++11", "-xc++"]}
NOT_CODE = {"", "sh", "console", "text", "json"}


def statuses():
    found = re.findall(r"XCMG_(\w+) = (\d+),?(?: +/\* (.*) \*/)?",
                       (ROOT / "include/xcmg/status.h").read_text())
    return [[f"XCMG_{name}", value, f"`{name.lower()}`", meaning or "success"]
            for name, value, meaning in found]


def table(heads, rows):
    rows = [[f"`{name}`", *(cell.replace("|", r"\|") for cell in cells)] for name, *cells in rows]
    return "".join(f"| {' | '.join(row)} |\n" for row in [heads, ["---"] * len(heads), *rows])


def current_page(library):
    tables = {
        "options": table(["Option", "Type", "Default", "Range", "Meaning"],
                         described(library, "option", "name", "type", "default", "range", "help")),
        "statistics": table(["Statistic", "Type", "Meaning"],
                            described(library, "statistic", "name", "type", "help")),
        "statuses": table(["Status", "Value", "Name", "Meaning"], statuses()),
    }
    page = OPTIONS_PAGE.read_text()
    for name, text in tables.items():
        before, begin, rest = page.partition(f"<!-- begin {name}: written by make tables -->\n")
        _, end, after = rest.partition(f"<!-- end {name} -->")
        if not end:
            sys.exit(f"{OPTIONS_PAGE} has lost the markers of its {name}")
        page = before + begin + text + end + after
    return page


def is_excerpt(code, source):
    """Whether the code is in the source, but for spacing and for lines of dots that skip some."""
    pieces = re.split(r"^\W*\.\.\.\W*$", code, flags=re.M)
    pattern = ".*".join(re.escape("".join(piece.split())) for piece in pieces)
    return re.search(pattern, "".join(source.split())) is not None


def compiles(language, code):
    flags = ["-fsyntax-only", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", "-"]
    return language in COMPILERS and not subprocess.run(
        COMPILERS[language] + flags, input=code.encode(), check=False).returncode


def faults_of(page, examples, known):
    text = page.read_text()
    for block in re.finditer(r"^ *```(\S*)\n(.*?)^ *```", text, re.S | re.M):
        language, code = block.groups()
        if language in NOT_CODE and not re.search(r"xcmg_\w+\(", code):
            continue
        if not (any(is_excerpt(code, source) for source in examples) or compiles(language, code)):
            line = text.count("\n", 0, block.start()) + 1
            yield f"the code at line {line} is not from examples/, and does not compile alone"
    for name in re.findall(r"`(xcmg_[a-z0-9]+_[a-z0-9_]*[a-z0-9])[`(]", text):
        if name not in known:
            yield f"{name} is not in the public headers"
    for link in re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", text):
        if not (page.parent / link).exists():
            yield f"the link to {link} is broken"


def check(library):
    examples = [path.read_text(errors="replace")
                for path in (ROOT / "examples").rglob("*") if path.is_file()]
    known = set(re.findall(r"\w+", public_headers()))
    faults = [f"{page.relative_to(ROOT)}: {fault}"
              for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
              for fault in faults_of(page, examples, known)]
    if OPTIONS_PAGE.read_text() != current_page(library):
        faults.append("docs/options.md is out of date: run `make tables`")
    if faults:
        sys.exit("\n".join(faults))


def tables(library):
    OPTIONS_PAGE.write_text(current_page(library))


if __name__ == "__main__":
    {"tables": tables, "check": check}[sys.argv[1]](sys.argv[2])
