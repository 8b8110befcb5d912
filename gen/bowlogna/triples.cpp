#include "gen/bowlogna/triples.hpp"

#include <fmt/format.h>

#include <array>

#include "gen/bowlogna/names.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::gen::bowlogna {
namespace {

using io::Piece;

// A predicate has a space on each side, and a piece that ends a line has the " .\n".
Piece property(std::string_view name, std::string_view start_of_object = "") {
  return Piece(fmt::format(" <{}#{}> {}", ontology_iri, name, start_of_object));
}

std::string end_of_literal(std::string_view datatype) {
  return fmt::format("\"^^<{}{}> .\n", io::xsd, datatype);
}

}  // namespace

struct TripleWriter::Kind {
  Kind(std::string_view name, std::string_view class_name)
      : stem(fmt::format("<{}#{}", ontology_iri, name)),
        is_a(fmt::format(" <{}type> <{}#{}> .\n", io::rdf, ontology_iri, class_name)),
        named(property("hasName", fmt::format("\"{}", name))) {}

  /// The first and the last are followed by a number.
  Piece stem, is_a, named;
};

struct TripleWriter::Vocabulary {
  Vocabulary() {
    for (std::uint32_t mark = 0; mark <= best_mark; ++mark) {
      has_mark[mark] = property(
          "hasMark", fmt::format("\"{}.{}{}", mark / 2, mark % 2 * 5, end_of_literal("decimal")));
    }
  }

  Kind semester{"Semester", "Semester"}, university{"University", "University"};
  Kind department{"Department", "Department"}, field{"FieldOfStudies", "Field_Of_Studies"};
  Kind track{"StudyTrack", "Study_Track"}, unit{"TeachingUnit", "Teaching_Unit"};
  Kind professor{"Professor", "Professor"}, supervisor{"Professor", "Thesis_Supervisor"};
  Kind student{"Student", "Student"}, evaluation{"Evaluation", "Evaluation"};
  Kind thesis{"Thesis", "Master_Thesis"}, mention{"Mention", "Mention"};

  Piece underscore{"_"}, close_iri{">"}, end_iri{"> .\n"}, end_string{"\" .\n"};
  Piece end_date{end_of_literal("date")}, end_integer{end_of_literal("integer")};

  Piece begins = property("beginsOnDate", "\""), ends = property("endsOnDate", "\"");
  Piece in_university = property("belongsToUniversity");
  Piece in_department = property("belongsToDepartment");
  Piece in_field = property("belongsToFieldOfStudies"), in_semester = property("isForSemester");
  Piece affiliated_with = property("isAffiliatedWithDepartment");
  Piece taught_by = property("isTaughtBy"), credits = property("hasNumberOfECTS", "\"");
  std::array<Piece, 3> taught_in{property("isTaughtInLanguage", "\"EN\" .\n"),
                                 property("isTaughtInLanguage", "\"FR\" .\n"),
                                 property("isTaughtInLanguage", "\"DE\" .\n")};
  Piece enrolled_at = property("isEnrolledAtUniversity"), in_track = property("isInStudyTrack");
  Piece guest_at = property("isExchangeStudentAt"), drops_out = property("dropsOutOn", "\"");
  Piece begins_bachelor = property("enrolledForBachelorStudiesOn", "\"");
  Piece ends_bachelor = property("endsBachelorStudiesOn", "\"");
  Piece begins_master = property("enrolledForMasterStudiesOn", "\"");
  Piece ends_master = property("endsMasterStudiesOn", "\"");
  Piece first_name = property("hasFirstName", "\"Student");
  Piece family_name = property("hasFamilyName", "\"");
  Piece performed_by = property("performedByStudent"), examiner = property("evaluatedByProfessor");
  Piece evaluates = property("evaluatesTeachingUnit");
  std::array<Piece, best_mark + 1> has_mark;
  Piece written_by = property("writtenByStudent"), supervised_by = property("supervisedBy");
  Piece given_to = property("mentionGivenTo");
};

const TripleWriter::Vocabulary& TripleWriter::vocabulary() {
  static const Vocabulary words;
  return words;
}

TripleWriter::TripleWriter(const Shape& shape, io::LineWriter& out)
    : shape_(shape), words_(vocabulary()), out_(out) {}

void TripleWriter::write_field(const Field& field) {
  if (!shape_.has_public()) return;
  const std::uint64_t number = field.number();
  const std::uint64_t department = shape_.department_of(number);
  if (number == 0) write_semesters();
  if (number % shape_.fields_per_university() == 0) write_university(shape_.university_of(number));
  if (number % shape_.fields == 0) {
    introduce(words_.department, department);
    write_name(words_.department, department);
    write_link(words_.in_university, words_.university, shape_.university_of(number));
  }
  introduce(words_.field, number);
  write_name(words_.field, number);
  write_link(words_.in_department, words_.department, department);
  for (std::uint32_t i = 0; i < tracks_per_field; ++i) write_track(number * tracks_per_field + i);
  for (const Unit& unit : field.catalogue().units) write_unit(unit, number);
}

void TripleWriter::write_semesters() {
  for (std::uint32_t semester = 0; semester < shape_.semesters; ++semester) {
    introduce(words_.semester, semester);
    write_name(words_.semester, semester);
    write_date(words_.begins, first_day_of(semester));
    write_date(words_.ends, last_day_of(semester));
  }
}

void TripleWriter::write_university(std::uint64_t university) {
  introduce(words_.university, university);
  write_name(words_.university, university);
}

void TripleWriter::write_track(std::uint64_t track) {
  introduce(words_.track, track);
  write_name(words_.track, track);
  write_link(words_.in_field, words_.field, track / tracks_per_field);
}

void TripleWriter::write_unit(const Unit& unit, std::uint64_t field) {
  introduce(words_.unit, unit.number);
  // Every university has a TeachingUnit0, which query 12 looks for.
  write_name(words_.unit,
             unit.number % (shape_.fields_per_university() * shape_.units_per_field()));
  write_link(words_.in_field, words_.field, field);
  write_link(words_.in_semester, words_.semester, unit.semester);
  write_link(words_.taught_by, words_.professor, unit.professor);
  out_.line(subject_, words_.taught_in[static_cast<std::size_t>(unit.language)]);
  if (unit.lacks_credits) return;
  number_.set_number(unit.credits);
  out_.line(subject_, words_.credits, number_, words_.end_integer);
}

void TripleWriter::write_professors(const Field& field, std::span<const std::uint64_t> theses) {
  if (!shape_.has_public()) return;
  for (std::size_t i = 0; i < theses.size(); ++i) {
    const std::uint64_t number = field.catalogue().first_number() + i;
    // That a supervisor is a professor is left to inference.
    introduce(theses[i] > 0 ? words_.supervisor : words_.professor, number);
    write_name(words_.professor, number);
    write_link(words_.affiliated_with, words_.department, shape_.department_of(field.number()));
  }
}

void TripleWriter::write_student(const Student& student) {
  student_number_.set_number(student.number);
  if (shape_.has_public()) write_registration(student);
  if (shape_.has_private()) {
    select(words_.student, student.number);
    out_.line(subject_, words_.first_name, student_number_, words_.end_string);
    out_.line(subject_, words_.family_name, Piece(family_name(student)), words_.end_string);
    write_evaluations(student);
  }
  if (shape_.has_public() && student.thesis) write_thesis(student);
}

void TripleWriter::write_registration(const Student& student) {
  introduce(words_.student, student.number);
  write_link(words_.enrolled_at, words_.university, student.university);
  write_link(words_.in_track, words_.track, student.track);
  if (student.host_university) {
    write_link(words_.guest_at, words_.university, *student.host_university);
  }
  write_date(words_.begins_bachelor, student.bachelor.enrolled);
  write_date(words_.ends_bachelor, student.bachelor.graduated);
  if (student.master) {
    write_date(words_.begins_master, student.master->enrolled);
    write_date(words_.ends_master, student.master->graduated);
  }
  write_date(words_.drops_out, student.dropped_out);
}

void TripleWriter::write_evaluations(const Student& student) {
  for (std::size_t i = 0; i < student.evaluations.size(); ++i) {
    const auto& [unit, mark] = student.evaluations[i];
    number_.set_number(i);
    subject_.set(words_.evaluation.stem, student_number_, words_.underscore, number_,
                 words_.close_iri);
    out_.line(subject_, words_.evaluation.is_a);
    out_.line(subject_, words_.performed_by, words_.student.stem, student_number_, words_.end_iri);
    write_link(words_.evaluates, words_.unit, unit->number);
    write_link(words_.examiner, words_.professor, unit->professor);
    write_link(words_.in_semester, words_.semester, unit->semester);
    out_.line(subject_, words_.has_mark[mark]);
  }
}

void TripleWriter::write_thesis(const Student& student) {
  introduce(words_.thesis, student.number);
  write_link(words_.written_by, words_.student, student.number);
  write_link(words_.supervised_by, words_.professor, student.thesis->supervisor);
  if (!student.thesis->has_mention) return;
  introduce(words_.mention, student.number);
  write_link(words_.given_to, words_.thesis, student.number);
}

void TripleWriter::select(const Kind& kind, std::uint64_t number) {
  number_.set_number(number);
  subject_.set(kind.stem, number_, words_.close_iri);
}

void TripleWriter::introduce(const Kind& kind, std::uint64_t number) {
  select(kind, number);
  out_.line(subject_, kind.is_a);
}

void TripleWriter::write_name(const Kind& kind, std::uint64_t number) {
  number_.set_number(number);
  out_.line(subject_, kind.named, number_, words_.end_string);
}

void TripleWriter::write_link(const Piece& predicate, const Kind& kind, std::uint64_t number) {
  number_.set_number(number);
  out_.line(subject_, predicate, kind.stem, number_, words_.end_iri);
}

void TripleWriter::write_date(const Piece& predicate, std::optional<Date> date) {
  if (date) out_.line(subject_, predicate, Piece(date_text(*date)), words_.end_date);
}

}  // namespace triplemill::gen::bowlogna
