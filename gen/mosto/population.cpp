#include "gen/mosto/population.hpp"

namespace triplemill::gen::mosto {
namespace {

constexpr std::uint64_t values_for_each_slot = 100'000;
constexpr std::string_view string_start = "value";
// A skewed distribution may never reach enough different items, so then they are picked evenly.
constexpr int skewed_tries = 8;
// With more kinds of line, the last of its kind lies far back, and the matcher finds a nearer one.
constexpr std::size_t most_templates = 64;

}  // namespace

Population::Population(const Schema& schema, DataShape shape, const io::Parameters& parameters)
    : schema_(schema), shape_(shape), random_seed_(parameters.integer("seed")) {
  const Distribution for_properties(parameters.text("property_distribution"));
  pick_class_ = {Distribution(parameters.text("class_distribution")), schema.classes.size()};
  pick_data_property_ = {for_properties, schema.data_properties.size()};
  pick_object_property_ = {for_properties, schema.object_properties.size()};
  pick_individual_ = {Distribution(parameters.text("link_distribution")),
                      shape.links > 0 ? shape.individuals : 0};
  thing_ending_ = io::Piece(fmt::format(" <{}type> <{}Thing> .\n", io::rdf, io::owl));
  for (const Class& type : schema.classes) {
    type_endings_.emplace_back(fmt::format(" <{}type> <{}> .\n", io::rdf, type.iri));
  }
  for (const Property& property : schema.data_properties) {
    const bool is_string = property.datatype.empty();
    value_starts_.emplace_back(
        fmt::format(" <{}> \"{}", property.iri, is_string ? string_start : ""));
    value_endings_.emplace_back(is_string ? "\" .\n"
                                          : fmt::format("\"^^<{}> .\n", property.datatype));
  }
  for (const Property& property : schema.object_properties) {
    link_starts_.emplace_back(fmt::format(" <{}> <{}", property.iri, individual_stem));
  }
}

void Population::draw(std::uint64_t number, Individual& individual) const {
  Random random(random_seed_, number);
  individual.types.clear();
  for (int tries = 0; individual.types.size() < shape_.types; ++tries) {
    const auto type = static_cast<Index>(
        tries < skewed_tries ? pick_class_(random) : random.below(schema_.classes.size()));
    if (io::contains(individual.types, type)) continue;
    individual.types.push_back(type);
    tries = -1;
  }

  individual.values.clear();
  for (std::uint64_t slot = 0; slot < shape_.values; ++slot) {
    // Each slot has numbers of its own, which keeps the values apart.
    individual.values.push_back({static_cast<Index>(pick_data_property_(random)),
                                 1 + slot + shape_.values * random.below(values_for_each_slot)});
  }

  individual.links.clear();
  for (int tries = 0; individual.links.size() < shape_.links; ++tries) {
    const Fact link =
        tries < skewed_tries
            ? Fact{static_cast<Index>(pick_object_property_(random)), pick_individual_(random)}
            : Fact{static_cast<Index>(random.below(schema_.object_properties.size())),
                   random.below(shape_.individuals)};
    const auto is_same = [&](const Fact& other) {
      return other.object == link.object && other.property == link.property;
    };
    if (std::ranges::any_of(individual.links, is_same)) continue;
    individual.links.push_back(link);
    tries = -1;
  }
}

void Population::write(UnitRange numbers, io::LineWriter& out) const {
  // The matcher also makes smaller files where individuals have only types.
  if (shape_.values + shape_.links == 0 ||
      type_endings_.size() + value_starts_.size() + link_starts_.size() > most_templates)
    return write_as_text(numbers, out);
  const auto template_of = [&](const io::Piece& after_subject) {
    io::LineTemplate& line = out.new_template().add_text("<").add_text(individual_stem);
    return &line.add_field().add_text(">").add_text(after_subject.view());
  };
  io::LineTemplate& is_thing = *template_of(thing_ending_);
  std::vector<io::LineTemplate*> types;
  std::vector<io::LineTemplate*> values;
  std::vector<io::LineTemplate*> links;
  std::ranges::transform(type_endings_, std::back_inserter(types), template_of);
  std::ranges::transform(value_starts_, std::back_inserter(values), template_of);
  std::ranges::transform(link_starts_, std::back_inserter(links), template_of);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i]->add_field().add_text(value_endings_[i].view());
  for (io::LineTemplate* link : links) link->add_field().add_text(link_ending_.view());

  Individual individual;
  for (std::uint64_t number = numbers.begin; number < numbers.end; ++number) {
    draw(number, individual);
    const io::Field subject(number);
    is_thing.write(subject);
    for (const Index type : individual.types) types[type]->write(subject);
    for (const auto& [property, value] : individual.values)
      values[property]->write(subject, io::Field(value));
    for (const auto& [property, other] : individual.links)
      links[property]->write(subject, io::Field(other));
  }
}

void Population::write_as_text(UnitRange numbers, io::LineWriter& out) const {
  const io::Piece stem(fmt::format("<{}", individual_stem));
  const io::Piece close(">");
  io::Piece digits;
  io::Piece subject;
  Individual individual;
  for (std::uint64_t number = numbers.begin; number < numbers.end; ++number) {
    draw(number, individual);
    digits.set_number(number);
    subject.set(stem, digits, close);
    out.line(subject, thing_ending_);
    for (const Index type : individual.types) out.line(subject, type_endings_[type]);
    for (const auto& [property, value] : individual.values) {
      digits.set_number(value);
      out.line(subject, value_starts_[property], digits, value_endings_[property]);
    }
    for (const auto& [property, other] : individual.links) {
      digits.set_number(other);
      out.line(subject, link_starts_[property], digits, link_ending_);
    }
  }
}

void Population::spell(const Fact& value, io::Term& term) const {
  const std::string& datatype = schema_.data_properties[value.property].datatype;
  term.set(io::Term::Kind::literal, datatype.empty() ? string_start : "");
  term.value += std::to_string(value.object);
  term.datatype = datatype;
}

}  // namespace triplemill::gen::mosto
