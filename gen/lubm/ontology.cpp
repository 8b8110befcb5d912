#include "gen/lubm/ontology.hpp"

#include <vector>

#include "gen/ontology_writer.hpp"

namespace triplemill::gen::lubm {
namespace {

struct Branch {
  /// Empty for the classes that have no named superclass.
  std::string_view parent;
  std::string_view children;
};

const std::vector<Branch> taxonomy{
    {"",
     "Person Organization Publication Work Schedule Employee Student Director TeachingAssistant"},
    {"Person", "GraduateStudent ResearchAssistant"},
    {"Student", "UndergraduateStudent"},
    {"Employee", "Faculty AdministrativeStaff"},
    {"AdministrativeStaff", "ClericalStaff SystemsStaff"},
    {"Faculty", "Professor Lecturer PostDoc"},
    {"Professor",
     "FullProfessor AssociateProfessor AssistantProfessor VisitingProfessor Chair Dean"},
    {"Organization", "University College Department Institute Program ResearchGroup"},
    {"Publication", "Article Book Manual Software Specification UnofficialPublication"},
    {"Article", "ConferencePaper JournalArticle TechnicalReport"},
    {"Work", "Course Research"},
    {"Course", "GraduateCourse"},
};

struct Property {
  std::string_view name;
  std::string_view domain;
  std::string_view range;
  std::string_view parent;
  std::string_view inverse;
};

const std::vector<Property> object_properties{
    {"advisor", "Person", "Professor"},
    {"takesCourse"},
    {"teacherOf", "Faculty", "Course"},
    {"teachingAssistantOf", "TeachingAssistant", "Course"},
    {"listedCourse", "Schedule", "Course"},
    {"tenured", "Professor"},
    {"degreeFrom", "Person", "University", "", "hasAlumnus"},
    {"hasAlumnus", "University", "Person", "", "degreeFrom"},
    {"undergraduateDegreeFrom", "Person", "University", "degreeFrom"},
    {"mastersDegreeFrom", "Person", "University", "degreeFrom"},
    {"doctoralDegreeFrom", "Person", "University", "degreeFrom"},
    {"member", "Organization", "Person"},
    {"memberOf", "", "", "", "member"},
    {"worksFor", "", "", "memberOf"},
    {"headOf", "", "", "worksFor"},
    {"subOrganizationOf", "Organization", "Organization"},
    {"affiliateOf", "Organization", "Person"},
    {"affiliatedOrganizationOf", "Organization", "Organization"},
    {"researchProject", "ResearchGroup", "Research"},
    {"orgPublication", "Organization", "Publication"},
    {"publicationAuthor", "Publication", "Person"},
    {"publicationDate", "Publication"},
    {"publicationResearch", "Publication", "Research"},
    {"softwareDocumentation", "Software", "Publication"},
    {"softwareVersion", "Software"},
};

const std::vector<Property> data_properties{
    {"name"},
    {"officeNumber"},
    {"researchInterest"},
    {"age", "Person"},
    {"title", "Person"},
    {"emailAddress", "Person"},
    {"telephone", "Person"},
};

void declare(OntologyWriter& out, const Property& property, std::string_view type) {
  out.state(property.name, "rdf:type", type);
  if (!property.domain.empty()) out.state(property.name, "rdfs:domain", property.domain);
  if (!property.range.empty()) out.state(property.name, "rdfs:range", property.range);
  if (!property.parent.empty()) out.state(property.name, "rdfs:subPropertyOf", property.parent);
  if (!property.inverse.empty()) out.state(property.name, "owl:inverseOf", property.inverse);
}

}  // namespace

// Konclude silently misses answers unless every property is declared as an object or data property
// and definitions use owl:equivalentClass, so we differ from the original in form, not in meaning.
std::string ontology_text(const std::string& ontology_iri) {
  OntologyWriter out(ontology_iri, ontology_iri + '#');
  for (const auto& [parent, children] : taxonomy) {
    for (const std::string_view child : io::split(children, ' ')) {
      out.state(child, "rdf:type", "owl:Class");
      if (!parent.empty()) out.state(child, "rdfs:subClassOf", parent);
    }
  }
  for (const Property& property : object_properties) declare(out, property, "owl:ObjectProperty");
  for (const Property& property : data_properties) declare(out, property, "owl:DatatypeProperty");
  out.state("subOrganizationOf", "rdf:type", "owl:TransitiveProperty");

  const auto define_person = [&](const char* name, const char* property, const char* filler) {
    out.state(name, "owl:equivalentClass",
              out.intersection_of({"Person", out.some_values_from(property, filler)}));
  };
  define_person("Employee", "worksFor", "Organization");
  define_person("Student", "takesCourse", "Course");
  define_person("TeachingAssistant", "teachingAssistantOf", "Course");
  define_person("Chair", "headOf", "Department");
  define_person("Director", "headOf", "Program");
  out.state("Dean", "owl:equivalentClass", out.some_values_from("headOf", "College"));
  out.state("GraduateStudent", "rdfs:subClassOf",
            out.some_values_from("takesCourse", "GraduateCourse"));
  out.state("ResearchAssistant", "rdfs:subClassOf",
            out.some_values_from("worksFor", "ResearchGroup"));
  return out.text();
}

}  // namespace triplemill::gen::lubm
