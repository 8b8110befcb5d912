#include "io/results/table_csv.hpp"
#include "io/text/text_file.hpp"
#include "io/text/toml.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

using namespace std::string_literals;

TEST_CASE("text is the same in every encoding") {
  const TemporaryFolder folder;
  const std::string bytes =
      GENERATE("a\xC3\xA9\n"s, "\xEF\xBB\xBF\x61\xC3\xA9\r\n"s, "a\xE9\r"s,
               "\xFF\xFE\x61\0\xE9\0\r\0\n\0"s, "\xFE\xFF\0a\0\xE9\0\n"s, "a\0\xE9\0\n\0"s);
  CHECK(read_text(folder.file("f", bytes)) == "aé\n");
}

TEST_CASE("CSV is read as spreadsheets write it") {
  const TemporaryFolder folder;
  const std::string text =
      GENERATE("system,time\na,1.5\nb,NA\n"s, "My results\n\nSystem;time;\na;1,5;\n;;\nb;;\n"s,
               "\"\"\t\"system\"\ttime\n1\t\"a\"\t 1.5 \n2\tb\t"s,
               "system, time\na, \"1,5\"\nsystem, time\nb,\n"s);
  const Table table = read_csv(folder.file("f.csv", text));
  CHECK(names_of(table.columns) == Strings{"system", "time"});
  CHECK(table.at("system").texts == Strings{"a", "b"});
  CHECK(table.at("time").text_at(0) == "1.5");
  CHECK(std::isnan(table.at("time").numbers.at(1)));
}

TEST_CASE("CSV that can be read in two ways is not guessed at") {
  const TemporaryFolder folder;
  CHECK(read_csv(folder.file("f.csv", "system;time\na;1,234\n")).at("time").is_text);
  CHECK(read_csv(folder.file("f.csv", "system;time\na;1.234\nb;2,5\n")).at("time").is_text);
  CHECK_THROWS_WITH(read_csv(folder.file("f.csv", "system,time\na,1\nb,1,5\n")),
                    Contains("f.csv:3: this row has 3 fields"));
  CHECK_THROWS_WITH(read_csv(folder.file("f.csv", "system,time\n\"a,1\nb,2\n")),
                    Contains("f.csv:2: a quotation mark"));
}

TEST_CASE("errors in settings name the line and the remedy") {
  const TomlNode root = parse_toml("runs = 0\n\n[grid]\nunivesities = 1\n", "s.toml");
  CHECK_THROWS_WITH(root.require("runs").integer(1, 9), Contains("s.toml:1: 'runs' must be"));
  CHECK_THROWS_WITH(root.require("grid").allow_only({"seed", "universities"}),
                    Contains("s.toml:4") && Contains("did you mean 'universities'?"));
  CHECK_THROWS_WITH(parse_toml("a = 1\nb = x\n", "s.toml"), Contains("s.toml:2:"));
}

TEST_CASE("settings keep their order, and their canonical form ignores it") {
  const TomlNode first = parse_toml("b = 1\na = [2, 3]", "f");
  CHECK(names_of(first.entries()) == Strings{"b", "a"});
  CHECK(first.canonical() == parse_toml("a = [2,3] # note\nb = 1", "g").canonical());
  CHECK(first.canonical() != parse_toml("b = 1\na = [3, 2]", "f").canonical());
}

TEST_CASE("an excerpt is one line of valid text") {
  CHECK(excerpt(" a\n\x1B\xFF\xC3\xA9 ") == "a ?é");
  CHECK(excerpt("ééé", 3) == "éé...");
  CHECK(shell_command({"a", "it's $x", ""}) == R"(a 'it'\''s $x' '')");
}

}  // namespace
}  // namespace triplemill::io
