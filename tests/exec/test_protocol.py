"""Requests are those of the SPARQL 1.1 Protocol, and replies are read as HTTP has them."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest
from faults import requests_to, server_command
from harness import rows_of, run_study

GRAPH = "http://example.org/a b&c=é#d"


def ask(folder, dataset, settings, behaviour="right", **options):
    run_study(folder, f"""
        dataset = "{dataset}"
        queries = [1]
        runs = 1
        timeout_s = 20
        load_timeout_s = 20
        [[systems]]
        name = "mock"
        start.command = {json.dumps(server_command(folder, dataset, "mock", [behaviour]))}
        start.ready_log = "ready"
        query.url = "http://127.0.0.1:{{port}}/sparql?own=1"
        {settings}
    """, **options)
    [row] = rows_of(folder / "results", group="q01")
    assert (row["status"], row["completeness"]) == ("ok", "1"), row["message"]
    [request] = requests_to(folder, "mock")
    return request


def header(request, name):
    return [value for key, value in request["headers"] if key.lower() == name]


@pytest.mark.parametrize("way, settings", [
    ("GET", "query.method = 'GET'"), ("GET", "query.method = 'get'"), ("form", ""),
    ("direct", "query.input = '{query}'")])
def test_the_three_ways_to_send_a_query(tmp_path, lubm1, way, settings):
    request = ask(tmp_path, lubm1, f"{settings}\nquery.parameters.default-graph-uri = '{GRAPH}'")
    query = (lubm1 / "queries/q01.rq").read_text()
    in_url, body = parse_qs(urlsplit(request["path"]).query), request["body"]
    own, graph = {"own": ["1"]}, {"default-graph-uri": [GRAPH]}
    assert header(request, "accept") == ["application/sparql-results+json"]
    if way == "GET":
        assert (in_url, body) == ({**own, **graph, "query": [query]}, "")
    elif way == "form":
        assert (in_url, parse_qs(body)) == (own, {**graph, "query": [query]})
        assert header(request, "content-type") == ["application/x-www-form-urlencoded"]
    else:
        assert (in_url, body) == ({**own, **graph}, query)
        assert header(request, "content-type") == ["application/sparql-query"]


def test_the_users_headers_replace_ours_in_any_letter_case(tmp_path, lubm1):
    request = ask(tmp_path, lubm1, """
        query.input = "{query}"
        query.headers = { accept = "application/json", content-type = "text/plain" }
    """)
    assert header(request, "accept") == ["application/json"]
    assert header(request, "content-type") == ["text/plain"]


def test_a_head_request_waits_for_no_body(tmp_path, lubm1):
    ask(tmp_path, lubm1, "load = { url = 'http://127.0.0.1:{port}/', method = 'HEAD' }")


def test_the_headers_of_an_interim_response_are_not_the_replys(tmp_path, lubm1):
    ask(tmp_path, lubm1, "", "hint")
