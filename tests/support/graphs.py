"""Jena's riot, and a comparison of graphs that does not mind the labels of blank nodes."""

import hashlib
import re
import subprocess

from harness import ROOT, need

TERM = re.compile(r'<[^>]*>|_:\S+|"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^<[^>]*>)?')
ESCAPE = re.compile(r"\\(?:u(.{4})|U(.{8})|(.))")


def jena_command(folder, name):
    """Debian has the classes of Jena's commands, but not their scripts."""
    need("java", "/usr/share/java/jena-cmds.jar")
    launcher = ROOT / "exec/systems/jena/launch.sh"
    subprocess.run(["sh", launcher, "compile", folder], check=True)
    jars = re.search(r"for name in (.*?); do", launcher.read_text(), re.S)[1].replace("\\", "")
    path = [f"/usr/share/java/{jar}.jar" for jar in ["jena-cmds", "commons-cli", *jars.split()]]
    return ["java", "-XX:TieredStopAtLevel=1", "-cp", ":".join([str(folder), *path]), name]


def unescaped(term):
    def character(match):
        if match[3]:
            return dict(zip("tbnrf", "\t\b\n\r\f")).get(match[3], match[3])
        return chr(int(match[1] or match[2], 16))
    # In RDF 1.1 a literal without a datatype has this one.
    term = term.removesuffix("^^<http://www.w3.org/2001/XMLSchema#string>")
    return ESCAPE.sub(character, term).encode("utf-16", "surrogatepass").decode("utf-16")


def graph_of(text):
    """The statements of N-Quads, with each blank node named by all that surrounds it."""
    quads = {tuple(map(unescaped, TERM.findall(line))) for line in text.split("\n")} - {()}
    around = {}
    for quad in quads:
        for term in quad:
            if term.startswith("_:"):
                around.setdefault(term, []).append(quad)
    names, kinds = dict.fromkeys(around, "_:"), 0
    while kinds < (kinds := len(set(names.values()))):
        names = {node: "_:" + hashlib.md5(ascii(sorted(
            ["itself" if term == node else names.get(term, term) for term in quad]
            for quad in near)).encode()).hexdigest() for node, near in around.items()}
    return sorted(tuple(names.get(term, term) for term in quad) for quad in quads)
