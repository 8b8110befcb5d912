// CSV records as RFC 4180 has them, read as a stream and written.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "io/base/limits.hpp"
#include "io/base/strings.hpp"

namespace triplemill::io {

/// Takes text in pieces cut anywhere.
class CsvReader {
 public:
  /// `line` is where the record starts, from 1.
  using RecordSink = std::function<void(const Strings& fields, std::uint64_t line)>;
  enum class Ending { after_line_end, without_line_end, inside_quotes };

  /// With `quotes` off, a quotation mark is a letter like any other, as in SPARQL's TSV.
  /// A record past the limits is refused, with `source` and its line.
  CsvReader(char separator, bool quotes, RecordSink sink, std::string source = "CSV",
            std::uint64_t first_line = 1);

  void write(std::string_view text);
  /// Passes on a last record that lacks its line end, but not one that ends inside quotes.
  Ending finish();
  [[nodiscard]] std::uint64_t record_line() const { return record_line_; }
  /// Of the record that the sink is being given.
  [[nodiscard]] bool is_quoted(std::size_t field) const {
    return std::ranges::binary_search(quoted_fields_, field);
  }

 private:
  enum class State { field_start, bare, quoted, after_quote };

  void take(char letter);
  void end_record();
  [[noreturn]] void refuse_past(const Limit& limit) const;

  char separator_;
  bool quotes_;
  RecordSink sink_;
  std::string source_;
  Strings fields_{1};
  std::vector<std::size_t> quoted_fields_;
  State state_ = State::field_start;
  std::uint64_t line_;
  std::uint64_t record_line_;
  std::uint64_t record_bytes_ = 0;
};

/// Appends the field, in quotes if it needs them.
void append_csv_field(std::string& out, std::string_view field);

}  // namespace triplemill::io
