"""analyze against SciPy and Weka."""

import itertools
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import analysis_of, need, write_csv
from scipy import stats

WEKA = "/usr/share/java/weka.jar"


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def samples():
    """By group, then system. The sizes lie on both sides of the limit for exact tests."""
    random = np.random.default_rng(11)
    groups = {}
    for size, digits in itertools.product([3, 8, 25, 50, 51, 400], [None, 0]):
        base = random.lognormal(3, 0.3, size)
        values = {name: base + random.normal(shift, 2, size)
                  for name, shift in [("a", 0), ("b", 0.5), ("c", 3), ("d", 60)]}
        groups[f"n{size}-{digits}"] = {name: x if digits is None else x.round(digits)
                                       for name, x in values.items()}
    groups["far apart"] = {name: random.random(480) + 2 * i for i, name in enumerate("abcd")}
    return groups


def is_exact(values, size):
    return size <= 50 and len(set(values)) == len(values)


def check_group(group, values, paired):
    h, p = stats.kruskal(*values.values())
    assert group["kruskal_wallis"] == {"h": close(h), "p": close(p)}
    deciding = []
    for pair in group["pairs"]:
        a, b = values[pair["a"]], values[pair["b"]]
        method = "exact" if is_exact([*a, *b], len(a)) else "asymptotic"
        assert pair["rank_sum_p"] == close(stats.mannwhitneyu(a, b, method=method).pvalue)
        assert pair["median_ratio"]["estimate"] == close(np.median(a) / np.median(b))
        differences = (a - b)[a != b]
        if not paired:
            assert pair["signed_rank_p"] is None
        else:
            method = "exact" if is_exact(abs(differences), len(differences)) else "approx"
            expected = stats.wilcoxon(differences, method=method, correction=True).pvalue
            assert pair["signed_rank_p"] == close(expected)
        deciding.append(pair["signed_rank_p" if paired else "rank_sum_p"])
    order = np.argsort(deciding)
    holm = np.minimum(1, np.maximum.accumulate(np.array(deciding)[order] * np.arange(6, 0, -1)))
    assert [group["pairs"][i]["adjusted_p"] for i in order] == close(list(holm))


@pytest.mark.filterwarnings("ignore:Sample size too small")
@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("ranks", [1, 3])
def test_rank_tests_on_separate_runs_equal_scipys(tmp_path, ranks, paired):
    groups = samples()
    rows = [dict(system=system, group=group, scenario=i if paired else f"{system}{i}", status="ok",
                 time_ms=repr(float(value)))
            for group, systems in groups.items() for system, values in systems.items()
            for i, value in enumerate(values)]
    np.random.default_rng(1).shuffle(rows)
    result = analysis_of(write_csv(tmp_path / "r.csv", rows), "--repeats", "separate",
                         ranks=ranks)
    assert len(result["groups"]) == len(groups)
    for group in result["groups"]:
        check_group(group, groups[group["group"]], paired)
    assert 0 < min(group["kruskal_wallis"]["p"] or 1 for group in result["groups"]) < 1e-150
    pooled = {name: np.concatenate([group[name] for group in groups.values()]) for name in "abcd"}
    check_group(result["overall"], pooled, paired)


def instances_table(path, logs):
    """`logs` is by system, dataset, query, instance and run."""
    return write_csv(path, [
        dict(system="abc"[system], group=query, scenario=dataset, status="ok", instance=instance,
             time_ms=repr(float(np.exp(value))))
        for (system, dataset, query, instance, _), value in np.ndenumerate(logs)])


def holm(p_values):
    order = np.argsort(p_values)
    adjusted = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return list(np.minimum(1, adjusted)[np.argsort(order)])


@pytest.mark.parametrize("datasets, instances, method", [
    (1, 3, "t_interval"), (1, 5, "rank_sum"), (1, 60, "rank_sum"), (4, 1, "t_interval"),
    (12, 1, "signed_rank"), (60, 2, "signed_rank")])
def test_tests_on_instances_equal_scipys(tmp_path, datasets, instances, method):
    random = np.random.default_rng(datasets + instances)
    logs = (random.normal(0, 0.1, (3, datasets, 2, instances, 1)) + [-1e-3, 1e-3] +
            random.uniform(0, 5, (1, datasets, 2, 1, 1)) +
            np.reshape([0, 0.1, 0.3], (3, 1, 1, 1, 1)))
    result = analysis_of(instances_table(tmp_path / "r.csv", logs))
    means = logs.mean(axis=4)
    for group, values in [(result["groups"][1], means[:, :, 1]),
                          (result["overall"], means.mean(axis=2))]:
        h, p = stats.kruskal(*values.reshape(3, -1))
        assert group["kruskal_wallis"] == {"h": close(h), "p": close(p)}
        deciding = []
        for pair, (a, b) in zip(group["pairs"], itertools.combinations(values, 2), strict=True):
            differences = a.mean(axis=1) - b.mean(axis=1)
            assert pair["geometric_ratio"]["estimate"] == close(np.exp(differences.mean()))
            p = {"rank_sum": stats.mannwhitneyu(
                a.ravel(), b.ravel(), method="exact" if a.size <= 50 else "asymptotic").pvalue}
            assert pair["rank_sum_p"] == close(p["rank_sum"])
            if datasets > 1:
                p["signed_rank"] = stats.wilcoxon(differences, correction=True, method=(
                    "exact" if datasets <= 50 else "approx")).pvalue
                assert pair["signed_rank_p"] == close(p["signed_rank"])
            p["t_interval"] = (stats.ttest_1samp(differences, 0) if datasets > 1 else
                               stats.ttest_ind(a[0], b[0], equal_var=False)).pvalue
            assert pair["decided_by"] == method
            deciding.append(p[method])
        assert [pair["adjusted_p"] for pair in group["pairs"]] == close(holm(deciding))


@pytest.mark.parametrize("datasets, instances", [(1, 3), (1, 9), (4, 1), (15, 1), (70, 1)])
def test_scipys_test_changes_its_verdict_at_the_ends_of_an_interval(tmp_path, datasets, instances):
    logs = np.random.default_rng(datasets).normal(3, 0.1, (2, datasets, 1, instances, 1))
    [pair] = analysis_of(instances_table(tmp_path / "r.csv", logs))["overall"]["pairs"]
    a, b = logs.reshape(2, -1)

    def p_of(ratio):
        shifted = a - np.log(ratio)
        if pair["decided_by"] == "signed_rank":
            return stats.wilcoxon(shifted - b, correction=True,
                                  method="exact" if datasets <= 50 else "approx").pvalue
        if pair["decided_by"] == "rank_sum":
            return stats.mannwhitneyu(shifted, b, method="exact").pvalue
        return (stats.ttest_rel(shifted, b) if datasets > 1 else
                stats.ttest_ind(shifted, b, equal_var=False)).pvalue

    for end, outwards in [("low", 1 - 1e-8), ("high", 1 + 1e-8)]:
        bound = pair["geometric_ratio"][end]
        assert p_of(bound * outwards) < 0.05 <= p_of(bound / outwards)


def weka_weights(folder, names, table):
    need("java", WEKA)
    header = [f"@attribute {name} {'{0.0,1.0,2.0}' if name == 'kind' else 'numeric'}"
              for name in [*names, "outcome"]]
    data = [",".join(repr(float(value)) for value in row) for row in table]
    (folder / "data.arff").write_text("\n".join(["@relation r", *header, "@data", *data]))
    printed = subprocess.check_output(
        ["java", "-cp", WEKA, Path(__file__).with_name("WekaRelief.java"), folder / "data.arff"])
    return dict(zip(names, map(float, printed.split()), strict=True))


@pytest.mark.parametrize("size", [12, 700])
def test_relieff_equals_wekas(tmp_path, size):
    random = np.random.default_rng(size)
    names = ["L", "C", "D", "noise", "kind"]
    x = np.column_stack([random.random((size, 4)) * [5, 100, 1, 1e6], random.integers(0, 3, size)])
    outcome = 50 + x[:, 0] ** 2 * x[:, 2] + x[:, 1] / 20 + x[:, 4] + random.random(size)
    rows = [dict(system="s", group="g", scenario=i, status="ok", **dict(zip(names[:4], row)),
                 kind="xyz"[int(row[4])], cost=outcome[i]) for i, row in enumerate(x)]
    path = write_csv(tmp_path / "r.csv", rows)
    expected = weka_weights(tmp_path, names, np.column_stack([x, outcome]))
    results = [analysis_of(path, "--metric", "cost", "--parameters", ",".join(names), ranks=ranks)
               for ranks in (1, 3)]
    assert results[0]["groups"][0]["sensitivity"]["s"] == close(expected)
    assert results[0] == results[1] == analysis_of(path)
