#include "gen/lubm/ontology.hpp"

#include <vector>

#include "gen/core/ontology_writer.hpp"

namespace triplemill::gen::lubm {
namespace {

const std::vector<Siblings> taxonomy{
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

const std::vector<PropertyAxioms> object_properties{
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

const std::vector<PropertyAxioms> data_properties{
    {"name"},
    {"officeNumber"},
    {"researchInterest"},
    {"age", "Person"},
    {"title", "Person"},
    {"emailAddress", "Person"},
    {"telephone", "Person"},
};

}  // namespace

// Konclude silently misses answers unless every property is declared as an object or data property
// and definitions use owl:equivalentClass, so we differ from the original in form, not in meaning.
std::string ontology_text(const std::string& ontology_iri) {
  OntologyWriter out(ontology_iri, ontology_iri + '#');
  for (const Siblings& siblings : taxonomy) out.declare_classes(siblings);
  for (const PropertyAxioms& property : object_properties) out.declare_object_property(property);
  for (const PropertyAxioms& property : data_properties) out.declare_data_property(property);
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
