"""Reads a multionto dataset without the help of the code that wrote it."""

import csv
import os
import re
from collections import defaultdict

from harness import triplemill

PROFILES = ["paper", "rdfs", "owl-lite", "owl-dl", "dhl", "owl2-dl", "owl2-el", "owl2-ql",
            "owl2-rl"]
SEEDS = range(20 if os.environ.get("TRIPLEMILL_SWEEP") else 1)
BASE = "http://example.org/multionto/"
OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
TYPE = f"<{RDF}type>"
SAME_AS = f"<{OWL}sameAs>"


def generate(folder, *flags, ranks=None, status=0, **parameters):
    words = [word for name, value in {"ontologies": 4, "sources": 20, **parameters}.items()
             for word in ("--" + name.replace("_", "-"), value)]
    done = triplemill("gen", "multionto", *words, *flags, "-o", folder, ranks=ranks, status=status)
    return folder if status == 0 else done.stderr


def statements(text):
    return [tuple(line.split()[:-1]) for line in text.splitlines()]


def data_of(folder):
    return statements(triplemill("cat", folder).stdout)


def as_text(triples):
    return "".join(" ".join(triple) + " .\n" for triple in triples)


def table_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def all_ontologies(folder):
    """As one ontology, with one header."""
    triples = [triple for path in sorted(folder.glob("ontologies/*.nt"))
               for triple in statements(path.read_text())]
    return triples[:1] + [triple for triple in triples if triple[2] != f"<{OWL}Ontology>"]


def source_of(individual):
    return individual.split("#")[0] + ">"


def changes_of(path):
    """The statements that an update deletes, and those that it inserts."""
    changes = {"DELETE": [], "INSERT": []}
    for verb, block in re.findall(r"(DELETE|INSERT) DATA \{\n(.*?)^\}", path.read_text(),
                                  re.S | re.M):
        changes[verb] += statements(re.sub(r"GRAPH (\S+) \{ (.*) \}", r"\2 \1 .", block))
    return changes["DELETE"], changes["INSERT"]


def states_of(folder):
    """The data, and the data after each epoch."""
    data = set(data_of(folder))
    yield data
    for path in sorted(folder.glob("epochs/*.ru")):
        deleted, inserted = map(set, changes_of(path))
        assert deleted <= data and not inserted & data
        data = data - deleted | inserted
        yield data


def local_name(term):
    return term.rsplit("#", 1)[-1].rstrip(">")


class Trees:
    """Finds the constructors in an ontology's triples, at the places where one can be chosen."""

    AXIOMS = {"subClassOf", "subPropertyOf", "equivalentClass", "equivalentProperty", "domain",
              "disjointWith", "propertyDisjointWith", "range", "propertyChainAxiom"}

    def __init__(self, path, language, depth=3):
        self.language, self.depth = language, depth
        self.is_horn = language in ("dhl", "owl2-ql", "owl2-rl")
        self.nodes = defaultdict(dict)
        self.axioms, self.found, self.cardinalities = [], [], []
        roots = []
        for subject, predicate, value in statements(path.read_text()):
            name = local_name(value if predicate == TYPE else predicate)
            if name in self.AXIOMS:
                roots.append((name, subject, value))
            elif name.endswith("Property") and predicate == TYPE and name != "ObjectProperty":
                self.axioms.append(name)
            elif predicate != TYPE:
                self.nodes[subject][name] = value
        for root in roots:
            self.axiom(*root)

    def members(self, cell):
        node = self.nodes.get(cell)
        return [node["first"], *self.members(node["rest"])] if node else []

    def axiom(self, name, first, second):
        self.axioms.append(name)
        if name == "propertyChainAxiom":
            self.role(first, "right")
            for member in self.members(second):
                self.role(member, "left")
        elif "roperty" in name:
            self.role(first, "left")
            self.role(second, "right")
        elif name in ("domain", "range"):
            self.expression(second, "right", 1 if self.language == "owl-lite" else self.depth)
        elif (name == "equivalentClass" and self.is_horn or
              name == "disjointWith" and self.language == "owl2-rl"):
            assert "_:" not in first + second
        else:
            self.expression(first, "left", self.depth)
            self.expression(second, "left" if name == "disjointWith" and self.is_horn else "right",
                            self.depth)

    def role(self, term, side):
        is_inverse = "inverseOf" in self.nodes.get(term, {})
        self.found.append(("properties", side, "inverseOf" if is_inverse else "namedProperty"))

    def expression(self, term, side, depth):
        if depth == 1 or not term.startswith("_:"):
            assert not term.startswith("_:")
            self.found += [("classes", side, "namedClass")] * (depth > 1)
            return
        node = self.nodes[term]
        (name,) = set(node) - {"onProperty", "onClass"}
        self.found.append(("classes", side, name))
        if "onProperty" in node:
            self.role(node["onProperty"], side)
        if "ardinality" in name:
            self.cardinalities.append(int(node[name].split('"')[1]))
        if self.is_horn and name in ("complementOf", "maxQualifiedCardinality"):
            side = "left"
        if self.language == "owl-lite" or (self.language, name) == ("owl2-ql", "someValuesFrom"):
            depth = 2
        if name in ("intersectionOf", "unionOf"):
            operands = self.members(node[name])
        elif name in ("complementOf", "allValuesFrom", "someValuesFrom"):
            operands = [node[name]]
        else:
            operands = [node["onClass"]] if "onClass" in node else []
        for operand in operands:
            self.expression(operand, side, depth - 1)


def horn_closure(folder, data):
    """All that follows from the data under ontologies in Description Horn Logic, by brute force."""
    ontologies, facts, nodes = all_ontologies(folder), defaultdict(set), defaultdict(dict)
    for subject, predicate, value in data:
        facts[value if predicate == TYPE else predicate].add(
            (subject,) if predicate == TYPE else (subject, value))
    for subject, predicate, value in ontologies:
        nodes[subject][local_name(predicate)] = value

    def operands(cell):
        return [nodes[cell]["first"], nodes[nodes[cell]["rest"]]["first"]]

    def members(term):
        node = nodes[term]
        if "someValuesFrom" in node:
            fillers = members(node["someValuesFrom"])
            return {(x,) for x, y in facts[node["onProperty"]] if (y,) in fillers}
        for name, combine in ("intersectionOf", set.intersection), ("unionOf", set.union):
            if name in node:
                return combine(*map(members, operands(node[name])))
        return facts[term]

    def conclude(term, rows):
        node = nodes[term]
        if "allValuesFrom" in node:
            conclude(node["allValuesFrom"],
                     {(y,) for x, y in facts[node["onProperty"]] if (x,) in rows})
        for operand in operands(node["intersectionOf"]) if "intersectionOf" in node else []:
            conclude(operand, rows)
        facts[term] |= rows

    def turned(pairs):
        return {(y, x) for x, y in pairs}

    size = None
    while size != (size := sum(map(len, facts.values()))):
        for first, predicate, second in ontologies:
            name = local_name(second if predicate == TYPE else predicate)
            if name.startswith(("sub", "equivalent")):
                conclude(second, members(first))
            if name.startswith("equivalent"):
                conclude(first, members(second))
            if name in ("domain", "range"):
                conclude(second, {(pair[name == "range"],) for pair in facts[first]})
            if name in ("inverseOf", "SymmetricProperty"):
                other = second if name == "inverseOf" else first
                conclude(first, turned(facts[other]))
                conclude(other, turned(facts[first]))
            if name == "TransitiveProperty":
                pairs = facts[first]
                conclude(first, {(x, z) for x, y in pairs for w, z in pairs if w == y})
        same = [{x: y} for x, y in facts[SAME_AS] | turned(facts[SAME_AS])]
        for term in set(facts) - {SAME_AS}:
            facts[term] |= {(*row[:i], alias[x], *row[i + 1:]) for row in facts[term]
                            for i, x in enumerate(row) for alias in same if x in alias}
    return facts


def answers_in(facts, query):
    rows = [{}]
    for subject, predicate, value in statements("\n".join(query.splitlines()[1:-1])):
        terms, known = ((subject,), value) if predicate == TYPE else ((subject, value), predicate)
        candidates = [({**dict(zip(terms, fact)), **row}, fact)
                      for row in rows for fact in facts[known]]
        rows = [row for row, fact in candidates
                if fact == tuple(row[term] if term[0] == "?" else term for term in terms)]
    return {tuple(row[name] for name in sorted(row) if name[0] == "?") for row in rows}
