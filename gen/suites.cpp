#include "gen/suites.hpp"

#include "gen/bowlogna/bowlogna.hpp"
#include "gen/imported/imported.hpp"
#include "gen/lubm/lubm.hpp"
#include "gen/mosto/mosto.hpp"
#include "gen/multionto/multionto.hpp"
#include "gen/vig/vig.hpp"
#include "io/base/error.hpp"
#include "io/base/regex.hpp"
#include "io/dataset/manifest.hpp"

namespace triplemill::gen {

const std::vector<Suite>& suites() {
  static const std::vector<Suite> all{
      lubm::suite(), bowlogna::suite(), mosto::suite(), multionto::suite(), vig::suite(),
  };
  return all;
}

const Suite& suite_named(std::string_view name) {
  const Suite* suite = io::find_named(suites(), io::lower_case(name));
  if (suite == nullptr) {
    io::refuse("unknown suite '{}'; {}", name, io::suggest(name, io::names_of(suites())));
  }
  return *suite;
}

const Suite& suite_of_dataset(std::string_view name) {
  return name == imported::suite_name ? imported::suite() : suite_named(name);
}

std::unique_ptr<Generator> make_generator(std::string_view suite, const io::Parameters& given) {
  const Suite& found = suite_of_dataset(suite);
  return found.make(found.complete(given));
}

std::unique_ptr<Generator> prepare_generator(io::Recipe& recipe,
                                             std::unique_ptr<InputAnalysis> analysis) {
  const Suite& suite = suite_of_dataset(recipe.suite);
  recipe.parameters = suite.complete(recipe.parameters);
  if (suite.in_effect != nullptr) recipe.parameters = suite.in_effect(recipe.parameters);
  if (suite.analyse != nullptr && !analysis) analysis = suite.analyse(recipe);
  if (analysis) return analysis->into_generator(recipe);
  auto generator = suite.make(recipe.parameters);
  generator->use_data_model(recipe.syntax().model);
  if (!recipe.shard_per.empty()) generator->use_shard_per_unit();
  return generator;
}

bool is_shard_name(const std::string& file_name) {
  static const io::Regex pattern = [] {
    std::string stems = R"(([\w%]+\.)?part-\d{5})";
    for (const Suite& suite : suites()) {
      if (!suite.unit_name.empty()) stems += '|' + suite.unit_name + R"(-\d{5,})";
    }
    io::Strings extensions;
    for (const io::Format& format : io::formats()) {
      if (format.model != io::DataModel::documents) extensions.emplace_back(format.extension);
    }
    return io::Regex(fmt::format(R"(({})\.({})(\.zst|\.gz)?)", stems, io::join(extensions, "|")));
  }();
  return pattern.match(file_name).has_value();
}

}  // namespace triplemill::gen
