#include "exec/check/query_shape.hpp"

#include <fmt/format.h>

#include <array>
#include <span>

#include "io/rdf/sparql_text.hpp"

namespace triplemill::exec {
namespace {

constexpr std::array<std::string_view, 6> choosing_functions{"SAMPLE", "GROUP_CONCAT", "RAND",
                                                             "NOW",    "UUID",         "STRUUID"};
constexpr std::array<std::string_view, 13> nonmonotone_words{
    "OPTIONAL", "MINUS", "EXISTS", "LIMIT",  "OFFSET",       "COUNT", "SUM",
    "AVG",      "MIN",   "MAX",    "SAMPLE", "GROUP_CONCAT", "HAVING"};

struct Token {
  std::string_view text;
  /// In capitals.
  std::string word;
  /// How many braces and parentheses are open before it, counting one that it closes as closed.
  int braces = 0;
  int parentheses = 0;

  [[nodiscard]] bool is_outermost() const { return braces == 0 && parentheses == 0; }
  [[nodiscard]] bool is_variable() const {
    return text.size() > 1 && (text[0] == '?' || text[0] == '$');
  }
};

using Tokens = std::span<const Token>;

std::vector<Token> tokens_of(std::string_view query) {
  std::vector<Token> tokens;
  int braces = 0;
  int parentheses = 0;
  for (const std::string_view text : io::sparql_tokens(query)) {
    if (text == "}") --braces;
    if (text == ")") --parentheses;
    tokens.push_back({text, io::upper_case(text), braces, parentheses});
    if (text == "{") ++braces;
    if (text == "(") ++parentheses;
  }
  return tokens;
}

// The place of the first outermost token from `from` on that is one of the words, or else the end.
std::size_t find_outermost(Tokens tokens, std::size_t from, const io::Strings& words) {
  while (from < tokens.size() &&
         !(tokens[from].is_outermost() && io::contains(words, tokens[from].word)))
    ++from;
  return std::min(from, tokens.size());
}

io::Strings choices_in(Tokens tokens) {
  io::Strings found;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const Token& token = tokens[i];
    if (io::contains(choosing_functions, token.word) && tokens[i + 1].text == "(")
      found.push_back(token.word);
    if ((token.word == "LIMIT" || token.word == "OFFSET") && token.braces > 0)
      found.push_back(token.word + " in a subquery");
  }
  return found;
}

// Returns a text at which all orders of a concatenation fall into the same parts. That is the
// separator, unless it can overlap itself, as " and " can. Then it is what it starts and ends with.
std::string separator_of(Tokens call) {
  const auto keyword = std::ranges::find(call, "SEPARATOR", &Token::word);
  if (call.end() - keyword < 3) return " ";
  const std::string_view quoted = keyword[2].text;
  const std::size_t quotes = quoted.size() >= 6 && quoted[1] == quoted[0] ? 3 : 1;
  std::string separator;
  for (std::size_t i = quotes; i + quotes < quoted.size(); ++i) {
    if (quoted[i] != '\\') {
      separator += quoted[i];
      continue;
    }
    const std::size_t escape = std::string_view("tnr\"'\\").find(quoted[++i]);
    if (escape == std::string_view::npos) return "";
    separator += std::string_view("\t\n\r\"'\\")[escape];
  }
  for (std::size_t length = 1; length < separator.size(); ++length) {
    if (separator.ends_with(separator.substr(0, length))) return separator.substr(0, length);
  }
  return separator;
}

// `column` is "( expression AS ?name )".
void read_column(Tokens column, Tokens all, QueryShape& shape) {
  const io::Strings choices = choices_in(column);
  if (choices.empty()) return;
  const std::string_view name = column[column.size() - 2].text.substr(1);
  const Tokens expression = column.first(column.size() - 3).subspan(1);
  const auto is_within_call = [](const Token& token) { return token.parentheses > 1; };
  const bool is_concatenation =
      choices.size() == 1 && expression[0].word == "GROUP_CONCAT" &&
      std::ranges::count_if(expression, is_within_call) == std::ssize(expression) - 3;
  shape.loose_columns.push_back(
      {std::string(name), is_concatenation, is_concatenation ? separator_of(expression) : ""});
  const auto uses = std::ranges::count_if(
      all, [&](const Token& token) { return token.is_variable() && token.text.substr(1) == name; });
  if (uses > 1) shape.open_choice = choices[0];
}

// Writes the query that also returns the keys of ORDER BY. The arguments are places of tokens.
void read_keys(Tokens tokens, std::size_t pattern, std::size_t order, std::size_t slice,
               QueryShape& shape) {
  const auto text_of = [&](std::size_t begin, std::size_t end) {
    return begin < end ? std::string(tokens[begin].text.begin(), tokens[end - 1].text.end()) : "";
  };
  const std::size_t select = find_outermost(tokens, 0, {"SELECT"});
  const std::size_t rest = std::min(pattern, find_outermost(tokens, select, {"FROM", "WHERE"}));
  const std::size_t first = select + (shape.drops_repeats ? 2 : 1);
  std::string columns = tokens[first].text == "*" ? "" : text_of(first, rest);
  for (std::size_t begin = order + 2, end = begin; end < slice; ++end) {
    if (!tokens[end].is_outermost() || !(tokens[end].is_variable() || tokens[end].text == ")"))
      continue;
    if (tokens[begin].word == "ASC" || tokens[begin].word == "DESC") ++begin;
    const Token& inner = tokens[(begin + end) / 2];
    if (inner.is_variable() && (begin == end || (end == begin + 2 && tokens[begin].text == "("))) {
      const std::string name(inner.text.substr(1));
      const auto is_selected = [&](std::size_t i) {
        return tokens[i].is_variable() && tokens[i].text.substr(1) == name &&
               (tokens[i].is_outermost() || tokens[i - 1].word == "AS");
      };
      bool is_known = io::contains(shape.keys, name);
      for (std::size_t i = first; i < rest; ++i) is_known = is_known || is_selected(i);
      if (!is_known) columns += " ?" + name;
      shape.keys.push_back(name);
    } else {
      shape.keys.push_back(fmt::format("triplemill_key{}", shape.keys.size()));
      columns += fmt::format(" ({} AS ?{})", text_of(begin, end + 1), shape.keys.back());
    }
    begin = end + 1;
  }
  shape.body_with_keys =
      fmt::format("{} {}\n{}", text_of(0, select + 1), columns, text_of(rest, order));
}

void read_slice(std::string_view query, Tokens tokens, std::size_t from, QueryShape& shape) {
  const auto start_of = [&](std::size_t place) {
    return place < tokens.size() ? tokens[place].text.begin() : query.end();
  };
  const std::size_t order = find_outermost(tokens, from, {"ORDER", "LIMIT", "OFFSET", "VALUES"});
  const std::size_t slice = find_outermost(tokens, order, {"LIMIT", "OFFSET", "VALUES"});
  const std::size_t values = find_outermost(tokens, slice, {"VALUES"});
  shape.body = {query.begin(), start_of(order)};
  if (order + 2 < slice) shape.order = {start_of(order + 2), start_of(slice)};
  read_keys(tokens, from, order, slice, shape);
  shape.values = {start_of(values), query.end()};
  for (std::size_t i = slice; i + 1 < values; i += 2) {
    // No dataset has this many rows, and sums of two such numbers still fit.
    constexpr std::int64_t most = INT64_MAX / 4;
    const std::uint64_t number =
        std::clamp<std::int64_t>(io::parse_integer(tokens[i + 1].text).value_or(most), 0, most);
    if (tokens[i].word == "LIMIT") shape.limit = number;
    if (tokens[i].word == "OFFSET") shape.offset = number;
  }
}

// A slice of solutions says little about the triples that are made from them.
std::string open_choice_in(io::QueryForm form, Tokens tokens) {
  if (form == io::QueryForm::describe) return "DESCRIBE";
  if (const io::Strings choices = choices_in(tokens); !choices.empty()) return choices[0];
  const std::size_t slice = find_outermost(tokens, 0, {"LIMIT", "OFFSET"});
  const bool is_sliced = form == io::QueryForm::construct && slice < tokens.size();
  return is_sliced ? tokens[slice].word + " in CONSTRUCT" : "";
}

}  // namespace

std::string QueryShape::first_rows(std::uint64_t count, std::string_view more_keys) const {
  return fmt::format("{}\n{}LIMIT {}\n{}", body,
                     order.empty() ? "" : fmt::format("ORDER BY {}\n{}\n", order, more_keys), count,
                     values);
}

QueryShape shape_of_query(std::string_view query) {
  const std::vector<Token> all = tokens_of(query);
  const Tokens tokens = all;
  QueryShape shape;
  shape.is_monotone = std::ranges::none_of(
      tokens, [](const Token& token) { return io::contains(nonmonotone_words, token.word); });
  shape.takes_extremes = std::ranges::any_of(
      tokens, [](const Token& token) { return token.word == "MIN" || token.word == "MAX"; });
  if (const auto form = io::form_of_query(query); form && form != io::QueryForm::select) {
    shape.open_choice = open_choice_in(*form, tokens);
    return shape;
  }
  const std::size_t select = find_outermost(tokens, 0, {"SELECT"});
  const std::size_t pattern = find_outermost(tokens, select, {"{"});
  if (pattern == tokens.size()) return shape;

  const std::string& modifier = tokens[select + 1].word;
  shape.drops_repeats = modifier == "DISTINCT" || modifier == "REDUCED";
  for (std::size_t open = select; (open = find_outermost(tokens, open, {"("})) < pattern;) {
    const std::size_t close = find_outermost(tokens, open, {")"});
    const bool is_column = close < pattern && close >= open + 4 && tokens[close - 1].is_variable();
    if (is_column) read_column(tokens.subspan(open, close + 1 - open), tokens, shape);
    open = close;
  }
  if (const io::Strings choices = choices_in(tokens.subspan(pattern)); !choices.empty())
    shape.open_choice = choices[0];
  read_slice(query, tokens, pattern, shape);
  if (shape.is_sliced() && modifier == "REDUCED") shape.open_choice = "REDUCED";
  if (shape.is_sliced() && shape.drops_repeats && !shape.loose_columns.empty())
    shape.open_choice = "DISTINCT";
  return shape;
}

}  // namespace triplemill::exec
