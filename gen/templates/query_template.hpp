// SPARQL with placeholders, ${1:table.column:quoting}, that take their values from a dataset's
// seed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/file.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::vig {

class QueryTemplate {
 public:
  /// Reads all values that the placeholders can take, so that filling needs no database. A text
  /// without placeholders needs no seed database. `source` is named in errors.
  QueryTemplate(std::string_view text, const std::string& source, const io::Path& dataset);

  /// The same for the same text, random seed and mix. No mix repeats the values of an earlier one
  /// while the seed database has others.
  [[nodiscard]] std::string fill(std::uint64_t random_seed, std::uint64_t mix) const;

 private:
  enum class Context { bare, name, string, iri };

  struct Hole {
    std::size_t row = 0;
    std::size_t column = 0;
    std::string quoting;
    Context context = Context::bare;
  };

  /// The placeholders with one number and one table.
  struct Row {
    std::string label;
    std::string table;
    /// The file and line of the first.
    std::string place;
    io::Strings columns;
    std::vector<io::Strings> choices;
  };

  void add_hole(std::string_view inside, Context context, const std::string& place);
  static void read_choices(Row& row, const io::Path& dataset);

  /// Around the holes.
  io::Strings texts_{""};
  std::vector<Hole> holes_;
  std::vector<Row> rows_;
  std::uint64_t text_hash_;
};

}  // namespace triplemill::gen::vig
