#include "io/text/csv_dialect.hpp"

#include "io/text/csv.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::io {

CsvHeader find_csv_header(std::string_view text, const std::string& source,
                          const std::function<double(const Strings&)>& fit_of) {
  constexpr std::uint64_t most_title_lines = 100;
  CsvHeader best;
  std::size_t offset = 0;
  for (std::uint64_t line = 1; line <= most_title_lines + 1 && offset < text.size(); ++line) {
    const std::string_view candidate = text.substr(offset, text.find('\n', offset) - offset);
    for (const char separator : {',', ';', '\t', '|'}) {
      const auto take = [&](const Strings& fields, std::uint64_t) {
        if (const double fit = fit_of(fields); fit > best.fit)
          best = {offset, line, separator, fit};
      };
      CsvReader reader(separator, true, take, source, line);
      reader.write(candidate);
      reader.finish();
      if (best.fit >= 1) return best;
    }
    offset += candidate.size() + 1;
  }
  return best;
}

bool repeats_header(const Strings& fields, const Strings& header) {
  // After a byte-order mark, the first name has kept its quotes.
  const auto is_same = [](std::string_view field, std::string_view name) {
    if (!field.starts_with(byte_order_mark)) return field == name;
    field.remove_prefix(byte_order_mark.size());
    return field == name || field == '"' + std::string(name) + '"';
  };
  return std::ranges::equal(fields, header, is_same);
}

bool is_blank(std::string_view field) { return trim(field).empty(); }

bool could_group_thousands(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const auto at = number.find(mark);
  return at != std::string_view::npos && at >= 1 && at <= 3 && number[0] != '0' &&
         number.size() == at + 4 &&
         number.find_first_not_of("0123456789", at + 1) == std::string_view::npos;
}

}  // namespace triplemill::io
