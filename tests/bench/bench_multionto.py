"""The multi-ontology benchmark: one rank against the yardstick, memory, and deriving answers."""

from collections.abc import Iterator
from pathlib import Path

from generation import against_before, against_zstd, generate, growth_of_memory
from measuring import MIB, Cost, Result, best_of, build, measure

WEB = ["multionto", "--ontologies", 20, "--epochs", 1]
MOST_ROWS_TO_LIST = 10**8


def derive(folder: Path, requests: list[str]) -> tuple[Cost, list[int]]:
    """One closure serves all requests, as in a study. Also gives the number in each reply."""
    asked, replies = folder.with_name("requests"), folder.with_name("replies")
    asked.write_text("".join(request + "\n" for request in requests))
    cost = measure(["sh", "-c", 'exec "$0" "$1" 0 < "$2"', build("derive"), folder, asked], replies)
    return cost, [int(line.split()[0]) for line in replies.read_text().splitlines()]


def answers(profile: str, folder: Path) -> Iterator[Result]:
    """All ten queries are counted, and listed unless they have too many rows for any system."""
    sizes = 25_000, 100_000
    small, large = webs = [folder.with_name(f"web-{sources}") for sources in sizes]
    counting = [f"count {query}" for query in range(10)]
    for web, sources in zip(webs, sizes):
        generate([*WEB, "--profile", profile, "--sources", sources], web)
    before, after = best_of(lambda: derive(small, counting)[0], lambda: derive(large, counting)[0],
                            repeats=2)
    counts = derive(large, counting)[1]
    listed = [query for query, rows in enumerate(counts) if rows <= MOST_ROWS_TO_LIST]
    cost, replies = derive(large, counting + [f"list {query}" for query in listed])
    if replies[10:] != [counts[query] for query in listed]:
        raise SystemExit(f"{profile}: the rows that were listed are not those that were counted")
    name = f"Answers on {profile}, 100,000 sources"
    yield Result(f"{name}, seconds", cost.seconds,
                 f"{sum(counts):,} rows, {sum(replies[10:]):,} listed", at_most=120)
    yield Result(f"{name}, MiB", cost.peak_bytes / MIB, "", at_most=4e9 // MIB)
    # The closure has at least the stated triples, so it grows at least as the sources do. The
    # margin is for the processor's caches.
    yield Result(f"Counting on {profile}, time for a source / at a quarter",
                 after.seconds / before.seconds / 4,
                 f"{before.seconds:.1f} and {after.seconds:.1f} s", at_most=1.25)
    yield Result(f"Counting on {profile}, memory for a source / at a quarter",
                 after.peak_bytes / before.peak_bytes / 4, "", at_most=1.1)


def run(folder: Path) -> Iterator[Result]:
    small = [*WEB, "--sources", 200_000]
    # This is nine tenths of the 1.41 that release caec785 reached.
    yield from against_zstd("Multi-ontology", small, folder, at_least=1.27)
    yield from against_before("Multi-ontology", small, folder)
    yield growth_of_memory("Multi-ontology", small, [*WEB, "--sources", 2_000_000], folder,
                           at_most=1.05)
    for profile in "paper", "owl2-rl":
        yield from answers(profile, folder)
