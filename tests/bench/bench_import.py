"""`import` against `serdi` copying the same N-Triples, and its memory at ten times the size."""

import json
from collections.abc import Iterator
from pathlib import Path

from measuring import MIB, Cost, Result, best_of, measure, on_one_core, triplemill


def write_dump(folder: Path, universities: int, syntax: str, extension: str) -> Path:
    dump = folder / f"lubm{universities}.{extension}"
    measure(triplemill("gen", "lubm", "--universities", universities, "--format", syntax, "--force",
                       "-o", folder / "generated"))
    measure(triplemill("cat", folder / "generated"), dump)
    return dump


def run(folder: Path) -> Iterator[Result]:
    folder.mkdir()

    def imported(dump: Path) -> Cost:
        return measure(triplemill("import", dump, "--force", "-o", folder / "imported"))

    for syntax, extension, target in [("ntriples", "nt", 1), ("turtle", "ttl", None)]:
        small, large = (write_dump(folder, size, syntax, extension) for size in (3, 30))
        with on_one_core():
            # serdi's copy is thrown away, while ours is compressed and put on disk.
            serdi, tenth, ours = best_of(
                lambda: measure(["serdi", "-b", "-i", syntax, "-o", "ntriples", large]),
                lambda: imported(small), lambda: imported(large))
        millions = json.loads((folder / "imported/manifest.json").read_text())["lines"] / 1e6
        yield Result(f"LUBM(30) in {syntax}, speed of import / serdi", serdi.seconds / ours.seconds,
                     f"{millions / ours.seconds:.2f} million triples/s; serdi "
                     f"{millions / serdi.seconds:.2f}", at_least=target)
        yield Result(f"import of {syntax}, memory at ten times the size",
                     ours.peak_bytes / tenth.peak_bytes,
                     f"{ours.peak_bytes / MIB:.1f} MiB; {tenth.peak_bytes / MIB:.1f} MiB",
                     at_most=1.1)
