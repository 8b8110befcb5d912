#include "gen/bowlogna/model.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "gen/core/random.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::bowlogna {
namespace {

// A field's streams of random numbers. Each semester's intake has one of its own.
enum Purpose : std::uint64_t { for_units, for_teaching, for_first_intake };

struct Degree {
  std::uint32_t credits;
  std::uint32_t most_semesters;
  /// Its range among a semester's units.
  std::uint32_t first_unit;
  std::uint32_t units;
};

constexpr Degree bachelors{180, 12, 0, bachelor_units};
constexpr Degree masters{90, 6, bachelor_units, master_units};
constexpr std::uint32_t credits_per_semester = 30;
constexpr std::uint32_t mention_mark = 10;

constexpr double elective_chance = 0.05;
constexpr double exchange_chance = 0.1;
constexpr double master_chance = 0.65;
// After a semester, and after one in which most exams were failed.
constexpr double drop_out_chance = 0.02;
constexpr double despair_chance = 0.3;

enum class Direction { to_partner, from_partner };

// Partners lie on a ring of `places` departments or universities, each of `fields_per_place`
// fields. So a field has one guest field for each partner, and its units' results can be worked
// out without a table of the whole dataset.
std::uint64_t along_ring(const Shape& shape, std::uint64_t field, std::uint64_t places,
                         std::uint64_t fields_per_place, Direction direction) {
  const std::uint64_t distance = 1 + field % shape.fields % (places - 1);
  const std::uint64_t steps = direction == Direction::to_partner ? distance : places - distance;
  const std::uint64_t place = field / fields_per_place % places;
  return field - place * fields_per_place + (place + steps) % places * fields_per_place;
}

std::uint64_t next_door(const Shape& shape, std::uint64_t field, Direction direction) {
  return along_ring(shape, field, shape.departments, shape.fields, direction);
}

std::uint64_t abroad(const Shape& shape, std::uint64_t field, Direction direction) {
  return along_ring(shape, field, shape.universities, shape.fields_per_university(), direction);
}

// Each professor in turn takes k of the units that are left, with a chance that falls as a power
// of k. Then the units are shuffled among them.
void assign_professors(const Shape& shape, std::uint64_t field, Catalogue& catalogue) {
  std::vector<Unit>& units = catalogue.units;
  // Whole weights, so that the last bit of a library's pow() does not matter.
  std::vector<std::uint64_t> weight_up_to(units.size() + 1);
  for (std::size_t k = 1; k <= units.size(); ++k) {
    const double weight = 1e9 * std::pow(static_cast<double>(k), -shape.teaching_exponent);
    weight_up_to[k] = weight_up_to[k - 1] + std::llround(weight);
  }
  Random random(shape.random_seed, field, for_teaching);
  for (std::size_t taken = 0; taken < units.size(); ++catalogue.professors) {
    const std::uint64_t draw = random.below(weight_up_to[units.size() - taken]);
    for (auto load = std::ranges::upper_bound(weight_up_to, draw) - weight_up_to.begin(); load > 0;
         --load) {
      units[taken++].professor = catalogue.first_number() + catalogue.professors;
    }
  }
  shuffle(units, random, &Unit::professor);
}

// Between -1 and 1, and most often near 0.
double scatter(Random& random) {
  const double first = random.fraction();
  return first - random.fraction();
}

}  // namespace

std::vector<std::uint64_t> Shape::sources_of(std::uint64_t field) const {
  std::vector<std::uint64_t> sources{field};
  if (departments > 1) sources.push_back(next_door(*this, field, Direction::from_partner));
  if (universities > 1) sources.push_back(abroad(*this, field, Direction::from_partner));
  return sources;
}

Catalogue make_catalogue(const Shape& shape, std::uint64_t field) {
  using enum Language;
  constexpr std::array<std::uint32_t, 4> credits{3, 5, 6, 6};
  constexpr std::array<Language, 5> languages{english, french, french, german, german};
  Catalogue catalogue{std::vector<Unit>(shape.units_per_field())};
  Random random(shape.random_seed, field, for_units);
  for (std::uint32_t i = 0; i < catalogue.units.size(); ++i) {
    catalogue.units[i] = {.number = field * shape.units_per_field() + i,
                          .semester = i / units_per_semester,
                          .credits = credits[random.below(credits.size())],
                          .lacks_credits = random.chance(shape.missing_credits),
                          .language = languages[random.below(languages.size())],
                          .difficulty = 1.5 * scatter(random)};
  }
  // Query 12 asks for it.
  if (field == 0) catalogue.units[0].language = english;
  assign_professors(shape, field, catalogue);
  return catalogue;
}

/// Takes one student from enrolment to a degree, a drop-out or the end of the last semester.
class Field::Career {
 public:
  Career(const Field& field, Random& random, Student& student)
      : field_(field), random_(random), student_(student) {}

  void live(std::uint32_t first_semester) {
    semester_ = first_semester;
    ability_ = is_student0() ? 10 : 9.2 + 2.5 * scatter(random_);
    if (field_.abroad_ && random_.chance(exchange_chance)) {
      semester_abroad_ = first_semester + random_.between(1, 4);
    }
    student_.bachelor = study(bachelors);
    if (!student_.bachelor.graduated || ++semester_ == field_.shape_.semesters) return;
    if (!is_student0() && !random_.chance(master_chance)) return;
    const std::size_t bachelor_exams = student_.evaluations.size();
    student_.master = study(masters);
    if (student_.master->graduated) write_thesis(bachelor_exams);
  }

 private:
  // Queries 3 and 5 ask about this student, who therefore does well and goes on to a Master's.
  [[nodiscard]] bool is_student0() const { return student_.number == 0; }

  Studies study(const Degree& degree) {
    Studies studies{semester_, day_from(first_day_of(semester_).month)};
    std::uint32_t credits = 0;
    for (; semester_ < field_.shape_.semesters; ++semester_) {
      const bool failed_most = take_units(degree, credits);
      const Date end = day_from(last_day_of(semester_).month - 1);
      if (credits >= degree.credits) {
        studies.graduated = end;
        break;
      }
      const bool is_out_of_time = semester_ + 1 == studies.first_semester + degree.most_semesters;
      const bool gives_up = random_.chance(failed_most ? despair_chance : drop_out_chance);
      if (is_out_of_time || (gives_up && !is_student0())) {
        student_.dropped_out = end;
        break;
      }
    }
    return studies;
  }

  // Adds what one semester earns to `credits`, and returns whether most of its exams were failed.
  bool take_units(const Degree& degree, std::uint32_t& credits) {
    const bool is_abroad = semester_ == semester_abroad_;
    if (is_abroad) student_.host_university = field_.host_university_;
    const std::uint64_t step = random_.between(1, degree.units - 1);
    std::uint64_t slot = random_.below(degree.units);
    int passes_over_failures = 0;
    for (std::uint32_t load = 0; load < credits_per_semester && credits < degree.credits;) {
      const bool is_elective = field_.neighbour_ && random_.chance(elective_chance);
      const Catalogue& catalogue = is_abroad     ? *field_.abroad_
                                   : is_elective ? *field_.neighbour_
                                                 : field_.home_;
      slot = (slot + step) % degree.units;
      const Unit& unit = catalogue.units[first_unit_of(degree) + slot];
      const double mark = ability_ - unit.difficulty + 3.5 * scatter(random_);
      const Evaluation exam{&unit, static_cast<std::uint32_t>(std::clamp(mark + 0.5, 2.0, 12.0))};
      student_.evaluations.push_back(exam);
      load += unit.credits;
      credits += exam.credits_earned();
      passes_over_failures += exam.is_pass() ? 1 : -1;
    }
    return passes_over_failures < 0;
  }

  void write_thesis(std::size_t bachelor_exams) {
    std::uint64_t marks = 0;
    for (std::size_t i = bachelor_exams; i < student_.evaluations.size(); ++i) {
      marks += student_.evaluations[i].mark;
    }
    const Unit& topic = field_.home_.units[first_unit_of(masters) + random_.below(masters.units)];
    student_.thesis = {topic.professor,
                       marks >= mention_mark * (student_.evaluations.size() - bachelor_exams)};
  }

  [[nodiscard]] std::uint32_t first_unit_of(const Degree& degree) const {
    return semester_ * units_per_semester + degree.first_unit;
  }

  // In this month or the next.
  Date day_from(std::uint32_t month) {
    const auto day = static_cast<std::uint32_t>(random_.below(2 * 28));
    return {month + day / 28, 1 + day % 28};
  }

  const Field& field_;
  Random& random_;
  Student& student_;
  std::uint32_t semester_ = 0;
  std::optional<std::uint64_t> semester_abroad_;
  /// The mark to expect in a unit of average difficulty.
  double ability_ = 0;
};

Field::Field(const Shape& shape, std::uint64_t number)
    : shape_(shape), number_(number), home_(make_catalogue(shape, number)) {
  if (shape.departments > 1) {
    neighbour_ = make_catalogue(shape, next_door(shape, number, Direction::to_partner));
  }
  if (shape.universities > 1) {
    const std::uint64_t partner = abroad(shape, number, Direction::to_partner);
    abroad_ = make_catalogue(shape, partner);
    host_university_ = shape.university_of(partner);
  }
}

void Field::visit_intake(std::uint32_t semester, const StudentSink& sink) const {
  io::throw_if_stop_requested();
  Random random(shape_.random_seed, number_, for_first_intake + semester);
  const std::uint32_t largest = shape_.largest_intake();
  const std::uint64_t intake = random.between(2 * shape_.students - largest, largest);
  const std::uint64_t first = (number_ * shape_.semesters + semester) * largest;
  Student student;
  for (std::uint64_t i = 0; i < intake; ++i) {
    student.evaluations.clear();
    student = {.number = first + i,
               .name = random.bits(),
               .track = number_ * tracks_per_field + i % tracks_per_field,
               .university = shape_.university_of(number_),
               .evaluations = std::move(student.evaluations)};
    Career(*this, random, student).live(semester);
    sink(student);
  }
}

void Field::visit_students(const StudentSink& sink) const {
  for (std::uint32_t semester = 0; semester < shape_.semesters; ++semester) {
    visit_intake(semester, sink);
  }
}

}  // namespace triplemill::gen::bowlogna
