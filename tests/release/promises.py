"""What a release promises to keep.

    promises.py names LIBRARY    prints the functions, constants, options and statistics
    promises.py twin             prints C that defines the symbols on standard input, with no bodies
"""

import sys

from declarations import constants, described, functions, public_headers


def names(library):
    headers = public_headers()
    lines = [f"function {name}" for name in functions(headers)]
    lines += [f"constant {name} {value:g}" for name, value in constants(headers).items()
              if not name.startswith("XCMG_VERSION")]
    for what in ("option", "statistic"):
        lines += [f"{what} {' '.join(row)}" for row in described(library, what, "name", "type")]
    lines += [f"choice {name} {choice}"
              for name, kind, choices in described(library, "option", "name", "type", "range")
              if kind == "choice" for choice in choices.split(", ")]
    print("\n".join(sorted(lines)))


def twin():
    exported = sys.stdin.read().split()
    print("#include <xcmg/xcmg.h>")
    for name, (result, *arguments) in functions(public_headers()).items():
        if name in exported:
            print(f"{result} {name}({', '.join(arguments) or 'void'}) {{}}")


if __name__ == "__main__":
    {"names": names, "twin": twin}[sys.argv[1]](*sys.argv[2:])
