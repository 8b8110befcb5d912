"""The build with libraries that are older or newer than Debian 12's."""

import re
import subprocess

import pytest
from harness import ROOT, need


def test_the_sources_include_the_headers_that_fmt_12_needs():
    sources = {path.relative_to(ROOT): path.read_text() for pattern in ["*.cpp", "*.hpp"]
               for folder in ["io", "gen", "exec", "stats", "slurm", "jobs", "tests"]
               for path in (ROOT / folder).rglob(pattern)}
    assert len(sources) > 100
    # Include <fmt/format.h> in its place, which has fmt::format in every version.
    assert [path for path, text in sources.items() if "<fmt/core.h>" in text] == []
    assert [path for path, text in sources.items()
            if "fmt::join" in text and "<fmt/ranges.h>" not in text] == []


@pytest.mark.parametrize("version, is_taken", [("7.61.1", False), ("7.62.0", True)])
def test_a_libcurl_without_curl_url_is_passed_over(tmp_path, version, is_taken):
    need("cmake")
    (tmp_path / "include/curl").mkdir(parents=True)
    (tmp_path / "include/curl/curlver.h").write_text(f'#define LIBCURL_VERSION "{version}"\n')
    ours = (ROOT / "cmake/Dependencies.cmake").read_text()
    [search] = re.findall(r"^find_package\(CURL .*", ours, re.M)
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.20)
        project(trial NONE)
        {search}
        message(STATUS "found: ${{CURL_FOUND}}")""")
    done = subprocess.run(["cmake", "-S.", "-Bbuild", f"-DCURL_INCLUDE_DIR={tmp_path}/include",
                           f"-DCURL_LIBRARY={tmp_path}/libcurl.so", "-DCURL_NO_CURL_CMAKE=ON",
                           "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON"],
                          cwd=tmp_path, capture_output=True, text=True, check=True)
    assert f"found: {str(is_taken).upper()}" in done.stdout
