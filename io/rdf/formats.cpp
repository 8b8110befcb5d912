#include "io/rdf/formats.hpp"

#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/rdf/turtle_writer.hpp"
#include "io/text/csv.hpp"

namespace triplemill::io {
namespace {

template <RdfSyntax Syntax>
class RdfCheck final : public SyntaxCheck {
 public:
  explicit RdfCheck(const std::string& file) : file_(file), reader_(file, {}, Syntax) {}

  void write(std::string_view text) override { reader_.write(text); }
  void finish(std::uint64_t lines) override {
    reader_.finish();
    if (reader_.triples() == lines) return;
    fail("{} has {} triples in {} lines", file_, reader_.triples(), lines);
  }

 private:
  std::string file_;
  NTriplesReader reader_;
};

class CsvCheck final : public SyntaxCheck {
 public:
  explicit CsvCheck(const std::string& file)
      : file_(file),
        reader_(
            ',', true, [this](const Strings& fields, std::uint64_t line) { check(fields, line); },
            file) {}

  void write(std::string_view text) override { reader_.write(text); }
  void finish(std::uint64_t /*lines*/) override {
    if (reader_.finish() != CsvReader::Ending::after_line_end)
      fail("{} ends within a record", file_);
  }

 private:
  void check(const Strings& fields, std::uint64_t line) {
    if (line == 1) width_ = fields.size();
    if (fields.size() != width_)
      fail("{}:{}: {} fields, not {}", file_, line, fields.size(), width_);
  }

  std::string file_;
  std::size_t width_ = 0;
  CsvReader reader_;
};

template <class Check>
std::unique_ptr<SyntaxCheck> make(const std::string& file) {
  return std::make_unique<Check>(file);
}

using enum DataModel;
using enum RdfSyntax;

constexpr auto all_formats = std::to_array<Format>({
    {"ntriples", "nt", triples, Content::triple_lines, make<RdfCheck<ntriples>>},
    {"nquads", "nq", quads, Content::triple_lines, make<RdfCheck<nquads>>},
    {"turtle", "ttl", triples, Content::other, make<RdfCheck<turtle>>, write_as_turtle, 1},
    {"csv", "csv", tables, Content::other, make<CsvCheck>},
});

}  // namespace

std::span<const Format> formats() { return all_formats; }

const Format& format_named(std::string_view name) {
  const Format* format = find_named(all_formats, name);
  if (format == nullptr) {
    refuse("this triplemill does not know the format '{}'; use a newer one", excerpt(name));
  }
  return *format;
}

}  // namespace triplemill::io
