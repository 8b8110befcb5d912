#include "gen/bowlogna/ontology.hpp"

#include <vector>

#include "gen/bowlogna/names.hpp"
#include "gen/ontology_writer.hpp"

namespace triplemill::gen::bowlogna {
namespace {

struct Siblings {
  /// Empty for the classes that have no superclass.
  std::string_view parent;
  /// No two of them have a member in common.
  std::string_view classes;
};

const std::vector<Siblings> taxonomy{
    {"",
     "Person University Department Field_Of_Studies Study_Track Semester Teaching_Unit Evaluation "
     "Thesis Mention ECTS_Credit Academic_Degree Formal_Document"},
    {"Person", "Student Professor"},
    {"Professor", "Thesis_Supervisor"},
    {"Thesis", "Master_Thesis"},
    {"Academic_Degree", "Bachelor_Degree Master_Degree"},
    {"Formal_Document", "Study_Program Certificate Grade_Transcript"},
};

struct Signature {
  std::string_view property;
  std::string_view domain;
  std::string_view range;
};

const std::vector<Signature> links{
    {"belongsToUniversity", "Department", "University"},
    {"belongsToDepartment", "Field_Of_Studies", "Department"},
    {"belongsToFieldOfStudies", "", "Field_Of_Studies"},
    {"isAffiliatedWithDepartment", "Professor", "Department"},
    {"isTaughtBy", "Teaching_Unit", "Professor"},
    {"isForSemester", "", "Semester"},
    {"isEnrolledAtUniversity", "Student", "University"},
    {"isExchangeStudentAt", "Student", "University"},
    {"isInStudyTrack", "Student", "Study_Track"},
    {"performedByStudent", "Evaluation", "Student"},
    {"evaluatesTeachingUnit", "Evaluation", "Teaching_Unit"},
    {"evaluatedByProfessor", "Evaluation", "Professor"},
    {"writtenByStudent", "Thesis", "Student"},
    {"supervisedBy", "Thesis", "Thesis_Supervisor"},
    {"mentionGivenTo", "Mention", "Thesis"},
};

// Dates have no range, because xsd:date is not a datatype of OWL 2.
const std::vector<Signature> attributes{
    {"hasName", "", "xsd:string"},
    {"hasFirstName", "Student", "xsd:string"},
    {"hasFamilyName", "Student", "xsd:string"},
    {"isTaughtInLanguage", "Teaching_Unit", "xsd:string"},
    {"hasNumberOfECTS", "Teaching_Unit", "xsd:integer"},
    {"hasMark", "Evaluation", "xsd:decimal"},
    {"beginsOnDate", "Semester"},
    {"endsOnDate", "Semester"},
    {"enrolledForBachelorStudiesOn", "Student"},
    {"endsBachelorStudiesOn", "Student"},
    {"enrolledForMasterStudiesOn", "Student"},
    {"endsMasterStudiesOn", "Student"},
    {"dropsOutOn", "Student"},
};

}  // namespace

// There is no subproperty and no inverse, so reasoning adds only types to an individual. Query 5
// relies on that.
std::string ontology_text() {
  OntologyWriter out(ontology_iri, std::string(ontology_iri) + '#');
  for (const Siblings& siblings : taxonomy) {
    const std::vector<std::string_view> classes = io::split(siblings.classes, ' ');
    for (std::size_t i = 0; i < classes.size(); ++i) {
      out.state(classes[i], "rdf:type", "owl:Class");
      if (!siblings.parent.empty()) out.state(classes[i], "rdfs:subClassOf", siblings.parent);
      for (std::size_t j = 0; j < i; ++j) out.state(classes[i], "owl:disjointWith", classes[j]);
    }
  }
  for (const auto* signatures : {&links, &attributes}) {
    for (const auto& [property, domain, range] : *signatures) {
      out.state(property, "rdf:type",
                signatures == &links ? "owl:ObjectProperty" : "owl:DatatypeProperty");
      if (!domain.empty()) out.state(property, "rdfs:domain", domain);
      if (!range.empty()) out.state(property, "rdfs:range", range);
    }
  }
  return out.text();
}

}  // namespace triplemill::gen::bowlogna
