#include "gen/lubm/terms.hpp"

#include "gen/lubm/names.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::gen::lubm {

std::string_view name_of(Property property) {
  static constexpr std::array<std::string_view, property_count> names{"type",
                                                                      "name",
                                                                      "emailAddress",
                                                                      "telephone",
                                                                      "researchInterest",
                                                                      "subOrganizationOf",
                                                                      "worksFor",
                                                                      "headOf",
                                                                      "memberOf",
                                                                      "teacherOf",
                                                                      "takesCourse",
                                                                      "advisor",
                                                                      "publicationAuthor",
                                                                      "teachingAssistantOf",
                                                                      "undergraduateDegreeFrom",
                                                                      "mastersDegreeFrom",
                                                                      "doctoralDegreeFrom",
                                                                      "member",
                                                                      "degreeFrom",
                                                                      "hasAlumnus"};
  return names[index_of(property)];
}

std::string_view class_name(std::size_t index) {
  static constexpr std::array<std::string_view, class_count - class_names.size()> others{
      "University",   "Department", "Publication", "TeachingAssistant", "ResearchAssistant",
      "Organization", "Person",     "Employee",    "Faculty",           "Professor",
      "Chair",        "Student",    "Work"};
  return index < class_names.size() ? class_names[index] : others[index - class_names.size()];
}

Spellings::Spellings(std::string_view ontology_iri) {
  const auto in_ontology = [&](std::string_view name) {
    return fmt::format("<{}#{}>", ontology_iri, name);
  };
  for (std::size_t i = 0; i < property_count; ++i)
    properties_[i] = in_ontology(name_of(static_cast<Property>(i)));
  properties_[index_of(Property::type)] = fmt::format("<{}type>", io::rdf);
  for (std::size_t i = 0; i < class_count; ++i)
    pieces_[form::type + i] = {in_ontology(class_name(i))};
  // `move_to` fills in the empty pieces.
  for (std::size_t kind = 0; kind < class_names.size(); ++kind) {
    const std::string name = fmt::format("\"{}", class_names[kind]);
    pieces_[form::entity + kind] = {"", ">"};
    pieces_[form::name + kind] = {name, "\""};
    if (kind < faculty_kinds) pieces_[form::publication + kind] = {"", "/Publication", ">"};
    if (kind < person_kinds) pieces_[form::email + kind] = {name, ""};
  }
  pieces_[form::university] = {"<http://www.University", ".edu>"};
  pieces_[form::department_name] = {"\"Department", "\""};
  pieces_[form::publication_name] = {"\"Publication", "\""};
  pieces_[form::interest] = {"\"Research", "\""};
  pieces_[form::telephone] = {fmt::format("\"{}\"", telephone_number)};
}

void Spellings::move_to(std::uint32_t university, std::uint32_t department) {
  const Department place{university, department};
  const std::string start = '<' + iri_of(place);
  const std::string domain = '@' + domain_of(place) + '"';
  for (std::size_t kind = 0; kind < class_names.size(); ++kind) {
    std::string& stem = pieces_[form::entity + kind][0];
    stem.assign(start).append(1, '/').append(class_names[kind]);
    if (kind < faculty_kinds) pieces_[form::publication + kind][0] = stem;
    if (kind < person_kinds) pieces_[form::email + kind][1] = domain;
  }
  pieces_[form::department] = {start + '>'};
  pieces_[form::own_university] = {'<' + university_iri(university) + '>'};
  pieces_[form::own_university_name] = {fmt::format("\"University{}\"", university)};
}

}  // namespace triplemill::gen::lubm
