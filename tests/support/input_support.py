"""A sample of each kind of file that users write, and what the program makes of it."""

import shutil

from harness import analysis_of, files_of, manifest_of, rows_of, triplemill

SAMPLES = {
    "study.toml": """\
# Café
dataset = "../dataset"
systems = ["recorder.toml", { extends = "recorder.toml", name = "Åse", variables = { who = "ß" } }]
ontology = "ontology.ttl"
query_files = ["Query.rq", "template.rq"]
queries = ["template", "Query"]
runs = 2
timeout_s = 60.5

[scoring]
alpha = 0.25

[slurm]
nodes = 2
""",
    # It answers nothing, and keeps what it was given.
    "recorder.toml": """\
name = "Zoë"

[variables]
who = "Renée"

[environment]
WHO = "{who} à Paris"

[load]
command = ["sh", "-c", 'echo "$WHO" | cat - "$0" >> "$1"', "{ontology}", "{here}/given"]

[query]
command = ["sh", "-c", 'printf "%s\\n" "$0" >> "$1"; echo x', "{query}", "{here}/given"]
format = "csv"
""",
    "ontology.ttl": '''\
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
<a:Café> rdfs:label """crème
brûlée"""@fr ; rdfs:subClassOf [ rdfs:label "Å" ] .
''',
    "Query.rq": '# Café\nSELECT ?x WHERE {\n  ?x <a:name> "Åse"\n}\n',
    "template.rq": '# Café\nSELECT ?x WHERE {\n  ?x <a:né> "${1:größe.name}"\n}\n',
    "seed/schema.sql": """\
-- Café
CREATE TABLE staff (
  id integer PRIMARY KEY, full_name varchar(40) NOT NULL, hired date, pay numeric(10,2),
  share double precision, active boolean);
CREATE TABLE größe (name text);
INSERT INTO größe VALUES ('très');
""",
    "seed/staff.csv": """\
id,full_name,hired,pay,share,active
1,Åse Ærø,2009-03-02,1234.5,0.25,true
2,"O'Neil, Tom",2011-08-15,-23456.75,1.125,false
3,Zoë; Renée,,99,,true
""",
    "mapping.ttl": """\
@prefix rr: <http://www.w3.org/ns/r2rml#> .
<Café> rr:logicalTable [ rr:sqlQuery '''SELECT *  -- é
    FROM staff, größe''' ] ;
  rr:subjectMap [ rr:template "a:employé/{id}/{name}" ] ;
  rr:predicateObjectMap [ rr:predicate <a:name> ; rr:objectMap [ rr:column "full_name" ] ],
    [ rr:predicate <a:hired> ; rr:objectMap [ rr:column "hired" ] ],
    [ rr:predicate <a:pay> ; rr:objectMap [ rr:column "pay" ] ],
    [ rr:predicate <a:share> ; rr:objectMap [ rr:column "share" ] ],
    [ rr:predicate <a:active> ; rr:objectMap [ rr:column "active" ] ] .
""",
    "profile.toml": """\
# Café crème
[tables."größe"]
fixed = true

[tables.staff.columns.full_name]
values = "fresh"
""",
    "web.toml": """\
# Café crème brûlée
[web]
rdfs = 1
own = 3.5

[profiles.own]
language = "owl2-rl"
axioms = { subClassOf = 0.6, TransitiveProperty = 0.4 }
classes = { namedClass = 0.6, someValuesFrom = { left = 0.4 } }
""",
    "weights.txt": "# Café crème brûlée\n1\n2.5\n40\n",
    "results.csv": "system,group,scenario,status,size,time_ms\n" + "".join(
        f"{system},requête,s{size},ok,{size},{size * pace}\n"
        for system, pace in [("Zoë", 1.125), ('"ours, tuned"', 300.5)] for size in range(1, 7)
    ) + "Zoë,requête,s7,timeout,7,\n",
}


def write_samples(folder):
    """Into a folder whose parent has the dataset that the study names."""
    for name, text in SAMPLES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def arguments_for(name, folder):
    """The command that reads this file."""
    out = ["-o", folder / "out"]
    if name == "results.csv":
        return ["analyze", folder / name]
    if name == "web.toml":
        return ["gen", "multionto", "--profile", folder / name, "--ontologies", 3, "--sources", 2,
                *out]
    if name == "weights.txt":
        return ["gen", "mosto", "--pattern", "lift-properties", "--distribution",
                f"empirical({folder / name})", *out]
    if name.startswith("seed/") or name in ["mapping.ttl", "profile.toml"]:
        return ["gen", "vig", "--from", folder / "seed", "--mapping", folder / "mapping.ttl",
                "--profile", folder / "profile.toml", "--growth", 1, *out]
    return ["run", folder / "study.toml", *out]


def outcome_of(name, folder):
    """All that depends on the file's meaning."""
    arguments = arguments_for(name, folder)
    if arguments[0] == "analyze":
        return analysis_of(folder / name)
    shutil.rmtree(folder / "out", ignore_errors=True)
    (folder / "given").write_text("")
    triplemill(*arguments)
    if arguments[0] == "gen":
        return manifest_of(folder / "out")["shards"], files_of(folder / "out/data"), [
            ontology["checksum"] for ontology in manifest_of(folder / "out")["ontologies"]]
    rows = [[row[key] for key in ["system", "group", "status"]] for row in rows_of(folder / "out")]
    return sorted(rows), sorted(filter(None, (folder / "given").read_bytes().split(b"\n")))
