// The placeholders of system files and of queries. The input is tried as both.
#include "exec/driver/placeholders.hpp"
#include "gen/templates/query_template.hpp"
#include "gen/vig/seed/sqlite.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace triplemill::fuzz {
namespace {

void try_system_text(std::string_view text) {
  const auto parsed = unless_refused("", [&] { return exec::Template(text); });
  if (!parsed) return;
  const std::string value = "it's {port}/a \\b";
  exec::Bindings bindings;
  std::map<std::string, exec::Template> constants;
  for (const std::string& name : parsed->names()) {
    bindings.values[name] = value;
    constants[name] = exec::Template::literal(value);
  }
  const std::string filled = parsed->expand(bindings);
  expect(exec::Template(text, constants).expand({}) == filled, "early and late filling agree");
  if (!io::contains(text, '{')) expect(filled == text, "a text without braces stays as it is");

  bindings.values.erase("file");
  bindings.files = {value};
  expect(parsed->expand(bindings) == filled, "a list of one file is like that file");
}

// Each text tries to end its string, IRI or line. The Zs mark it in the filled query.
const io::Path& dataset() {
  static const io::Path folder = [] {
    auto seed = gen::vig::Sqlite::in_memory();
    seed.execute(R"(CREATE TABLE t (n integer, s text, d date);
        INSERT INTO t VALUES (1, 'Zz"zZ''Zz', '2020-01-01'), (-2, 'Zz\' || char(10, 13) || '} #', NULL);
        CREATE TABLE e (s text))");
    io::write_bytes(scratch_folder() / gen::vig::seed_file, seed.image());
    return scratch_folder();
  }();
  return folder;
}

void try_query(std::string_view text) {
  const auto query =
      unless_refused("q.rq:", [&] { return gen::vig::QueryTemplate(text, "q.rq", dataset()); });
  if (!query) return;
  for (const std::uint64_t mix : {0, 1}) {
    const std::string filled = query->fill(text.size(), mix);
    expect(filled == query->fill(text.size(), mix), "the same seed and mix give the same query");
    expect(text.find("${") != text.npos || filled == text, "a plain query stays as it is");
    expect(std::ranges::count(filled, '\n') == std::ranges::count(text, '\n'), "no line is added");
    if (io::contains(text, 'Z')) continue;
    expect(filled.find("Zz\"zZ") == std::string::npos, "no value brings a bare quotation mark");
  }
}

}  // namespace

void try_input(std::string_view input) {
  try_system_text(input);
  try_query(input);
}

}  // namespace triplemill::fuzz
