#include <nlohmann/json.hpp>

#include <random>

#include "io/dataset/journal.hpp"
#include "io/dataset/manifest.hpp"
#include "io/dataset/write_behind.hpp"
#include "io/results/table_csv.hpp"
#include "io/results/table_hdf5.hpp"
#include "tests/testing.hpp"

namespace triplemill::io {
namespace {

std::string random_text(std::mt19937& random, std::size_t size, std::string_view letters) {
  std::string text(size, ' ');
  for (char& letter : text) letter = letters[random() % letters.size()];
  return text;
}

Table awkward_table() {
  const Strings names{"=1+1", "'=x", "a,b;c", "say \"x\"", "two\nlines", "Größe", "-5", "'"};
  Table table;
  for (const std::string_view key : key_columns) {
    table.columns.push_back({std::string(key), Column::Role::key, "", true, {}, names});
  }
  table.columns.push_back({"time_ms",
                           Column::Role::measure,
                           "ms",
                           false,
                           {0.1, 1e-300, 1e300, -3, missing, 1.0 / 3, 9007199254740992.0, 0}});
  return table;
}

void check_same_cells(const Table& read, const Table& written) {
  REQUIRE(names_of(read.columns) == names_of(written.columns));
  for (const Column& column : written.columns) {
    REQUIRE(read.at(column.name).is_text == column.is_text);
    for (std::size_t row = 0; row < written.rows(); ++row) {
      CHECK(read.at(column.name).text_at(row) == column.text_at(row));
    }
  }
}

TEST_CASE("lines of any length come back from every kind of shard") {
  const auto compression = GENERATE(Compression::zstd, Compression::gzip, Compression::none);
  const bool has_spare_processor = GENERATE(false, true);
  const TemporaryFolder folder;
  std::mt19937 random(1);
  std::string expected;
  const auto lines = [&](LineWriter& out) {
    for (int i = 0; i < 3000; ++i) {
      const Piece first(random_text(random, i == 7 ? 700'000 : random() % 100, "abc"));
      const Piece second(random_text(random, random() % 70, "xyz") + '\n');
      out.line(first, second);
      expected.append(first.view()).append(second.view());
    }
  };
  const Shard shard = write_shard(folder.path, "part", {compression}, lines, has_spare_processor);
  std::string read;
  read_shard(folder.path, shard, compression, [&](std::string_view text) { read += text; });
  CHECK(read == expected);
  CHECK(shard.lines == 3000);
  CHECK(shard.text_bytes == expected.size());
  CHECK(is_intact(folder.path, shard));

  std::string bytes = read_bytes(folder.path / "part");
  bytes[bytes.size() / 2] ^= 1;
  write_bytes(folder.path / "part", bytes);
  CHECK_FALSE(is_intact(folder.path, shard));
  CHECK_THROWS_WITH(read_shard(folder.path, shard, compression, [](std::string_view) {}),
                    Contains("part is damaged"));
}

TEST_CASE("what is written behind arrives in order, however often the buffers go round") {
  std::mt19937 random(2);
  std::string expected;
  std::string arrived;
  WriteBehind behind([&](std::string_view bytes) { arrived += bytes; });
  for (int i = 0; i < 500; ++i) {
    const std::string text = random_text(random, random() % 2000, "abc");
    const std::span<char> buffer = behind.buffer();
    behind.write(i % 3 == 0
                     ? text
                     : std::string_view(buffer.data(), text.copy(buffer.data(), buffer.size())));
    expected += text;
  }
  behind.finish();
  CHECK(arrived == expected);
}

TEST_CASE("a failure behind reaches the writer, and nothing is written after it") {
  const int writes = GENERATE(3, 4, 100);
  int calls = 0;
  const auto write_all = [&] {
    WriteBehind behind([&](std::string_view bytes) {
      if (++calls == 3) write_bytes("/dev/full", bytes);
    });
    for (int i = 0; i < writes; ++i) behind.write("x");
    behind.finish();
  };
  CHECK_THROWS_WITH(write_all(), Contains("free some space"));
  CHECK(calls == 3);
}

TEST_CASE("a file that is not committed leaves nothing, and the old one stays") {
  const TemporaryFolder folder;
  const Path path = folder.file("file", "old");
  AtomicFile(path).write("new");
  CHECK(read_bytes(path) == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 1);
}

TEST_CASE("a full disk is an error with its remedy") {
  CHECK_THROWS_WITH(write_bytes("/dev/full", "x"), Contains("free some space"));
}

TEST_CASE("a journal cut at any byte keeps its whole records and takes new ones") {
  const TemporaryFolder folder;
  const Path path = folder.path / "a.journal";
  for (int i = 0; i < 2; ++i) JournalWriter(path).append({{"n", i}});
  const std::string whole = read_bytes(path);
  for (std::size_t size = 0; size <= whole.size(); ++size) {
    write_bytes(path, whole.substr(0, size));
    JournalWriter(path).append({{"n", 9}});
    std::vector<int> expected;
    if (size >= whole.find('\n')) expected.push_back(0);
    if (size >= whole.size() - 1) expected.push_back(1);
    expected.push_back(9);
    std::vector<int> read;
    read_journals(folder.path, [&](const Json& record) { read.push_back(record["n"]); });
    CHECK(read == expected);
  }
}

TEST_CASE("a manifest reads back, and one from the future or with an escaping path is refused") {
  Manifest manifest{{"lubm", {{{"n", std::int64_t{3}}, {"g", 0.5}, {"iri", "a:b"}}}}, 7};
  manifest.queries = {{"q01", "queries/q01.rq", "xxh3:0", 4}, {"q02", "queries/q02.rq", "xxh3:1"}};
  manifest.shards = {{"data/part-00000.nt.zst", 5'000'000'000, 1, 2, "xxh3:2"}};
  const std::string text = manifest_text(manifest);
  CHECK(parse_manifest(text, "m") == manifest);
  CHECK_THROWS_WITH(parse_manifest(replace_all(text, "version\": 1", "version\": 99"), "m"),
                    Contains("use a newer one"));
  CHECK_THROWS_WITH(parse_manifest(replace_all(text, "data/", "../"), "m"), Contains("leads out"));
  CHECK_THROWS_WITH(parse_manifest(text.substr(0, 50), "m"), Contains("m is not a manifest"));
}

TEST_CASE("a table comes back from HDF5 and from CSV") {
  const TemporaryFolder folder;
  Table table = awkward_table();
  table.attributes["study"] = "runs = 1\n";
  write_hdf5(table, folder.path / "t.h5");
  const Table binary = read_hdf5(folder.path / "t.h5");
  check_same_cells(binary, table);
  CHECK(binary.attributes == table.attributes);
  CHECK(binary.at("time_ms").unit == "ms");

  std::string csv;
  write_csv(table, [&](std::string_view text) { csv += text; });
  check_same_cells(read_csv(folder.file("t.csv", csv)), table);
  CHECK_THAT(csv, Contains("\n'=1+1,"));
}

}  // namespace
}  // namespace triplemill::io
