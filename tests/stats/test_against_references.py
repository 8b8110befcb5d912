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
def test_rank_tests_equal_scipys(tmp_path, ranks, paired):
    groups = samples()
    rows = [dict(system=system, group=group, scenario=i if paired else f"{system}{i}", status="ok",
                 time_ms=repr(float(value)))
            for group, systems in groups.items() for system, values in systems.items()
            for i, value in enumerate(values)]
    np.random.default_rng(1).shuffle(rows)
    result = analysis_of(write_csv(tmp_path / "r.csv", rows), ranks=ranks)
    assert len(result["groups"]) == len(groups)
    for group in result["groups"]:
        check_group(group, groups[group["group"]], paired)
    assert 0 < min(group["kruskal_wallis"]["p"] or 1 for group in result["groups"]) < 1e-150
    pooled = {name: np.concatenate([group[name] for group in groups.values()]) for name in "abcd"}
    check_group(result["overall"], pooled, paired)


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
