#include "gen/lubm/closure.hpp"

#include "io/base/strings.hpp"

namespace triplemill::gen::lubm {
namespace {

// Someone with two degrees from one university is its alumnus once.
template <class Visit>
void for_each_alumnus(const Department& department, Visit visit) {
  Entity holder{};
  Few<3> universities;
  for_each_degree(department, [&](Entity who, std::uint32_t university) {
    if (std::exchange(holder, who) != who) universities.clear();
    if (io::contains(universities, university)) return;
    universities.push_back(university);
    visit(who, university);
  });
}

}  // namespace

// Lines of one shape follow each other, since those compress quickest.
void ClosureWriter::write(const Department& department) {
  const std::string iri = iri_of(department);
  department_ = io::Piece('<' + iri + '>');
  const io::Piece folder('<' + iri + '/');
  for (std::size_t kind = 0; kind < stems_.size(); ++kind) {
    stems_[kind].set(folder, words_.class_name[kind]);
  }
  write_organizations(department);
  write_people(department);
  write_degrees(department);
  for (std::uint32_t course = 0; course < department.courses(); ++course) {
    state({Kind::course, course}, is_work_);
  }
  for (std::uint32_t course = 0; course < department.graduate_courses(); ++course) {
    state({Kind::graduate_course, course}, words_.is_a[index_of(Kind::course)]);
    state({Kind::graduate_course, course}, is_work_);
  }
}

void ClosureWriter::write_universities(std::span<const std::uint32_t> universities) {
  for (const std::uint32_t university : universities) {
    out_.line(words_.university[university], words_.is_university);
    out_.line(words_.university[university], is_organization_);
  }
}

void ClosureWriter::write_organizations(const Department& department) {
  const io::Piece university('<' + university_iri(department.university) + '>');
  if (department.number == 0) out_.line(university, is_organization_);
  out_.line(department_, is_organization_);
  for (std::uint32_t group = 0; group < department.research_groups; ++group) {
    state({Kind::research_group, group}, is_organization_);
    state({Kind::research_group, group}, words_.part_of, university, words_.end);
  }
}

void ClosureWriter::write_people(const Department& department) {
  state({Kind::full_professor, department.head}, is_chair_);
  for (const FacultyMember& member : department.faculty) {
    if (member.who.kind != Kind::lecturer) state(member.who, is_professor_);
    state(member.who, is_faculty_);
    state(member.who, is_employee_);
    state(member.who, is_person_);
    state(member.who, words_.member_of, department_, words_.end);
  }
  for (const Student& student : department.students) {
    state(student.who, is_student_);
    state(student.who, is_person_);
  }
  // A research assistant works for some research group, though none is named.
  for (std::size_t i = department.assisted_courses.size(); i < department.assistants.size(); ++i) {
    state({Kind::graduate, department.assistants[i]}, is_employee_);
  }
  for (const FacultyMember& member : department.faculty) link(department_, member_, member.who);
  for (const Student& student : department.students) link(department_, member_, student.who);
}

void ClosureWriter::write_degrees(const Department& department) {
  for_each_alumnus(department, [&](Entity who, std::uint32_t university) {
    state(who, degree_from_, words_.university[university], words_.end);
  });
  for_each_alumnus(department, [&](Entity who, std::uint32_t university) {
    link(words_.university[university], has_alumnus_, who);
  });
}

}  // namespace triplemill::gen::lubm
