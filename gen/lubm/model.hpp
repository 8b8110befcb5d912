// A LUBM department as numbers. Both its triples and its answers are read from this.
#pragma once

#include <boost/container/static_vector.hpp>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

namespace triplemill::gen::lubm {

/// The classes whose members are numbered within a department. Faculty come first, by rank.
enum class Kind : std::uint8_t {
  full_professor,
  associate_professor,
  assistant_professor,
  lecturer,
  undergraduate,
  graduate,
  course,
  graduate_course,
  research_group,
};

inline constexpr std::array<std::string_view, 9> class_names{
    "FullProfessor", "AssociateProfessor",   "AssistantProfessor",
    "Lecturer",      "UndergraduateStudent", "GraduateStudent",
    "Course",        "GraduateCourse",       "ResearchGroup"};

constexpr std::size_t index_of(Kind kind) { return static_cast<std::size_t>(kind); }

/// Degrees come from universities below this number, whether the dataset has them or not.
inline constexpr std::uint32_t degree_universities = 1000;
inline constexpr std::string_view telephone_number = "xxx-xxx-xxxx";

struct Entity {
  Kind kind;
  std::uint32_t number;

  bool operator==(const Entity&) const = default;
};

struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  [[nodiscard]] std::uint32_t size() const { return end - begin; }
  [[nodiscard]] bool holds(std::uint32_t number) const { return number >= begin && number < end; }
};

template <std::size_t capacity>
using Few = boost::container::static_vector<std::uint32_t, capacity>;

struct FacultyMember {
  Entity who;
  Range courses;
  Range graduate_courses;
  /// Undergraduate, master's and doctoral.
  std::array<std::uint32_t, 3> degrees_from;
  std::optional<std::uint32_t> research_interest;
  /// In the department's list.
  Range publications;

  [[nodiscard]] Range taught_to(Kind student) const {
    return student == Kind::graduate ? graduate_courses : courses;
  }
};

struct Student {
  Entity who;
  Few<4> courses;
  /// A position in the department's faculty.
  std::optional<std::uint32_t> advisor;
  /// Graduate students only.
  std::uint32_t degree_from = 0;

  [[nodiscard]] bool is_graduate() const { return who.kind == Kind::graduate; }
  [[nodiscard]] Kind course_kind() const {
    return is_graduate() ? Kind::graduate_course : Kind::course;
  }
};

struct Coauthorship {
  std::uint32_t publication;
  std::uint32_t graduate;
};

struct Department {
  std::uint32_t university = 0;
  std::uint32_t number = 0;
  /// How many there are of each kind.
  std::array<std::uint32_t, class_names.size()> members{};
  std::vector<FacultyMember> faculty;
  /// Undergraduates, then graduates.
  std::vector<Student> students;
  /// The number of the full professor who heads it.
  std::uint32_t head = 0;
  std::uint32_t research_groups = 0;
  /// In order of publication, then of student.
  std::vector<Coauthorship> coauthorships;
  /// Graduate students. The first ones teach, one for each of `assisted_courses`; the rest
  /// research.
  std::vector<std::uint32_t> assistants;
  std::vector<std::uint32_t> assisted_courses;

  [[nodiscard]] std::uint32_t courses() const { return faculty.back().courses.end; }
  [[nodiscard]] std::uint32_t graduate_courses() const {
    return faculty.back().graduate_courses.end;
  }
};

/// Calls `visit` with the holder and the university of each degree, one holder after another.
template <class Visit>
void for_each_degree(const Department& department, Visit visit) {
  for (const FacultyMember& member : department.faculty) {
    for (const std::uint32_t university : member.degrees_from) visit(member.who, university);
  }
  for (const Student& student : department.students) {
    if (student.is_graduate()) visit(student.who, student.degree_from);
  }
}

/// Draws the university's departments in turn, each into the same reused model.
void for_each_department(std::uint32_t university, std::uint32_t random_seed,
                         const std::function<void(const Department&)>& visit);
/// Likewise, but quicker and only as far as terms go: the students are just the graduates with
/// their degrees, and there are no coauthors or assistants.
void skim_departments(std::uint32_t university, std::uint32_t random_seed,
                      const std::function<void(const Department&)>& visit);
/// Draws only as far as this one.
void visit_department(std::uint32_t university, std::uint32_t number, std::uint32_t random_seed,
                      const std::function<void(const Department&)>& visit);
std::uint32_t count_departments(std::uint32_t university, std::uint32_t random_seed);

}  // namespace triplemill::gen::lubm
