#include "gen/mosto/mosto.hpp"

#include <array>

#include "gen/core/parameter_specs.hpp"
#include "gen/mosto/expected_target.hpp"
#include "gen/mosto/user_pattern.hpp"

namespace triplemill::gen::mosto {
namespace {

constexpr std::array<std::string_view, 3> structure_names{"levels", "breadth", "data_properties"};
constexpr std::array<std::string_view, 3> distribution_names{
    "class_distribution", "property_distribution", "link_distribution"};
constexpr std::string_view as_common = "same";

io::Strings pattern_names() {
  io::Strings names = synthetic_pattern_names();
  names.insert(names.end(), real_world_pattern_names().begin(), real_world_pattern_names().end());
  return names;
}

std::string resolve_pattern(std::string_view text, const io::Path& base) {
  std::string name = io::replace_all(io::lower_case(io::trim(text)), "_", "-");
  if (io::contains(pattern_names(), name)) return name;
  if (is_user_pattern(text)) return std::string(text);
  if (!text.empty() && is_directory(base / text)) return identify_user_pattern(base / text);
  io::refuse("'{}' is neither a pattern nor a folder; {}", text,
             io::suggest(name, pattern_names()));
}

std::string resolve_distribution(std::string_view text, const io::Path& base) {
  return text == as_common ? std::string(text) : embed_weights(text, base);
}

bool is_synthetic(const std::string& pattern) {
  return io::contains(synthetic_pattern_names(), pattern);
}

Pattern pattern_of(const io::Parameters& parameters) {
  const std::string& name = parameters.text("pattern");
  if (is_user_pattern(name)) return user_pattern(name);
  if (!is_synthetic(name)) return real_world_pattern(name);
  const auto size = [&](std::size_t i) -> std::uint64_t {
    return parameters.integer(structure_names[i]);
  };
  return synthetic_pattern(name, {size(0), size(1), size(2)});
}

bool applies(const std::string& pattern, std::string_view parameter) {
  if (io::contains(structure_names, parameter)) return is_synthetic(pattern);
  const bool is_about_links = parameter == "links" || parameter == "link_distribution";
  return !is_about_links || !is_synthetic(pattern) || pattern == "simplify-related-classes";
}

io::Parameters in_effect(io::Parameters parameters, const Schema& source) {
  const auto value = [&](std::string_view name) -> io::Value& {
    return io::find_named(parameters.items, name)->value;
  };
  const auto cap = [&](std::string_view name, double most) {
    value(name) =
        static_cast<std::int64_t>(std::min(static_cast<double>(parameters.integer(name)), most));
  };
  for (const std::string_view name : structure_names) {
    if (!is_synthetic(parameters.text("pattern"))) cap(name, 0);
  }
  cap("types", static_cast<double>(source.classes.size()));
  if (source.data_properties.empty()) cap("values", 0);
  cap("links", static_cast<double>(source.object_properties.size()) *
                   static_cast<double>(parameters.integer("individuals")));
  for (const std::string_view name : distribution_names) {
    if (parameters.text(name) == as_common) value(name) = parameters.text("distribution");
  }
  return parameters;
}

DataShape shape_of(const io::Parameters& parameters) {
  const auto count = [&](const char* name) -> std::uint64_t { return parameters.integer(name); };
  return {count("individuals"), count("types"), count("values"), count("links")};
}

class Mosto final : public Generator, Exchange {
 public:
  explicit Mosto(const io::Parameters& parameters)
      : pattern_(pattern_of(parameters)),
        parameters_(in_effect(parameters, pattern_.source)),
        population_(pattern_.source, shape_of(parameters_), parameters_) {}

  [[nodiscard]] Size size() const override {
    return {population_.shape().individuals, population_.shape().triples_each(), 125};
  }
  [[nodiscard]] std::vector<Ontology> ontologies() const override { return pattern_.ontologies; }
  [[nodiscard]] std::vector<Query> queries() const override { return pattern_.queries; }
  [[nodiscard]] io::Prefix prefix() const override {
    return {"src", std::string(io::namespace_of(pattern_.source.classes.at(0).iri))};
  }
  [[nodiscard]] bool has_expected_answers() const override {
    return !is_user_pattern(parameters_.text("pattern"));
  }
  [[nodiscard]] const Exchange* exchange() const override { return this; }
  [[nodiscard]] std::string pattern_name() const override { return pattern_.name; }

  [[nodiscard]] io::Strings warnings() const override {
    if (pattern_.name != "simplify-related-classes" || population_.shape().links > 0) return {};
    return {"this pattern joins linked individuals, so without links its target is empty"};
  }

  Tally write(UnitRange units, io::LineWriter& out) const override {
    population_.write(units, out);
    return {};
  }

  // Counting a query's distinct triples would take memory that grows with the data.
  [[nodiscard]] Counts counts(const Tally& /*tally*/, std::uint64_t lines) const override {
    return {lines, std::vector<std::optional<std::uint64_t>>(pattern_.queries.size())};
  }

  void answer(std::size_t query, const io::RowSink& sink) const override {
    derive_target(pattern_, population_, query, Reasoning::source, io::distinct_rows(sink));
  }

  void target(bool reasoned, const io::RowSink& sink) const override {
    derive_target(pattern_, population_, std::nullopt,
                  reasoned ? Reasoning::source_and_target : Reasoning::source, sink);
  }

  void stated_target(const io::RowSink& sink) const override {
    derive_target(pattern_, population_, std::nullopt, Reasoning::none, sink);
  }

 private:
  Pattern pattern_;
  io::Parameters parameters_;
  Population population_;
};

std::vector<ParameterSpec> parameter_specs() {
  const auto distribution = [](std::string_view name, const char* help) {
    return resolved_parameter(std::string(name), help, std::string(as_common),
                              resolve_distribution);
  };
  return {
      resolved_parameter("pattern", "one of those below, or a folder", {}, resolve_pattern),
      integer_parameter("levels", {"-L"}, "the depth of the tree of classes", 2, 0, 1e9),
      integer_parameter("breadth", {"-C"}, "the classes below each class", 2, 0, 1e9),
      integer_parameter("data_properties", {"-D"}, "how many the ontologies have", 10, 0, 100'000),
      integer_parameter("individuals", {"-I"}, "how many the source has", 1000, 1, 1e13),
      integer_parameter("types", {"--IT"}, "an individual's types besides owl:Thing", 1, 0, 1000),
      integer_parameter("values", {"--ID"}, "an individual's data values", 1, 0, 1000),
      integer_parameter("links", {"--IO"}, "an individual's links to others", 1, 0, 1000),
      resolved_parameter("distribution", "by which classes, properties and link targets are picked",
                         "uniform", embed_weights),
      distribution(distribution_names[0], "another one for the classes"),
      distribution(distribution_names[1], "another one for the properties"),
      distribution(distribution_names[2], "another one for the targets of links"),
      seed_parameter()};
}

}  // namespace

Suite suite() {
  return {
      .name = "mosto",
      .summary = "MostoBM: data exchange between two ontologies, by CONSTRUCT queries",
      .example = "--pattern sink-properties -L 3 -C 2 -D 25 -I 10000 --distribution 'zipf(1.2)'",
      .parameters = parameter_specs(),
      .make = [](const io::Parameters& parameters) -> std::unique_ptr<Generator> {
        return std::make_unique<Mosto>(parameters);
      },
      .details =
          fmt::format("Patterns:\n  {}\n\nDistributions, with their arguments' defaults:\n{}\n",
                      io::join(pattern_names(), "\n  "), distributions_listing()),
      .in_effect =
          [](const io::Parameters& given) { return in_effect(given, pattern_of(given).source); },
      .group_parameter = "pattern",
      .applies = applies,
      .size_parameters = {"individuals"},
      .starter = {{"pattern", {"lift-properties"}},
                  {"levels", {"1", "2", "3"}},
                  {"breadth", {"1", "2", "3"}},
                  {"data_properties", {"25", "50", "75"}},
                  {"individuals", {"250", "500", "750", "1000"}},
                  {"types", {"1", "2", "3"}}},
      .title = "MostoBM"};
}

}  // namespace triplemill::gen::mosto
