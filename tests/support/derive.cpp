// Puts a suite's DerivedAnswers within reach of the tests and benchmarks in Python. Its arguments
// are a dataset and an epoch. Each line of its input is a request and gets one line in reply:
//
//   count QUERY         the number of certain rows, and 1 if they are exact
//   certain QUERY       the rows, with a tab after each; likewise `stated`
//   list QUERY          the number of certain rows, found by listing them
//   judge QUERY IRI...  1 if the row is certain, and 1 if it may be right
#include <iostream>

#include "gen/suites.hpp"
#include "io/dataset/manifest.hpp"

namespace triplemill::gen {
namespace {

std::string reply_to(const DerivedAnswers& answers, const std::vector<std::string_view>& words) {
  const auto query = static_cast<std::size_t>(io::parse_integer(words.at(1)).value());
  if (words[0] == "count") {
    return fmt::format("{:.0f} {:d}", answers.count_certain_rows(query), answers.is_exact(query));
  }
  if (words[0] == "list") {
    std::uint64_t rows = 0;
    answers.certain_rows(query, [&](io::Row) { ++rows; });
    return std::to_string(rows);
  }
  if (words[0] == "judge") {
    std::vector<io::Term> row;
    for (std::size_t i = 2; i < words.size(); ++i) {
      row.push_back({io::Term::Kind::iri, std::string(words[i].substr(1, words[i].size() - 2))});
    }
    return fmt::format("{:d} {:d}", answers.is_certain(query, row),
                       answers.may_be_right(query, row));
  }
  std::string text;
  const auto append = [&](io::Row row) {
    for (const io::Term& term : row) {
      io::append_ntriples(text, term);
      text += &term == &row.back() ? '\t' : ' ';
    }
  };
  words[0] == "stated" ? answers.stated_rows(query, append) : answers.certain_rows(query, append);
  return text;
}

void serve(const io::Path& folder, std::string_view epoch) {
  const io::Recipe recipe = io::read_manifest(folder).recipe;
  const auto generator = make_generator(recipe.suite, recipe.parameters);
  const auto answers = generator->derive(io::parse_integer(epoch).value());
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << reply_to(*answers, io::split(line, ' ')) << '\n';
  }
}

}  // namespace
}  // namespace triplemill::gen

int main(int count, char** arguments) try {
  if (count != 3) return 2;
  triplemill::gen::serve(arguments[1], arguments[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
