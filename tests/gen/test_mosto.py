"""MostoBM's data: the paper's formulas, the distributions against SciPy, and the same bytes."""

import hashlib
import re
import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest
from harness import ROOT, files_of, manifest_of, need, triplemill
from scipy import stats

# The first digits of the SHA-256 of the data, ontologies and queries, which no release may change.
PATTERNS = {
    "lift-properties": "e6673cda8bd6027f",
    "sink-properties": "b475a259ad89a89d",
    "extract-subclasses": "c1d3845b9f37a3b8",
    "extract-superclasses": "5fe601b07826e3b0",
    "extract-related-classes": "b7ebf292d464a5fb",
    "simplify-specialization": "63551c299c13cce2",
    "simplify-related-classes": "94113f938d026625",
    "ontology-evolution": "25a7607cf0047bc5",
    "vocabulary-adaptation": "0edc8c0a2e95f4e0",
    "linked-data-publication": "a75370c9309ce4fd",
}


def generate(folder, pattern, *flags, **options):
    return triplemill("gen", "mosto", "--pattern", pattern, *flags, "-o", folder, **options)


def classes_in(ontology):
    return ontology.read_text().count("owl#Class> .")


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_pattern_follows_the_formula_and_keeps_its_triples(tmp_path, pattern):
    need("rapper")
    generate(tmp_path, pattern, "-L", 2, "-C", 3, "-D", 5, "-I", 200, "-IT", 20, "--ID", 3,
             "--links", 2, "--distribution", "zipf", "--seed", 1)
    manifest = manifest_of(tmp_path)
    used = manifest["parameters"]
    assert used["types"] == classes_in(tmp_path / "ontology.nt")
    assert used["links"] == 2 * ("ObjectProperty" in (tmp_path / "ontology.nt").read_text())
    data = triplemill("cat", tmp_path).stdout
    assert (len(set(data.splitlines())) == manifest["lines"] == manifest["distinct_triples"] ==
            200 * (1 + used["types"] + 3 + used["links"]))

    ontologies = (tmp_path / "ontology.nt").read_text() + (tmp_path / "target.nt").read_text()
    target = triplemill("answers", tmp_path, "target").stdout
    subprocess.run(["rapper", "-qci", "ntriples", "-", "urn:base"], check=True, text=True,
                   input=data + ontologies + target)
    triplemill("verify", tmp_path, "--parse")
    queries = "".join((tmp_path / query["path"]).read_text() for query in manifest["queries"])
    digest = hashlib.sha256((data + ontologies + queries).encode()).hexdigest()
    assert digest[:16] == PATTERNS[pattern]


def test_the_gene_ontology_shape(tmp_path):
    generate(tmp_path, "extract-subclasses", "-L", 14, "-C", 2, "-I", 10)
    assert classes_in(tmp_path / "target.nt") == 2**15 - 1
    assert "#A32766> <http://www.w3.org/2000/01/rdf-schema#subClassOf> " \
        "<http://example.org/mosto/target#A16382>" in (tmp_path / "target.nt").read_text()


def test_the_dblp_shape_on_any_number_of_ranks(tmp_path):
    shape = ["simplify-related-classes", "-I", "2e6", "-IT", 1, "-ID", 2, "-IO", 4]
    generate(tmp_path / "1", *shape)
    assert "16,000,000 triples" in triplemill("verify", tmp_path / "1").stdout
    generate(tmp_path / "7", *shape, ranks=7)
    assert files_of(tmp_path / "7") == files_of(tmp_path / "1")


def test_a_new_seed_gives_new_data(tmp_path):
    for seed in "01":
        generate(tmp_path / seed, "extract-subclasses", "-D", 1, "--seed", seed)
    assert triplemill("cat", tmp_path / "0").stdout != triplemill("cat", tmp_path / "1").stdout


class Mixture:
    """SciPy has no hyperexponential distribution, but it has its parts."""

    @staticmethod
    def cdf(x):
        return 0.3 * stats.expon.cdf(x) + 0.7 * stats.expon.cdf(x, scale=1 / 6)


CONTINUOUS = {
    "arcsine": stats.arcsine(),
    "beta(2, 3)": stats.beta(2, 3),
    "burr(2, 4)": stats.burr12(2, 4),
    "cauchy(3, 2)": stats.cauchy(3, 2),
    "chi(3)": stats.chi(3),
    "chi-squared(5)": stats.chi2(5),
    "exponential(2)": stats.expon(scale=0.5),
    "fisher-f(6, 12)": stats.f(6, 12),
    "frechet(4)": stats.invweibull(4),
    "gamma(3, 2)": stats.gamma(3, scale=2),
    "gompertz(0.5)": stats.gompertz(0.5),
    "gumbel(1, 2)": stats.gumbel_r(1, 2),
    "half-normal(2)": stats.halfnorm(scale=2),
    "inverse-chi-squared(10)": stats.invgamma(5, scale=0.5),
    "inverse-gamma(5, 2)": stats.invgamma(5, scale=2),
    "inverse-gaussian(2, 4)": stats.invgauss(0.5, scale=4),
    "kumaraswamy(1, 3)": stats.beta(1, 3),
    "kumaraswamy(3, 1)": stats.beta(3, 1),
    "laplace(1, 3)": stats.laplace(1, 3),
    "log-logistic(5)": stats.fisk(5),
    "logistic(-2, 3)": stats.logistic(-2, 3),
    "lognormal(1, 0.4)": stats.lognorm(0.4, scale=np.e),
    "lomax(4)": stats.lomax(4),
    "maxwell(2)": stats.maxwell(scale=2),
    "nakagami(3)": stats.nakagami(3),
    "non-central-beta(2, 3, 0)": stats.beta(2, 3),
    "non-central-chi-squared(3, 5)": stats.ncx2(3, 5),
    "non-central-f(4, 20, 2)": stats.ncf(4, 20, 2),
    "non-central-t(8, 2)": stats.nct(8, 2),
    "normal(sd=3, mean=50)": stats.norm(50, 3),
    "pareto(4)": stats.pareto(4),
    "power(3)": stats.powerlaw(3),
    "rayleigh(2)": stats.rayleigh(scale=2),
    "skew-normal(1, 2, -3)": stats.skewnorm(-3, 1, 2),
    "students-t(4)": stats.t(4),
    "triangular(0.2)": stats.triang(0.2),
    "uniform": stats.uniform(),
    "weibull(2, 3)": stats.weibull_min(2, scale=3),
}
DISCRETE = {
    "bernoulli(0.2)": stats.bernoulli(0.2),
    "binomial(20, 0.4)": stats.binom(20, 0.4),
    "geometric(0.2)": stats.geom(0.2, loc=-1),
    "hypergeometric(60, 20, 15)": stats.hypergeom(60, 20, 15),
    "negative-binomial(4, 0.4)": stats.nbinom(4, 0.4),
    "poisson(6)": stats.poisson(6),
    "yule-simon(1.5)": stats.yulesimon(1.5, loc=-1),
    "zipf(1.3)": stats.zipf(1.3, loc=-1),
}
CLASSES = 31


def expected_shares():
    shares = {text: oracle.pmf(np.arange(CLASSES)) for text, oracle in DISCRETE.items()}
    for text, oracle in CONTINUOUS.items():
        low, high = (end if np.isfinite(end) else oracle.ppf(tail)
                     for end, tail in zip(oracle.support(), (0.005, 0.995)))
        shares[text] = np.diff(oracle.cdf(np.linspace(low, high, CLASSES + 1)))
    shares["hyperexponential(0.3, 1, 6, to=2)"] = np.diff(
        Mixture.cdf(np.linspace(0, 2, CLASSES + 1)))
    shares["empirical(weights.txt)"] = np.arange(CLASSES) % 5
    return shares


def assert_fits(counts, shares):
    expected = shares / shares.sum() * counts.sum()
    assert counts[expected == 0].sum() == 0
    common, rare = expected >= 10, (0 < expected) & (expected < 10)
    observed, wanted = list(counts[common]), list(expected[common])
    observed[-1] += counts[rare].sum()
    wanted[-1] += expected[rare].sum()
    assert stats.chisquare(observed, wanted).pvalue > 1e-4


def test_every_distribution_fits_scipys(tmp_path):
    weights = "\r\n".join(["weight", *(str(i % 5) for i in range(CLASSES))])
    (tmp_path / "weights.txt").write_text(weights, encoding="utf-16")
    shares = expected_shares()
    listed = triplemill("gen", "mosto", "--help").stdout.split("Distributions")[1].split("\n\n")[0]
    names = set(re.findall(r"^  ([a-z-]+)", listed, re.MULTILINE))
    assert len(names) >= 44
    assert names == {text.split("(")[0] for text in shares}
    for seed, (text, share) in enumerate(shares.items()):
        generate("d", "lift-properties", "-L", 4, "-I", 40_000, "-ID", 0, "--seed", seed,
                 "--class-distribution", text, "--force", cwd=tmp_path)
        picked = Counter(re.findall(r"#A(\d+)>", triplemill("cat", tmp_path / "d").stdout))
        assert_fits(np.array([picked[str(i)] for i in range(CLASSES)]), share)


@pytest.mark.parametrize("text, oracle", [
    ("zipf(1)", stats.zipfian(1, 100_000, loc=-1)), ("beta(2, 5)", stats.beta(2, 5, -1, 100_000))])
def test_link_targets_fit_among_many_individuals(tmp_path, text, oracle):
    generate(tmp_path, "ontology-evolution", "-I", 100_000, "-IT", 0, "-ID", 0,
             "--link-distribution", text)
    targets = re.findall(r"individual/(\d+)> \.", triplemill("cat", tmp_path).stdout)
    edges = np.unique(np.r_[0, np.geomspace(1, 100_000, 60).round()])
    counts = np.histogram(np.array(targets, int), edges - 0.5)[0]
    assert_fits(counts, np.diff(oracle.cdf(edges - 1)))


@pytest.mark.parametrize("flags, message", [
    (["-L", 30, "-C", 3], "308836698141973 classes"),
    (["-L", 1000, "-C", 1000], "more than 1e308 classes"),
    (["--distribution", "zipff"], "did you mean 'zipf'?"),
    (["--distribution", "normal(0, -1)"], "the sd of normal must be above 0"),
    (["--distribution", "binomial(5, 3)"], "binomial(trials=5,p=3) cannot be used"),
    (["--distribution", "poisson(3, 4)"], "write it like poisson(mean=3)"),
    (["--distribution", "empirical(nowhere)"], "cannot read nowhere"),
])
def test_what_cannot_be_made_is_refused(tmp_path, flags, message):
    assert message in generate(tmp_path / "d", "sink-properties", *flags, status=2).stderr
    assert not (tmp_path / "d").exists()


def test_a_users_pattern_is_known_by_its_content(tmp_path):
    folder = shutil.copytree(ROOT / "examples/own-pattern", tmp_path / "my pattern")
    generate(tmp_path / "d", folder)
    assert "XMLSchema#integer" in triplemill("cat", tmp_path / "d").stdout
    assert "reference" in triplemill("answers", tmp_path / "d", "target", status=2).stderr
    with (folder / "source.ttl").open("a") as file:
        file.write("shop:Map a owl:Class .\n")
    assert "another dataset" in generate(tmp_path / "d", folder, status=2).stderr
    with (folder / "source.ttl").open("a") as file:
        file.write("shp:Pen a owl:Class .\n")
    assert "source.ttl:12: " in generate(tmp_path / "d", folder, status=2).stderr
