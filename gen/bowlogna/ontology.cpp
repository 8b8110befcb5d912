#include "gen/bowlogna/ontology.hpp"

#include <vector>

#include "gen/bowlogna/names.hpp"
#include "gen/core/ontology_writer.hpp"

namespace triplemill::gen::bowlogna {
namespace {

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

const std::vector<PropertyAxioms> links{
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
const std::vector<PropertyAxioms> attributes{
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
  for (const Siblings& siblings : taxonomy) out.declare_classes(siblings, /*are_disjoint=*/true);
  for (const PropertyAxioms& property : links) out.declare_object_property(property);
  for (const PropertyAxioms& property : attributes) out.declare_data_property(property);
  return out.text();
}

}  // namespace triplemill::gen::bowlogna
