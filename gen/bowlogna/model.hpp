// Fields of study with their teaching units, professors and students, before they are text.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace triplemill::gen::bowlogna {

inline constexpr std::uint32_t tracks_per_field = 3;
/// What a field offers each semester. Both are prime, so steps of any length visit every unit.
inline constexpr std::uint32_t bachelor_units = 41;
inline constexpr std::uint32_t master_units = 19;
inline constexpr std::uint32_t units_per_semester = bachelor_units + master_units;
/// Marks are counted in halves, from 2 to 12.
inline constexpr std::uint32_t best_mark = 12;
inline constexpr std::uint32_t pass_mark = 8;

enum class Part { all, public_only, private_only };

/// The parameters, and the numbering that follows from them. Departments, fields, tracks, units,
/// professors and students are numbered across the dataset; the last two with gaps.
struct Shape {
  std::uint64_t universities = 0;
  /// In each university.
  std::uint64_t departments = 0;
  /// In each department.
  std::uint64_t fields = 0;
  std::uint32_t semesters = 0;
  /// The average intake of a field in a semester.
  std::uint32_t students = 0;
  double teaching_exponent = 0;
  double missing_credits = 0;
  Part part = Part::all;
  std::uint64_t random_seed = 0;

  [[nodiscard]] bool has_public() const { return part != Part::private_only; }
  [[nodiscard]] bool has_private() const { return part != Part::public_only; }
  [[nodiscard]] std::uint64_t fields_per_university() const { return departments * fields; }
  [[nodiscard]] std::uint64_t all_fields() const { return universities * fields_per_university(); }
  [[nodiscard]] std::uint32_t units_per_field() const { return semesters * units_per_semester; }
  [[nodiscard]] std::uint32_t largest_intake() const { return students + students / 5; }
  [[nodiscard]] std::uint64_t department_of(std::uint64_t field) const { return field / fields; }
  [[nodiscard]] std::uint64_t university_of(std::uint64_t field) const {
    return field / fields_per_university();
  }
  /// The fields whose students can take this one's units, itself included.
  [[nodiscard]] std::vector<std::uint64_t> sources_of(std::uint64_t field) const;
};

struct Date {
  /// Counted from January of the year 0.
  std::uint32_t month = 0;
  std::uint32_t day = 0;
};

/// Semesters run from August to January and from February to July.
inline Date first_day_of(std::uint32_t semester) { return {2000 * 12 + 7 + 6 * semester, 1}; }
inline Date last_day_of(std::uint32_t semester) { return {first_day_of(semester).month + 5, 31}; }

enum class Language { english, french, german };

struct Unit {
  std::uint64_t number = 0;
  std::uint64_t professor = 0;
  std::uint32_t semester = 0;
  std::uint32_t credits = 0;
  bool lacks_credits = false;
  Language language = Language::english;
  /// Taken off its marks.
  double difficulty = 0;
};

/// What a field teaches.
struct Catalogue {
  /// By semester, and in each the Bachelor's units first.
  std::vector<Unit> units;
  std::uint32_t professors = 0;

  /// That of its first unit and of its first professor.
  [[nodiscard]] std::uint64_t first_number() const { return units[0].number; }
};

struct Evaluation {
  const Unit* unit = nullptr;
  std::uint32_t mark = 0;

  [[nodiscard]] bool is_pass() const { return mark >= pass_mark; }
  [[nodiscard]] std::uint32_t credits_earned() const {
    return is_pass() && !unit->lacks_credits ? unit->credits : 0;
  }
};

struct Studies {
  std::uint32_t first_semester = 0;
  Date enrolled;
  std::optional<Date> graduated;
};

struct Thesis {
  std::uint64_t supervisor = 0;
  bool has_mention = false;
};

struct Student {
  std::uint64_t number = 0;
  /// Random bits, which family_name() spells.
  std::uint64_t name = 0;
  std::uint64_t track = 0;
  std::uint64_t university = 0;
  Studies bachelor;
  std::optional<Studies> master;
  std::optional<Date> dropped_out;
  std::optional<std::uint64_t> host_university;
  std::optional<Thesis> thesis;
  std::vector<Evaluation> evaluations;
};

/// The student is valid during the call only.
using StudentSink = std::function<void(const Student&)>;

Catalogue make_catalogue(const Shape& shape, std::uint64_t field);

/// One field, which needs no more of the others than the catalogues of its two partners: a field
/// in another department of its university, and one in another university.
class Field {
 public:
  Field(const Shape& shape, std::uint64_t number);

  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] const Catalogue& catalogue() const { return home_; }

  /// Those who begin their Bachelor's studies in the semester.
  void visit_intake(std::uint32_t semester, const StudentSink& sink) const;
  void visit_students(const StudentSink& sink) const;

 private:
  class Career;

  const Shape& shape_;
  std::uint64_t number_;
  Catalogue home_;
  std::optional<Catalogue> neighbour_;
  std::optional<Catalogue> abroad_;
  std::uint64_t host_university_ = 0;
};

}  // namespace triplemill::gen::bowlogna
