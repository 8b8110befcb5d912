#include "gen/bowlogna/summary.hpp"

#include <algorithm>

#include "gen/bowlogna/names.hpp"

namespace triplemill::gen::bowlogna {

Summary::Summary(const Shape& shape, const Field& field)
    : marks(shape.semesters),
      enrolments(shape.semesters),
      theses(field.catalogue().professors),
      first_professor(field.catalogue().first_number()) {}

void Summary::add(const Shape& shape, const Student& student) {
  const Studies& bachelor = student.bachelor;
  ++enrolments[bachelor.first_semester];
  if (student.master) ++enrolments[student.master->first_semester];
  if (bachelor.graduated) {
    go_on_to_master.add(student.master ? 1 : 0);
    months_to_bachelor[student.track % tracks_per_field].add(bachelor.graduated->month -
                                                             bachelor.enrolled.month);
  }
  if (student.thesis) {
    mentions.add(student.thesis->has_mention ? 1 : 0);
    ++theses[student.thesis->supervisor - first_professor];
  }
  for (const auto& [unit, mark] : student.evaluations) marks[unit->semester].add(mark);
  if (has_name_with_a(student)) ++names_with_a;
  if (was_examined_in_department0(shape, student)) ++examined_in_department0;
}

bool has_name_with_a(const Student& student) { return family_name(student).starts_with('A'); }

bool was_examined_in_department0(const Shape& shape, const Student& student) {
  const std::uint64_t end = shape.fields * shape.units_per_field();
  return std::ranges::any_of(student.evaluations,
                             [&](const Evaluation& exam) { return exam.unit->professor < end; });
}

}  // namespace triplemill::gen::bowlogna
