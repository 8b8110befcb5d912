#include "gen/vig/r2rml/triple_maker.hpp"

#include <array>
#include <charconv>
#include <mutex>
#include <set>

#include "gen/vig/r2rml/datatypes.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

constexpr std::array<bool, 256> letters_and(std::string_view signs) {
  std::array<bool, 256> set{};
  for (int c = 0; c < 128; ++c) {
    set[c] = (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z') ||
             signs.find(static_cast<char>(c)) != std::string_view::npos;
  }
  return set;
}

constexpr auto alphanumeric = letters_and("");
constexpr auto unreserved = letters_and("-._~");
constexpr auto in_iri = letters_and("-._~:/?#[]@!$&'()*+,;=%");

void append_hex(std::string& out, char sign, unsigned char byte) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  out.append({sign, digits[byte >> 4], digits[byte & 15]});
}

// Of the letters beyond ASCII, an IRI lacks control codes, tags, private use and non-characters.
bool is_iri_letter(std::string_view letter) {
  const auto within = [&](std::string_view first, std::string_view last) {
    return letter >= first && letter <= last;
  };
  const bool ends_a_plane =
      letter.size() == 4 && (letter[1] & 15) == 15 && letter.substr(2) >= "\xBF\xBE";
  return within("\u00A0", "\uD7FF") || within("\uF900", "\uFDCF") || within("\uFDF0", "\uFFEF") ||
         (!ends_a_plane &&
          (within("\U00010000", "\U000DFFFD") || within("\U000E1000", "\U000EFFFD")));
}

void append_escaped(std::string& out, std::string_view text) {
  std::size_t done = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c != '"' && c != '\\' && c != '\n' && c != '\r' && c != '\t') continue;
    out.append(text.substr(done, at - done));
    out.append({'\\', c == '\n' ? 'n' : c == '\r' ? 'r' : c == '\t' ? 't' : c});
    done = at + 1;
  }
  out.append(text.substr(done));
}

// Real tables hold URLs with signs such as |, which R2RML calls an error and a browser encodes.
void append_whole_iri(std::string& out, std::string_view text) {
  const bool has_scheme = io::is_absolute_iri(text.substr(0, text.find(':') + 1));
  std::size_t done = 0;
  for (std::size_t at = 0; has_scheme && at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    if (byte >= 0x80 || in_iri[byte]) continue;
    append_hex(out.append(text.substr(done, at - done)), '%', byte);
    done = at + 1;
  }
  out.append(text.substr(done));
}

std::string double_form(std::string_view text) {
  if (text == "NaN") return "NaN";
  if (text.ends_with("Infinity")) return text[0] == '-' ? "-INF" : "INF";
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(),
                                  io::parse_number(text).value_or(0), std::chars_format::scientific)
                        .ptr;
  const std::string_view form(digits.data(), end);
  const std::string_view mantissa = form.substr(0, form.find('e'));
  return fmt::format("{}{}E{}", mantissa, mantissa.find('.') == mantissa.npos ? ".0" : "",
                     std::strtol(digits.data() + mantissa.size() + 1, nullptr, 10));
}

// XML Schema spells an offset +02:00, where SQL also has +02 and +0200.
std::string with_full_offset(std::string form) {
  const std::size_t sign = form.find_first_of("+-", form.find(':'));
  if (sign == std::string::npos || form.find(':', sign) != std::string::npos) return form;
  if (form.size() == sign + 3) form += "00";
  if (form.size() == sign + 5) form.insert(sign + 3, ":");
  return form;
}

std::string moment_form(std::string_view text) {
  std::string form(text);
  if (form.size() < 10) return form;
  form += std::string_view("T00:00:00").substr(std::min<std::size_t>(form.size() - 10, 9));
  form[10] = 'T';
  if (form.ends_with("+00")) form.replace(form.size() - 3, 3, "Z");
  return with_full_offset(std::move(form));
}

// XML Schema has a year 0, and any number of digits in a year. Infinity and NaN stay as they are.
std::string odd_form(const Value& value) {
  const std::string_view text = value.text;
  if (!value.type->is_moment() || text.ends_with("infinity")) return std::string(text);
  const bool is_before = text.ends_with(" BC");
  const auto dash = text.find('-');
  const std::int64_t year =
      io::parse_integer(text.substr(0, dash)).value_or(1) - (is_before ? 1 : 0);
  std::string rest =
      "2000" + std::string(text.substr(dash, text.size() - dash - (is_before ? 3 : 0)));
  if (value.type->kind == Kind::timestamp) rest = moment_form(rest);
  return fmt::format("{}{:04}{}", is_before && year > 0 ? "-" : "", year, rest.substr(4));
}

bool has_no_literal(const Value& value) {
  return (value.text.ends_with('y') || value.text.ends_with('N')) &&
         is_odd_value(*value.type, value.text);
}

// Once for each triples map in each process, however many shards it writes.
void warn_of_literal(const std::string& place, std::string_view text, std::string_view problem) {
  static std::mutex mutex;
  static std::set<std::string> known;
  const std::scoped_lock lock(mutex);
  if (known.insert(place + std::string(problem)).second)
    io::warn("{}: '{}' {}", place, io::excerpt(text, 60), problem);
}

std::string_view natural_datatype(Kind kind) {
  constexpr std::array<std::string_view, 11> names{
      "integer", "decimal", "double", "boolean", "date", "dateTime", "time", "", "hexBinary"};
  return names[static_cast<std::size_t>(kind)];
}

// A template's own text was checked when it was read, and most start with a scheme.
bool is_surely_absolute(const TermMap& map) {
  return map.texts[0].starts_with("http:") || map.texts[0].starts_with("https:");
}

Encoding literal_encoding(const TermMap& map) {
  return map.suffix.ends_with("#decimal>") || map.suffix.ends_with("#integer>")
             ? Encoding::in_decimal_literal
             : Encoding::in_literal;
}

// `escaped` is the literal's text in N-Triples.
bool is_valid(const TermMap& map, Values row, std::string_view escaped) {
  if (!io::contains(escaped, '\\')) return is_valid_literal(map.datatype(), escaped).value_or(true);
  std::string text = map.texts[0];
  std::string buffer;
  for (Index at = 0; at < map.fields.size(); ++at) {
    text.append(lexical_form(row[map.fields[at]], buffer)).append(map.texts[at + 1]);
  }
  return is_valid_literal(map.datatype(), text).value_or(true);
}

void end_literal(std::string& out, const TermMap& map, Values row) {
  out += '"';
  out += map.suffix;
  if (!map.suffix.empty() || map.form != TermMap::Form::column) return;
  const std::string_view datatype = natural_datatype(row[map.fields[0]].type->kind);
  if (!datatype.empty()) out.append("^^<").append(io::xsd).append(datatype).append(">");
}

}  // namespace

std::string_view lexical_form(const Value& value, std::string& buffer) {
  if (value.type->is_moment() && is_odd_value(*value.type, value.text))
    return buffer = odd_form(value);
  switch (value.type->kind) {
    case Kind::floating:
      return buffer = double_form(value.text);
    case Kind::boolean:
      return value.text == "0" ? "false" : "true";
    case Kind::timestamp:
      return buffer = moment_form(value.text);
    case Kind::time:
      return buffer =
                 with_full_offset(std::string(value.text) + (value.text.size() == 5 ? ":00" : ""));
    case Kind::binary:
      return buffer = io::upper_case(value.text.substr(2));
    default:
      if (!value.type->is_padded) return value.text;
      buffer = value.text;
      return buffer.append(
          value.type->size - std::min<std::size_t>(value.type->size, letters_in(buffer)), ' ');
  }
}

ColumnType lexical_rule(const ColumnType& type) {
  constexpr std::array respelt{Kind::floating, Kind::boolean, Kind::timestamp, Kind::time,
                               Kind::binary};
  if (io::contains(respelt, type.kind)) return {type.kind};
  return type.is_padded ? type : ColumnType{};
}

void append_iri_safe(std::string& out, std::string_view text) {
  while (!text.empty()) {
    std::size_t size = 0;
    while (size < text.size() && unreserved[static_cast<unsigned char>(text[size])]) ++size;
    const bool is_plain = size > 0;
    if (!is_plain) ++size;
    while (!is_plain && size < text.size() && (text[size] & 0xC0) == 0x80) ++size;
    if (is_plain || is_iri_letter(text.substr(0, size))) {
      out += text.substr(0, size);
    } else {
      for (const char byte : text.substr(0, size)) append_hex(out, '%', byte);
    }
    text.remove_prefix(size);
  }
}

void append_encoded(std::string& out, const Value& value, Encoding encoding, std::string& buffer) {
  if (encoding == Encoding::in_iri) {
    append_iri_safe(out, lexical_form(value, buffer));
  } else if (encoding == Encoding::in_decimal_literal && value.type->kind == Kind::floating) {
    out += decimal_text(io::parse_number(value.text).value_or(0));
  } else {
    append_escaped(out, lexical_form(value, buffer));
  }
}

std::optional<TermFrame> fixed_frame(const TermMap& map, Values row) {
  if (map.form == TermMap::Form::constant) return TermFrame{map.texts};
  if (map.kind == io::Term::Kind::literal) {
    TermFrame frame{io::Strings(map.texts.size()), literal_encoding(map)};
    frame.texts[0] = '"';
    for (Index at = 0; at < map.texts.size(); ++at) append_escaped(frame.texts[at], map.texts[at]);
    end_literal(frame.texts.back(), map, row);
    return frame;
  }
  if (map.kind != io::Term::Kind::iri || !is_surely_absolute(map)) return std::nullopt;
  TermFrame frame{map.texts};
  frame.texts.front().insert(0, "<");
  frame.texts.back() += '>';
  return frame;
}

TripleMaker::TripleMaker(std::string base_iri, bool has_graphs, Sink sink)
    : base_iri_(std::move(base_iri)), has_graphs_(has_graphs), sink_(std::move(sink)) {}

void TripleMaker::take(const MappingQuery& query, Values row) {
  query_ = &query;
  line_.clear();
  if (!append(query.subject, row)) return;
  subject_end_ = line_.size();
  for (Index at = 0; at < query.statements.size(); ++at) {
    const Statement& statement = query.statements[at];
    line_.resize(subject_end_);
    if (!append(statement.predicate, row)) continue;
    const std::size_t predicate_end = line_.size();
    if (!append(statement.object, row)) continue;
    const std::size_t object_end = line_.size();
    for (const TermMap& graph : statement.graphs) {
      line_.resize(object_end);
      if (!append(graph, row)) continue;
      if (!has_graphs_ || std::string_view(line_).substr(object_end).starts_with(default_graph)) {
        line_.resize(object_end);
      }
      finish({at}, predicate_end, object_end);
    }
    if (statement.graphs.empty()) finish({at}, predicate_end, object_end);
  }
}

void TripleMaker::finish(MadeTriple made, std::size_t predicate_end, std::size_t object_end) {
  line_ += ".\n";
  made.line = line_;
  made.subject = made.line.substr(0, subject_end_ - 1);
  made.predicate = made.line.substr(subject_end_, predicate_end - subject_end_ - 1);
  made.object = made.line.substr(predicate_end, object_end - predicate_end - 1);
  sink_(made);
}

bool TripleMaker::append(const TermMap& map, Values row) {
  for (const Index field : map.fields) {
    if (is_null(row[field].text)) return false;
  }
  if (map.form == TermMap::Form::constant) {
    line_ += map.texts[0];
  } else if (map.kind == io::Term::Kind::iri) {
    append_iri(map, row);
  } else if (map.kind == io::Term::Kind::literal) {
    append_literal(map, row);
  } else {
    append_blank(map, row);
  }
  line_ += ' ';
  return true;
}

void TripleMaker::append_iri(const TermMap& map, Values row) {
  line_ += '<';
  const std::size_t start = line_.size();
  line_ += map.texts[0];
  for (Index at = 0; at < map.fields.size(); ++at) {
    const std::string_view value = lexical_form(row[map.fields[at]], buffer_);
    if (map.form == TermMap::Form::column) {
      append_whole_iri(line_, value);
    } else {
      append_iri_safe(line_, value);
    }
    line_ += map.texts[at + 1];
  }
  const auto iri = [&] { return std::string_view(line_).substr(start); };
  if (!is_surely_absolute(map) && !io::is_absolute_iri(iri())) {
    line_.insert(start, base_iri_);
    if (!io::is_absolute_iri(iri())) {
      io::refuse("{}: '{}' is no valid IRI; mend the value, or use rr:template, which encodes it",
                 query_->place, io::excerpt(iri().substr(base_iri_.size()), 100));
    }
  }
  line_ += '>';
}

void TripleMaker::append_literal(const TermMap& map, Values row) {
  line_ += '"';
  const std::size_t start = line_.size();
  append_escaped(line_, map.texts[0]);
  for (Index at = 0; at < map.fields.size(); ++at) {
    append_encoded(line_, row[map.fields[at]], literal_encoding(map), buffer_);
    append_escaped(line_, map.texts[at + 1]);
  }
  const std::string_view text = std::string_view(line_).substr(start);
  if (map.form == TermMap::Form::column && !map.suffix.starts_with('@') &&
      has_no_literal(row[map.fields[0]])) {
    warn_of_literal(query_->place, text, "is no value in XML Schema, and is written as a string");
    line_ += '"';
    return;
  }
  if (map.needs_check && !is_valid(map, row, text)) {
    warn_of_literal(
        query_->place, text,
        fmt::format(
            "is no valid {}, and is written all the same; mend the value or the rr:datatype",
            map.suffix.substr(2)));
  }
  end_literal(line_, map, row);
}

void TripleMaker::append_blank(const TermMap& map, Values row) {
  std::string name = map.texts[0];
  for (Index at = 0; at < map.fields.size(); ++at) {
    name.append(lexical_form(row[map.fields[at]], buffer_)).append(map.texts[at + 1]);
  }
  line_ += name.empty() ? "_:_" : "_:";
  for (const unsigned char byte : name) {
    if (alphanumeric[byte]) {
      line_ += static_cast<char>(byte);
    } else {
      append_hex(line_, '_', byte);
    }
  }
}

}  // namespace triplemill::gen::vig
