#include "gen/bowlogna/queries.hpp"

#include <fmt/format.h>

#include "gen/bowlogna/names.hpp"

namespace triplemill::gen::bowlogna {
namespace {

/// A column of the paper's Table 1.
struct Classes {
  const char* kind;
  const char* data;
  const char* input;
  const char* selectivity;
  const char* complexity;
};

struct Question {
  std::string_view wording;
  Classes classes;
  std::string_view variables;
  std::string_view sparql;
};

// For the sake of portability, every division has a decimal operand, no average is taken over no
// rows, IRIs are ordered as strings and dates are never subtracted. Query 5 tells individuals from
// classes by their names, since a filter on ?link makes Virtuoso's inference lose rows.
const std::vector<Question> questions{
    {"The share of Master's theses with a mention",
     {"count", "public", "small", "high", "low"},
     "theses mentions percentage",
     R"(
SELECT ?theses ?mentions (100.0 * ?mentions / ?theses AS ?percentage)
WHERE {
  {
    SELECT (COUNT(?thesis) AS ?theses) (COUNT(?mention) AS ?mentions)
    WHERE {
      ?thesis a bb:Master_Thesis .
      OPTIONAL { ?mention bb:mentionGivenTo ?thesis ; a bb:Mention }
    }
  }
  FILTER (?theses > 0)
}
)"},
    {"The share of Bachelor's graduates who enrolled for a Master's",
     {"count", "public", "large", "low", "low"},
     "graduates continuing percentage",
     R"(
SELECT ?graduates ?continuing (100.0 * ?continuing / ?graduates AS ?percentage)
WHERE {
  {
    SELECT (COUNT(?student) AS ?graduates) (COUNT(?start) AS ?continuing)
    WHERE {
      ?student a bb:Student ; bb:endsBachelorStudiesOn ?end .
      FILTER (?end < %TODAY%)
      OPTIONAL { ?student bb:enrolledForMasterStudiesOn ?start . FILTER (?start < %TODAY%) }
    }
  }
  FILTER (?graduates > 0)
}
)"},
    {"The ECTS credits that Student0 has earned",
     {"count", "private", "small", "low", "low"},
     "student credits",
     R"(
SELECT ?student (SUM(?ects) AS ?credits)
WHERE {
  ?student bb:hasFamilyName "Student0" ; bb:hasFirstName "Student0" ; a bb:Student .
  ?evaluation bb:performedByStudent ?student ; a bb:Evaluation ;
              bb:hasMark ?mark ; bb:evaluatesTeachingUnit ?unit .
  ?unit a bb:Teaching_Unit ; bb:hasNumberOfECTS ?ects .
  FILTER (?mark >= 4.0)
}
GROUP BY ?student
)"},
    {"The students whose family name starts with A",
     {"selection", "private", "large", "high", "low"},
     "student",
     R"(
SELECT ?student
WHERE {
  ?student bb:hasFamilyName ?name .
  FILTER (REGEX(?name, "^A"))
}
)"},
    {"The triples within two steps of Student0, but for types, which depend on reasoning",
     {"molecule", "private", "small", "low", "high"},
     "subject predicate object",
     R"(
SELECT DISTINCT ?subject ?predicate ?object
WHERE {
  {
    ?subject bb:hasFamilyName "Student0" ; bb:hasFirstName "Student0" ; ?predicate ?object .
  } UNION {
    ?student bb:hasFamilyName "Student0" ; bb:hasFirstName "Student0" ; ?link ?subject .
    ?subject bb:hasName ?name ; ?predicate ?object .
  } UNION {
    ?student bb:hasFamilyName "Student0" ; bb:hasFirstName "Student0" .
    ?subject ?link ?student ; ?predicate ?object .
  } UNION {
    ?student bb:hasFamilyName "Student0" ; bb:hasFirstName "Student0" .
    ?object ?link ?student .
    ?subject ?predicate ?object .
  }
  FILTER (?predicate != rdf:type)
}
)"},
    {"The teaching unit with the lowest success rate",
     {"max-min", "private", "large", "low", "high"},
     "unit evaluations rate",
     R"(
SELECT ?unit (COUNT(?evaluation) AS ?evaluations) (AVG(IF(?mark >= 4.0, 1.0, 0.0)) AS ?rate)
WHERE {
  ?evaluation a bb:Evaluation ; bb:evaluatesTeachingUnit ?unit ; bb:hasMark ?mark .
}
GROUP BY ?unit
ORDER BY ?rate DESC(?evaluations) STR(?unit)
LIMIT 1
)"},
    {"The professor who supervised most theses; it needs subclass inference",
     {"max-min", "public", "small", "low", "low"},
     "professor theses",
     R"(
SELECT ?professor (COUNT(DISTINCT ?thesis) AS ?theses)
WHERE {
  ?thesis bb:supervisedBy ?professor ; a bb:Thesis .
  ?professor a bb:Professor .
}
GROUP BY ?professor
ORDER BY DESC(?theses) STR(?professor)
LIMIT 1
)"},
    {"The five best students of StudyTrack0 in Semester0",
     {"top-k", "both", "large", "high", "high"},
     "student average",
     R"(
SELECT ?student (AVG(?mark) AS ?average)
WHERE {
  ?track bb:hasName "StudyTrack0" ; a bb:Study_Track .
  ?semester bb:hasName "Semester0" ; a bb:Semester .
  ?student bb:isInStudyTrack ?track ; a bb:Student .
  ?evaluation bb:performedByStudent ?student ; bb:isForSemester ?semester ;
              a bb:Evaluation ; bb:hasMark ?mark .
}
GROUP BY ?student
ORDER BY DESC(?average) STR(?student)
LIMIT 5
)"},
    {"The average months from enrolment to a Bachelor's degree in each study track",
     {"temporal", "both", "large", "low", "low"},
     "track months",
     R"(
SELECT ?track
       (AVG(12.0 * (YEAR(?end) - YEAR(?start)) + MONTH(?end) - MONTH(?start)) AS ?months)
WHERE {
  ?track a bb:Study_Track .
  ?student bb:isInStudyTrack ?track ; a bb:Student ;
           bb:enrolledForBachelorStudiesOn ?start ; bb:endsBachelorStudiesOn ?end .
}
GROUP BY ?track
)"},
    {"The average mark in each of the last three semesters",
     {"temporal", "private", "large", "low", "high"},
     "semester average",
     R"(
SELECT ?semester (AVG(?mark) AS ?average)
WHERE {
  ?semester a bb:Semester ; bb:beginsOnDate ?begin .
  FILTER (?begin >= %THREE_SEMESTERS_AGO%)
  ?evaluation bb:isForSemester ?semester ; a bb:Evaluation ;
              bb:evaluatesTeachingUnit ?unit ; bb:hasMark ?mark .
  ?unit a bb:Teaching_Unit .
}
GROUP BY ?semester ?begin
ORDER BY ?begin
)"},
    {"The names of the students whom a professor of Department0 examined",
     {"path", "both", "large", "low", "high"},
     "familyName firstName",
     R"(
SELECT DISTINCT ?familyName ?firstName
WHERE {
  ?department bb:hasName "Department0" ; a bb:Department .
  ?professor bb:isAffiliatedWithDepartment ?department .
  ?evaluation bb:evaluatedByProfessor ?professor ; a bb:Evaluation ;
              bb:performedByStudent ?student .
  ?student a bb:Student ; bb:hasFamilyName ?familyName ; bb:hasFirstName ?firstName .
}
)"},
    {"The universities that teach TeachingUnit0 in English",
     {"multi-university", "public", "large", "low", "low"},
     "university",
     R"(
SELECT ?university
WHERE {
  ?unit bb:hasName "TeachingUnit0" ; a bb:Teaching_Unit ; bb:isTaughtInLanguage "EN" ;
        bb:belongsToFieldOfStudies ?field .
  ?field bb:belongsToDepartment ?department .
  ?department bb:belongsToUniversity ?university .
}
)"},
    {"The enrolments at each university in each semester of the last five years",
     {"multi-university", "both", "large", "low", "high"},
     "university semester enrolments",
     R"(
SELECT ?university ?semester (COUNT(?student) AS ?enrolments)
WHERE {
  { ?student bb:enrolledForBachelorStudiesOn ?day }
  UNION
  { ?student bb:enrolledForMasterStudiesOn ?day }
  ?student a bb:Student ; bb:isEnrolledAtUniversity ?university .
  ?semester a bb:Semester ; bb:beginsOnDate ?begin ; bb:endsOnDate ?end .
  FILTER (?begin >= %FIVE_YEARS_AGO% && ?day >= ?begin && ?day <= ?end)
}
GROUP BY ?university ?semester
)"},
};

std::uint32_t start_of_last(std::uint32_t semesters, const Shape& shape) {
  return shape.semesters - std::min(semesters, shape.semesters);
}

std::string with_dates(std::string_view sparql, const Shape& shape) {
  std::string text(sparql);
  for (const auto& [word, semester] : {std::pair{"%TODAY%", shape.semesters},
                                       {"%THREE_SEMESTERS_AGO%", start_of_marks_trend(shape)},
                                       {"%FIVE_YEARS_AGO%", start_of_enrolment_trend(shape)}}) {
    text = io::replace_all(text, word,
                           fmt::format("\"{}\"^^xsd:date", date_text(first_day_of(semester))));
  }
  return text;
}

}  // namespace

std::uint32_t start_of_marks_trend(const Shape& shape) { return start_of_last(3, shape); }

std::uint32_t start_of_enrolment_trend(const Shape& shape) { return start_of_last(10, shape); }

std::vector<Query> sparql_queries(const Shape& shape) {
  std::vector<Query> queries;
  for (const auto& [wording, classes, variables, sparql] : questions) {
    const std::vector<std::string_view> names = io::split(variables, ' ');
    queries.push_back(
        {fmt::format("q{:02}", queries.size() + 1),
         fmt::format("# {}.\nPREFIX rdf: <{}>\nPREFIX xsd: <{}>\nPREFIX bb: <{}#>{}", wording,
                     io::rdf, io::xsd, ontology_iri, with_dates(sparql, shape)),
         {names.begin(), names.end()},
         sparql.find("ORDER BY") != std::string_view::npos,
         {{"kind", classes.kind},
          {"data", classes.data},
          {"input", classes.input},
          {"selectivity", classes.selectivity},
          {"complexity", classes.complexity}}});
    // No triple states that someone is a professor.
    queries.back().needs_reasoning = sparql.find("a bb:Professor") != std::string_view::npos;
  }
  return queries;
}

}  // namespace triplemill::gen::bowlogna
