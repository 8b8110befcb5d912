#include "io/rdf/formats.hpp"

#include <array>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/rdf/rdf_reader.hpp"
#include "io/rdf/turtle_writer.hpp"
#include "io/syntax/parsers.hpp"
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

class IntegerCheck final : public SyntaxCheck {
 public:
  explicit IntegerCheck(std::string file) : file_(std::move(file)) {}

  void write(std::string_view text) override {
    for (const char byte : text) {
      if (byte >= '0' && byte <= '9') {
        has_digits_ = true;
      } else if (std::exchange(has_digits_, false) && byte == (numbers_ % 3 == 2 ? '\n' : '\t')) {
        ++numbers_;
      } else {
        fail_here();
      }
    }
  }
  void finish(std::uint64_t /*lines*/) override {
    if (has_digits_ || numbers_ % 3 != 0) fail_here();
  }

 private:
  [[noreturn]] void fail_here() const {
    fail("{}:{}: this is not three numbers with tabs between them", file_, numbers_ / 3 + 1);
  }

  std::string file_;
  std::uint64_t numbers_ = 0;
  bool has_digits_ = false;
};

/// Such a shard holds one department, so it is kept whole.
class RdfXmlCheck final : public SyntaxCheck {
 public:
  explicit RdfXmlCheck(std::string file) : file_(std::move(file)) {}

  void write(std::string_view text) override { text_ += text; }
  void finish(std::uint64_t lines) override {
    std::string_view rest = text_;
    const auto read = [&rest](std::span<char> buffer) {
      const std::size_t count = rest.copy(buffer.data(), buffer.size());
      rest.remove_prefix(count);
      return count;
    };
    RdfDocument document("file:///shard", "b0");
    std::uint64_t count = 0;
    try {
      parse_rdfxml(read, false, document, [&count](const Statement&) { ++count; });
    } catch (const BadSyntax& fault) {
      fail("{}:{}: {}", file_, fault.line, fault.what());
    }
    // Two more say that the file is an ontology, and what it imports.
    if (count != lines + 2) fail("{} has {} triples, not {}", file_, count, lines + 2);
  }

 private:
  std::string file_;
  std::string text_;
};

template <class Check>
std::unique_ptr<SyntaxCheck> make(const std::string& file) {
  return std::make_unique<Check>(file);
}

using enum DataModel;
using enum RdfSyntax;

constexpr auto all_formats = std::to_array<Format>({
    {"ntriples", "nt", triples, Content::triple_lines, make<RdfCheck<ntriples>>, nullptr, 0, "nt"},
    {"nquads", "nq", quads, Content::triple_lines, make<RdfCheck<nquads>>, nullptr, 0, "nq"},
    {"turtle", "ttl", triples, Content::other, make<RdfCheck<turtle>>, write_as_turtle, 1, "ttl"},
    {"csv", "csv", tables, Content::other, make<CsvCheck>},
    {.name = "ids",
     .extension = "nt",
     .model = integers,
     .make_check = make<IntegerCheck>,
     .file_prefix = "id_",
     .usual_compression = Compression::none},
    {.name = "rdfxml",
     .extension = "owl",
     .model = documents,
     .make_check = make<RdfXmlCheck>,
     .header_lines = 4,
     .usual_compression = Compression::none},
});

}  // namespace

std::span<const Format> formats() { return all_formats; }

std::string full_format_name(std::string_view spelling) {
  std::string name = lower_case(spelling);
  const auto* format = std::ranges::find(all_formats, name, &Format::short_name);
  return format == all_formats.end() || name.empty() ? name : std::string(format->name);
}

const Format& format_named(std::string_view name) {
  const Format* format = find_named(all_formats, name);
  if (format == nullptr) {
    refuse("this triplemill does not know the format '{}'; use a newer one", excerpt(name));
  }
  return *format;
}

}  // namespace triplemill::io
