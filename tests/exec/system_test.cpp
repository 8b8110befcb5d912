#include <csignal>
#include <set>

#include "exec/driver/catalog.hpp"
#include "exec/process/scratch.hpp"
#include "tests/testing.hpp"

namespace triplemill::exec {
namespace {

System system_of(std::string_view text) { return parse_system(io::parse_toml(text, "s.toml")); }

TEST_CASE("placeholders are filled once, and other braces stay") {
  const Bindings bindings{{{"a", "it's {b}"}, {"b", "x y&"}}, {"/d/1.nt", "/d/2.nt"}};
  CHECK(Template("{ ?s {a} }{{a}}").expand(bindings) == "{ ?s it's {b} }{a}");
  CHECK(Template("'{a:sql}' {b:url}").expand(bindings) == "'it''s {b}' x%20y%26");
  CHECK(Template("x\nadd {file:name};\ny").expand(bindings) == "x\nadd 1.nt;\nadd 2.nt;\ny");
  CHECK(expand_arguments({Template("{b}"), Template("-f={files}")}, bindings) ==
        io::Strings{"x y&", "-f=/d/1.nt", "-f=/d/2.nt"});
}

TEST_CASE("mistakes in a system file are named with their line") {
  const std::string query = "url = 'http://127.0.0.1/'\n";
  CHECK_THROWS_WITH(system_of(query + "[load]\ncommand = 'load {files}'"),
                    Contains("s.toml:3: no shell reads"));
  CHECK_THROWS_WITH(system_of(query + "[load]\ncommand = ['x', '{scrach}']"),
                    Contains("s.toml:3") && Contains("did you mean 'scratch'?"));
  CHECK_THROWS_WITH(system_of(query + "auth.password = 'open'"), Contains("{env.NAME}"));
  CHECK_THROWS_WITH(system_of("url = 'http://me:pw@127.0.0.1/'"), !Contains("pw@"));
  CHECK_THROWS_WITH(system_of(query + "query.fail_on = 'x'"),
                    Contains(":2: 'fail_on' does nothing"));
  CHECK_THROWS_WITH(system_of("description = 'x'"), Contains("[query] needs either"));
  CHECK_THROWS_WITH(resolve_system(std::string("jena+owl")), Contains("none, rdfs, owl-micro"));
}

TEST_CASE("every preset parses with each of its reasoners") {
  REQUIRE(preset_names().size() >= 5);
  for (const std::string& name : preset_names()) {
    for (const std::string& reasoner : resolve_system(name).reasoners) {
      CHECK(resolve_system(fmt::format("{}+{}", name, reasoner)).reasoning == reasoner);
    }
  }
}

TEST_CASE("a daemon that a program leaves is metered, and ends with it") {
  const TemporaryFolder folder;
  Meter meter;
  {
    Process process(
        {.arguments = {"sh", "-c", "setsid sleep 600 & echo $! > pid"}, .folder = folder.path},
        meter);
    REQUIRE(process.wait(in_seconds(60))->succeeded());
    CHECK_FALSE(process.wait_for_server_end(in_seconds(0.05)));
    CHECK(meter.peak_resident_bytes() > 0);
  }
  CHECK(kill(std::stoi(io::read_bytes(folder.path / "pid")), 0) == -1);
  CHECK(meter.cpu_ms() > 0);
}

TEST_CASE("ports are distinct, and a scratch folder is private and goes away") {
  const std::vector<Port> ports(200);
  std::set<int> numbers;
  for (const Port& port : ports) numbers.insert(port.number());
  CHECK(numbers.size() == ports.size());

  io::Path path;
  {
    const ScratchFolder scratch;
    path = scratch.path();
    io::write_bytes(path / "file", "x");
    CHECK(status(path).permissions() == std::filesystem::perms::owner_all);
  }
  CHECK_FALSE(exists(path));
}

}  // namespace
}  // namespace triplemill::exec
