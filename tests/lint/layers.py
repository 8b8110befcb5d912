"""Checks the source tree in the current folder against the modules that CMake declares.

usage: layers.py build/modules.txt
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

MOST_FILES = 24
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')
# Each of these libraries has one home: MPI by design, and <regex> because it compiles slowly.
HOMES = {
    re.compile(r"mpi\.h|boost/mpi\b.*"): "jobs/ranks/channel.cpp",
    re.compile(r"regex"): "io/base/regex.cpp",
}


def faults_of(source: Path, allowed: set[str], roots: set[str]) -> Iterator[str]:
    for number, line in enumerate(source.read_text().splitlines(), 1):
        match = INCLUDE.match(line)
        if not match:
            continue
        header = Path(match[1])
        if '"' in match[0] or header.parts[0] in roots:
            if str(header.parent) not in allowed:
                yield (f"{source}:{number}: the module {source.parent} may not include {header}; "
                       "move what both need into a lower module, or add it to USES")
        for library, home in HOMES.items():
            if library.fullmatch(match[1]) and str(source) != home:
                yield f"{source}:{number}: only {home} includes <{header}>; call it through that"


def faults(modules: dict[str, set[str]]) -> Iterator[str]:
    roots = {module.split("/")[0] for module in modules}
    sources = sorted(path for root in roots for path in Path(root).rglob("*.[ch]pp"))
    for folder in sorted({source.parent for source in sources}):
        files = [source for source in sources if source.parent == folder]
        if len(files) > MOST_FILES:
            yield f"{folder} has {len(files)} sources, and {MOST_FILES} is the most; split it"
        if str(folder) not in modules:
            yield f"{folder} is no module; declare it with add_module"
            continue
        for source in files:
            yield from faults_of(source, modules[str(folder)], roots)


def main() -> int:
    lines = [line.split() for line in Path(sys.argv[1]).read_text().splitlines()]
    found = list(faults({words[0]: set(words) for words in lines})) if lines else ["no modules"]
    print("\n".join(found) or f"layers: {len(lines)} modules are in order")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
