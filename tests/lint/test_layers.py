"""The lint of the modules finds each kind of fault."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("files, complaint", [
    ({"a/high/x.cpp": '#include "a/low/y.hpp"\n#include <vector>'}, None),
    ({"a/low/y.hpp": '\n#include "a/high/x.hpp"'}, "a/low/y.hpp:2: the module a/low may not"),
    ({"a/low/y.hpp": "#include <a/high/x.hpp>"}, "may not include a/high/x.hpp"),
    ({"a/low/y.hpp": '#include "../high/x.hpp"'}, "may not include ../high/x.hpp"),
    ({"a/low/y.cpp": "#include <boost/mpi/communicator.hpp>"}, "only jobs/ranks/channel.cpp"),
    ({"a/low/y.cpp": "#include <regex>"}, "only io/base/regex.cpp"),
    ({"a/stray/z.cpp": ""}, "a/stray is no module"),
    ({f"a/low/{number}.cpp": "" for number in range(25)}, "a/low has 25 sources")])
def test_layers(tmp_path, files, complaint):
    for name, text in {**files, "modules.txt": "a/low\na/high a/low\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    done = subprocess.run([sys.executable, Path(__file__).with_name("layers.py"), "modules.txt"],
                          cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == (1 if complaint else 0)
    assert (complaint or "2 modules are in order") in done.stdout
