// How large and how deeply nested each input may be. docs/limits.md lists the same figures.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace triplemill::io {

struct Limit {
  std::uint64_t most;
  /// What is counted. A size begins with "bytes".
  std::string_view what;
  std::string_view remedy;

  /// "past the limit of 16 MiB in ...; REMEDY"
  [[nodiscard]] std::string complaint() const;
  /// Refuses an amount above the limit. `place` is a file, with its line where there is one.
  void check(std::uint64_t amount, std::string_view place) const;
};

namespace limits {

inline constexpr std::uint64_t mib = 1 << 20;

inline constexpr Limit text_file{16 * mib, "bytes in a settings or query file",
                                 "see that this is the right file"};
inline constexpr Limit data_file{
    8192 * mib, "bytes in a CSV, Turtle or SQL file",
    "split or shorten it, or give a seed database as SQLite or PostgreSQL"};
inline constexpr Limit manifest{1024 * mib, "bytes in a manifest",
                                "generate the dataset again with --force"};
inline constexpr Limit journal_record{256 * mib, "bytes in a journal's record",
                                      "run fewer queries in one study"};

inline constexpr Limit row{64 * mib, "bytes in one row",
                           "look for an unclosed quotation mark, or shorten the values"};
inline constexpr Limit line{256 * mib, "bytes in a line of N-Triples", "check the line ends"};
inline constexpr Limit columns{10'000, "columns", "check the line ends, or remove columns"};
inline constexpr Limit table_cells{2'000'000'000, "values in a table of results",
                                   "split the study"};
inline constexpr Limit xml_tag{mib, "bytes in one XML tag or comment", "ask for another format"};
inline constexpr Limit json_keys{10'000, "keys in one JSON object", "the file is damaged"};

inline constexpr Limit nesting{100, "levels of nesting", "flatten it"};
inline constexpr Limit turtle_nesting{1000, "levels of [ ] and ( )",
                                      "write the inner blank nodes with labels, as _:name"};

inline constexpr Limit placeholders{1000, "placeholders in one query", "split the query"};
inline constexpr Limit system_text{mib, "bytes in a text with its variables filled in",
                                   "put long texts in files of their own"};
inline constexpr Limit pattern{1000, "bytes in a regular expression", "match a shorter part"};

}  // namespace limits
}  // namespace triplemill::io
