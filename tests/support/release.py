"""What a release promises. As a script, it records the program's behaviour in the given folder."""

import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from harness import FIXTURES, ROOT, analysis_of, files_of, manifest_of, triplemill

EMPLOYEES = ROOT / "examples/employees"
VIG = ["vig", "--from", EMPLOYEES / "seed"]
MAPPED = [*VIG, "--mapping", EMPLOYEES / "mapping.ttl"]
PATTERNS = ["lift-properties", "sink-properties", "extract-subclasses", "extract-superclasses",
            "extract-related-classes", "simplify-specialization", "simplify-related-classes",
            "ontology-evolution", "vocabulary-adaptation", "linked-data-publication"]
DATASETS = {
    "lubm": ["lubm", "-u", 2, "--index", 3, "--seed", 7],
    "lubm-turtle": ["lubm", "-u", 1, "--format", "turtle", "--per-university"],
    "bowlogna": ["bowlogna", "--departments", 2, "--fields", 2, "--students", 20, "--seed", 7],
    **{f"mosto-{name}": ["mosto", "--pattern", name, "-I", 300, "--seed", 7] for name in PATTERNS},
    "mosto-zipf": ["mosto", "--pattern", "sink-properties", "--distribution", "zipf(1.2)"],
    "multionto": ["multionto", "--ontologies", 5, "--sources", 200, "--epochs", 2, "--seed", 7],
    "multionto-nquads": ["multionto", "--ontologies", 5, "--sources", 50, "--epochs", 1,
                         "--format", "nquads"],
    "vig": [*MAPPED, "-g", 2.5, "--seed", 7],
    "vig-nquads": [*MAPPED, "-g", 3, "--format", "nquads"],
    "vig-csv": [*VIG, "-g", 2.5, "--seed", 7],
}
# The second of two shares is what is stored, and each size keeps that share small.
UNFINISHED_DATASETS = {
    "bowlogna": ["bowlogna", "--departments", 2, "--fields", 1, "--students", 2,
                 "--per-department"],
    "mosto": ["mosto", "--pattern", "lift-properties", "-I", 33_340],
    "multionto": ["multionto", "--ontologies", 2, "--sources", 2010, "--compress", "gzip"],
    "vig": [*VIG, "-g", 2, "--compress", "none"],
}
SMALL_BOWLOGNA = "[grid]\nfields = 1\nstudents = 2\nseed = [0, 1]\n"
UNFINISHED_STUDIES = {
    "queries": "suite = 'bowlogna'\nqueries = [4]\nruns = 2\nwarmups = 1\n" + SMALL_BOWLOGNA,
    "mixes": "suite = 'bowlogna'\nqueries = [4, 5]\nmixes = { clients = 2, count = 1, seed = 3 }\n"
             + SMALL_BOWLOGNA,
    "exchange": "suite = 'mosto'\nruns = 1\n[grid]\npattern = 'lift-properties'\nI = [10, 20]\n",
    "epochs": "suite = 'multionto'\nreference = 'none'\nqueries = [1]\nruns = 1\n"
              "[grid]\nontologies = 2\nsources = 4\nepochs = 1\nseed = [0, 1]\n",
}


def commands(words=()):
    """Yields each command's words and its --help."""
    text = triplemill(*words, "--help").stdout
    yield words, text
    listed = re.search(r"^Subcommands:\n((?: .*\n)+)", text, re.M)
    for name in re.findall(r"^  (\w+)", listed[1], re.M) if listed else []:
        yield from commands((*words, name))


def flags():
    """For each command: each spelling of a flag, with its type or choices and its =default."""
    return {" ".join(words): {
        spelling: re.findall(r"=?[^|= ]+", re.split("Excludes:|Needs:", value)[0])
        for spellings, value in re.findall(r"^  (-\S+)((?: \S+)*?)(?:  |$)", text, re.M)
        for spelling in spellings.split(",")} for words, text in commands()}


def known_keys(folder):
    """The keys of a study and of a system file, from the messages about an unknown one."""
    keys = {}
    for name, command in ("study", ["run", "--dry-run"]), ("system", ["systems"]):
        (folder / "odd.toml").write_text("zzzzzzzzzzzzzzzz = 1")
        message = triplemill(*command, folder / "odd.toml", status=2).stderr
        keys[name] = sorted(re.findall(r"\w+", message.rsplit(": ", 1)[1]))
    return keys


def presets():
    listed = json.loads(triplemill("systems", "--json").stdout)
    return [system["name"] for system in listed["systems"]]


def json_keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in json_keys(item, path)}
    if not isinstance(value, dict):
        return set()
    return {key for name, item in value.items()
            for key in [f"{path}/{name}", *json_keys(item, f"{path}/{name}")]}


def analysis_keys():
    return {name: sorted(json_keys(analysis_of(FIXTURES / name)))
            for name in ["results-v1", "sampled-v1", "campaign-v1"]}


def contents_of(dataset):
    """The compressed bytes may change, and so may vig's order of lines and other files."""
    manifest = manifest_of(dataset)
    lines = triplemill("cat", dataset).stdout.splitlines(True)
    is_vig = manifest["suite"] == "vig"
    others = {} if is_vig else {name: digest for name, digest in files_of(dataset).items()
                                if not name.startswith(("data/", "manifest.json"))}
    return {
        "data": hashlib.sha256("".join(sorted(lines) if is_vig else lines).encode()).hexdigest(),
        "other files": hashlib.sha256(json.dumps(others).encode()).hexdigest(),
        "shards": {shard["path"]: shard["lines"] for shard in manifest["shards"]},
        "distinct triples": manifest["distinct_triples"],
        "answers": [query["answers"] for query in manifest["queries"]]}


def record(release, work):
    facts = {"flags": flags(), "keys": known_keys(work), "analysis": analysis_keys(),
             "presets": presets(),
             "datasets": {}, "finished": {}}
    for kind, datasets in ("datasets", DATASETS), ("finished", UNFINISHED_DATASETS):
        for name, words in datasets.items():
            triplemill("gen", *words, "-o", work / kind / name)
            facts[kind][name] = contents_of(work / kind / name)
    for name, words in UNFINISHED_DATASETS.items():
        triplemill("gen", *words, "--share", "2/2", "-o", release / "datasets" / name)
    for name, text in UNFINISHED_STUDIES.items():
        study = release / "studies" / name
        study.mkdir(parents=True)
        (study / "study.toml").write_text("systems = ['oxigraph']\n" + text)
        triplemill("run", study / "study.toml", "-o", work / name)
        (study / "finished.csv").write_text(triplemill("export", work / name).stdout)
        # This is what a kill leaves while the second scenario is being journalled.
        [journal] = shutil.copytree(work / name / "journals", study / "journals").iterdir()
        os.truncate(journal, journal.read_bytes().index(b"\n") + 100)
    (release / "facts.json").write_text(json.dumps(facts, indent=1) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]), Path(scratch))
