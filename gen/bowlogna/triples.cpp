#include "gen/bowlogna/triples.hpp"

#include <fmt/format.h>

#include <array>

#include "gen/bowlogna/names.hpp"
#include "io/rdf/term.hpp"

namespace triplemill::gen::bowlogna {
namespace {

using Line = io::LineTemplate&;

io::Field digits(std::uint64_t number) { return io::Field(number); }

void write_date(Line line, const io::Field& subject, std::optional<Date> date) {
  if (date) line.write(subject, io::Field(date_text(*date)));
}

/// Makes the templates whose subjects are of one kind. Their first field is the subject's number.
class About {
 public:
  About(io::LineWriter& out, std::string_view kind) : out_(out), kind_(kind) {}

  [[nodiscard]] Line is_a(std::string_view class_name) const {
    return subject().add_text(
        fmt::format("<{}type> <{}#{}> .\n", io::rdf, ontology_iri, class_name));
  }
  [[nodiscard]] Line link(std::string_view property, std::string_view kind) const {
    return with_object(property, fmt::format("<{}#{}", ontology_iri, kind), ">");
  }
  [[nodiscard]] Line text(std::string_view property, std::string_view start = "") const {
    return with_object(property, fmt::format("\"{}", start), "\"");
  }
  [[nodiscard]] Line name() const { return text("hasName", kind_); }
  [[nodiscard]] Line value(std::string_view property, std::string_view datatype) const {
    return with_object(property, "\"", fmt::format("\"^^<{}{}>", io::xsd, datatype));
  }
  [[nodiscard]] Line date(std::string_view property) const { return value(property, "date"); }

 private:
  [[nodiscard]] Line subject() const {
    Line line = out_.new_template().add_text(fmt::format("<{}#{}", ontology_iri, kind_));
    return line.add_field().add_text("> ");
  }
  [[nodiscard]] Line with_object(std::string_view property, std::string_view before,
                                 std::string_view after) const {
    Line line = subject().add_text(fmt::format("<{}#{}> {}", ontology_iri, property, before));
    return line.add_field().add_text(after).add_text(" .\n");
  }

  io::LineWriter& out_;
  std::string_view kind_;
};

}  // namespace

struct TripleWriter::Lines {
  explicit Lines(io::LineWriter& writer) : out(writer) {
    for (std::uint32_t mark = 0; mark <= best_mark; ++mark)
      marks[mark] = io::Field(fmt::format("{}.{}", mark / 2, mark % 2 * 5));
  }

  io::LineWriter& out;
  std::array<io::Field, best_mark + 1> marks;
  std::array<io::Field, 3> languages{io::Field("EN"), io::Field("FR"), io::Field("DE")};

  About semester{out, "Semester"};
  Line is_semester = semester.is_a("Semester");
  Line semester_name = semester.name();
  Line begins = semester.date("beginsOnDate");
  Line ends = semester.date("endsOnDate");

  About university{out, "University"};
  Line is_university = university.is_a("University");
  Line university_name = university.name();

  About department{out, "Department"};
  Line is_department = department.is_a("Department");
  Line department_name = department.name();
  Line in_university = department.link("belongsToUniversity", "University");

  About field{out, "FieldOfStudies"};
  Line is_field = field.is_a("Field_Of_Studies");
  Line field_name = field.name();
  Line in_department = field.link("belongsToDepartment", "Department");

  About track{out, "StudyTrack"};
  Line is_track = track.is_a("Study_Track");
  Line track_name = track.name();
  Line track_in_field = track.link("belongsToFieldOfStudies", "FieldOfStudies");

  About unit{out, "TeachingUnit"};
  Line is_unit = unit.is_a("Teaching_Unit");
  Line unit_name = unit.name();
  Line unit_in_field = unit.link("belongsToFieldOfStudies", "FieldOfStudies");
  Line unit_in_semester = unit.link("isForSemester", "Semester");
  Line taught_by = unit.link("isTaughtBy", "Professor");
  Line taught_in = unit.text("isTaughtInLanguage");
  Line credits = unit.value("hasNumberOfECTS", "integer");

  About professor{out, "Professor"};
  Line is_professor = professor.is_a("Professor");
  Line is_supervisor = professor.is_a("Thesis_Supervisor");
  Line professor_name = professor.name();
  Line affiliated_with = professor.link("isAffiliatedWithDepartment", "Department");

  About student{out, "Student"};
  Line is_student = student.is_a("Student");
  Line enrolled_at = student.link("isEnrolledAtUniversity", "University");
  Line in_track = student.link("isInStudyTrack", "StudyTrack");
  Line guest_at = student.link("isExchangeStudentAt", "University");
  Line begins_bachelor = student.date("enrolledForBachelorStudiesOn");
  Line ends_bachelor = student.date("endsBachelorStudiesOn");
  Line begins_master = student.date("enrolledForMasterStudiesOn");
  Line ends_master = student.date("endsMasterStudiesOn");
  Line drops_out = student.date("dropsOutOn");
  Line first_name = student.text("hasFirstName", "Student");
  Line family_name = student.text("hasFamilyName");

  About evaluation{out, "Evaluation"};
  Line is_evaluation = evaluation.is_a("Evaluation");
  Line performed_by = evaluation.link("performedByStudent", "Student");
  Line evaluates = evaluation.link("evaluatesTeachingUnit", "TeachingUnit");
  Line examiner = evaluation.link("evaluatedByProfessor", "Professor");
  Line evaluated_in = evaluation.link("isForSemester", "Semester");
  Line has_mark = evaluation.value("hasMark", "decimal");

  About thesis{out, "Thesis"};
  Line is_thesis = thesis.is_a("Master_Thesis");
  Line written_by = thesis.link("writtenByStudent", "Student");
  Line supervised_by = thesis.link("supervisedBy", "Professor");

  About mention{out, "Mention"};
  Line is_mention = mention.is_a("Mention");
  Line given_to = mention.link("mentionGivenTo", "Thesis");
};

TripleWriter::TripleWriter(const Shape& shape, io::LineWriter& out)
    : shape_(shape), lines_(std::make_unique<Lines>(out)) {}

TripleWriter::~TripleWriter() = default;

void TripleWriter::write_field(const Field& field) {
  if (!shape_.has_public()) return;
  const std::uint64_t number = field.number();
  const io::Field department(shape_.department_of(number));
  if (number == 0) write_semesters();
  if (number % shape_.fields_per_university() == 0) write_university(shape_.university_of(number));
  if (number % shape_.fields == 0) {
    lines_->is_department.write(department);
    lines_->department_name.write(department, department);
    lines_->in_university.write(department, digits(shape_.university_of(number)));
  }
  const io::Field subject(number);
  lines_->is_field.write(subject);
  lines_->field_name.write(subject, subject);
  lines_->in_department.write(subject, department);
  for (std::uint32_t i = 0; i < tracks_per_field; ++i) write_track(number * tracks_per_field + i);
  for (const Unit& unit : field.catalogue().units) write_unit(unit, number);
}

void TripleWriter::write_semesters() {
  for (std::uint32_t semester = 0; semester < shape_.semesters; ++semester) {
    const io::Field subject(semester);
    lines_->is_semester.write(subject);
    lines_->semester_name.write(subject, subject);
    write_date(lines_->begins, subject, first_day_of(semester));
    write_date(lines_->ends, subject, last_day_of(semester));
  }
}

void TripleWriter::write_university(std::uint64_t university) {
  const io::Field subject(university);
  lines_->is_university.write(subject);
  lines_->university_name.write(subject, subject);
}

void TripleWriter::write_track(std::uint64_t track) {
  const io::Field subject(track);
  lines_->is_track.write(subject);
  lines_->track_name.write(subject, subject);
  lines_->track_in_field.write(subject, digits(track / tracks_per_field));
}

void TripleWriter::write_unit(const Unit& unit, std::uint64_t field) {
  const io::Field subject(unit.number);
  lines_->is_unit.write(subject);
  // Every university has a TeachingUnit0, which query 12 looks for.
  lines_->unit_name.write(
      subject, digits(unit.number % (shape_.fields_per_university() * shape_.units_per_field())));
  lines_->unit_in_field.write(subject, digits(field));
  lines_->unit_in_semester.write(subject, digits(unit.semester));
  lines_->taught_by.write(subject, digits(unit.professor));
  lines_->taught_in.write(subject, lines_->languages[static_cast<std::size_t>(unit.language)]);
  if (!unit.lacks_credits) lines_->credits.write(subject, digits(unit.credits));
}

void TripleWriter::write_professors(const Field& field, std::span<const std::uint64_t> theses) {
  if (!shape_.has_public()) return;
  const io::Field department(shape_.department_of(field.number()));
  for (std::size_t i = 0; i < theses.size(); ++i) {
    const io::Field subject(field.catalogue().first_number() + i);
    // That a supervisor is a professor is left to inference.
    (theses[i] > 0 ? lines_->is_supervisor : lines_->is_professor).write(subject);
    lines_->professor_name.write(subject, subject);
    lines_->affiliated_with.write(subject, department);
  }
}

void TripleWriter::write_student(const Student& student) {
  const io::Field who(student.number);
  if (shape_.has_public()) write_registration(student, who);
  if (shape_.has_private()) {
    lines_->first_name.write(who, who);
    lines_->family_name.write(who, io::Field(family_name(student)));
    write_evaluations(student, who);
  }
  if (shape_.has_public() && student.thesis) write_thesis(*student.thesis, who);
}

void TripleWriter::write_registration(const Student& student, const io::Field& who) {
  lines_->is_student.write(who);
  lines_->enrolled_at.write(who, digits(student.university));
  lines_->in_track.write(who, digits(student.track));
  if (student.host_university) lines_->guest_at.write(who, digits(*student.host_university));
  write_date(lines_->begins_bachelor, who, student.bachelor.enrolled);
  write_date(lines_->ends_bachelor, who, student.bachelor.graduated);
  if (student.master) {
    write_date(lines_->begins_master, who, student.master->enrolled);
    write_date(lines_->ends_master, who, student.master->graduated);
  }
  write_date(lines_->drops_out, who, student.dropped_out);
}

void TripleWriter::write_evaluations(const Student& student, const io::Field& who) {
  Lines& lines = *lines_;
  const io::Field stem = io::Field(who).append("_");
  for (std::size_t i = 0; i < student.evaluations.size(); ++i) {
    const auto& [unit, mark] = student.evaluations[i];
    const io::Field subject(stem, digits(i));
    lines.is_evaluation.write(subject);
    lines.performed_by.write(subject, who);
    lines.evaluates.write(subject, digits(unit->number));
    lines.examiner.write(subject, digits(unit->professor));
    lines.evaluated_in.write(subject, digits(unit->semester));
    lines.has_mark.write(subject, lines.marks[mark]);
  }
}

// A thesis and its mention have their student's number.
void TripleWriter::write_thesis(const Thesis& thesis, const io::Field& who) {
  lines_->is_thesis.write(who);
  lines_->written_by.write(who, who);
  lines_->supervised_by.write(who, digits(thesis.supervisor));
  if (!thesis.has_mention) return;
  lines_->is_mention.write(who);
  lines_->given_to.write(who, who);
}

}  // namespace triplemill::gen::bowlogna
