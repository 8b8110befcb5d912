#include "gen/bowlogna/answers.hpp"

#include <fmt/format.h>

#include <limits>

#include "gen/bowlogna/names.hpp"
#include "gen/bowlogna/queries.hpp"
#include "gen/bowlogna/triples.hpp"
#include "io/base/stop.hpp"
#include "io/rdf/rdf_reader.hpp"

namespace triplemill::gen::bowlogna {
namespace {

using io::RowSink;
using io::Term;
__extension__ using Wide = unsigned __int128;

constexpr std::uint64_t best_students = 5;

Term iri(std::string_view kind, std::uint64_t number) {
  return {Term::Kind::iri, iri_of(kind, number)};
}

Term integer(std::uint64_t value) {
  return {Term::Kind::literal, std::to_string(value), fmt::format("{}integer", io::xsd)};
}

// The quotient, rounded to 15 places.
Term decimal(Wide dividend, Wide divisor) {
  constexpr std::uint64_t one = 1'000'000'000'000'000;
  const Wide scaled = (dividend * one + divisor / 2) / divisor;
  std::string text = fmt::format("{}.{:015}", static_cast<std::uint64_t>(scaled / one),
                                 static_cast<std::uint64_t>(scaled % one));
  text.resize(std::max(text.find_last_not_of('0'), text.find('.') + 1) + 1);
  return {Term::Kind::literal, text, fmt::format("{}decimal", io::xsd)};
}

Term average_mark(const Mean& halves) { return decimal(halves.sum, Wide{2} * halves.count); }

void emit(const RowSink& sink, std::initializer_list<Term> row) { sink(row); }

std::strong_ordering compare(const Mean& a, const Mean& b) {
  return Wide{a.sum} * b.count <=> Wide{b.sum} * a.count;
}

/// An individual that competes for a place in a query's ORDER BY.
struct Candidate {
  std::uint64_t number = 0;
  Mean score;

  /// The queries break ties by IRI, where 10 comes before 9.
  [[nodiscard]] bool wins_tie_with(const Candidate& other) const {
    return std::to_string(number) < std::to_string(other.number);
  }
};

Summary summary_of(const Shape& shape, std::uint64_t number) {
  const Field field(shape, number);
  Summary summary(shape, field);
  field.visit_students([&](const Student& student) { summary.add(shape, student); });
  return summary;
}

void visit_student0(const Shape& shape, const StudentSink& sink) {
  Field(shape, 0).visit_intake(0, [&](const Student& student) {
    if (student.number == 0) sink(student);
  });
}

template <Mean Summary::*share>
void percentage(const Shape& shape, const RowSink& sink) {
  Mean total;
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    total.merge(summary_of(shape, field).*share);
  }
  if (total.count == 0) return;
  emit(sink,
       {integer(total.count), integer(total.sum), decimal(Wide{100} * total.sum, total.count)});
}

void credits_of_student0(const Shape& shape, const RowSink& sink) {
  visit_student0(shape, [&](const Student& student) {
    std::uint64_t credits = 0;
    for (const Evaluation& exam : student.evaluations) credits += exam.credits_earned();
    if (credits > 0) emit(sink, {iri("Student", 0), integer(credits)});
  });
}

void students_with_a(const Shape& shape, const RowSink& sink) {
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    Field(shape, field).visit_students([&](const Student& student) {
      if (has_name_with_a(student)) emit(sink, {iri("Student", student.number)});
    });
  }
}

// All that links to a student is written with the student, who links to a track and universities.
void molecule_of_student0(const Shape& shape, const RowSink& sink) {
  std::string text;
  io::LineWriter out([&](std::string_view lines) { text += lines; });
  TripleWriter writer(shape, out);
  visit_student0(shape, [&](const Student& student) {
    writer.write_student(student);
    if (!shape.has_public()) return;
    writer.write_track(student.track);
    writer.write_university(student.university);
    if (student.host_university) writer.write_university(*student.host_university);
  });
  out.flush();
  const std::string type = fmt::format("{}type", io::rdf);
  for (const std::string_view line : io::split(io::trim(text), '\n')) {
    // None of our terms holds a space.
    const std::vector<std::string_view> words = io::split(line, ' ');
    std::array<Term, 3> triple;
    for (std::size_t i = 0; i < triple.size(); ++i) io::parse_turtle_term(words[i], triple[i]);
    if (triple[1].value != type) sink(triple);
  }
}

// For each of the field's units, the share of passes among its evaluations, guests' included.
std::vector<Mean> success_rates(const Shape& shape, std::uint64_t field) {
  std::vector<Mean> rates(shape.units_per_field());
  const std::uint64_t first = field * rates.size();
  for (const std::uint64_t source : shape.sources_of(field)) {
    Field(shape, source).visit_students([&](const Student& student) {
      for (const Evaluation& exam : student.evaluations) {
        const std::uint64_t unit = exam.unit->number;
        if (unit < first || unit >= first + rates.size()) continue;
        rates[unit - first].add(exam.is_pass() ? 1 : 0);
      }
    });
  }
  return rates;
}

void hardest_unit(const Shape& shape, const RowSink& sink) {
  const auto is_harder = [](const Candidate& a, const Candidate& b) {
    if (const auto order = compare(a.score, b.score); std::is_neq(order)) return std::is_lt(order);
    return a.score.count != b.score.count ? a.score.count > b.score.count : a.wins_tie_with(b);
  };
  std::optional<Candidate> hardest;
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    const std::vector<Mean> rates = success_rates(shape, field);
    for (std::size_t i = 0; i < rates.size(); ++i) {
      const Candidate unit{field * rates.size() + i, rates[i]};
      if (unit.score.count > 0 && (!hardest || is_harder(unit, *hardest))) hardest = unit;
    }
  }
  if (!hardest) return;
  const auto [passes, evaluations] = hardest->score;
  emit(sink,
       {iri("TeachingUnit", hardest->number), integer(evaluations), decimal(passes, evaluations)});
}

bool scores_higher(const Candidate& a, const Candidate& b) {
  const auto order = compare(a.score, b.score);
  return std::is_eq(order) ? a.wins_tie_with(b) : std::is_gt(order);
}

void busiest_supervisor(const Shape& shape, const RowSink& sink) {
  std::optional<Candidate> busiest;
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    const Summary summary = summary_of(shape, field);
    for (std::size_t i = 0; i < summary.theses.size(); ++i) {
      if (summary.theses[i] == 0) continue;
      const Candidate professor{summary.first_professor + i, {summary.theses[i], 1}};
      if (!busiest || scores_higher(professor, *busiest)) busiest = professor;
    }
  }
  if (busiest) emit(sink, {iri("Professor", busiest->number), integer(busiest->score.sum)});
}

void best_of_track0(const Shape& shape, const RowSink& sink) {
  std::vector<Candidate> students;
  Field(shape, 0).visit_intake(0, [&](const Student& student) {
    if (student.track != 0) return;
    students.push_back({student.number});
    for (const auto& [unit, mark] : student.evaluations) {
      if (unit->semester == 0) students.back().score.add(mark);
    }
  });
  std::ranges::sort(students, scores_higher);
  if (students.size() > best_students) students.resize(best_students);
  for (const auto& [number, marks] : students) {
    emit(sink, {iri("Student", number), average_mark(marks)});
  }
}

void months_by_track(const Shape& shape, const RowSink& sink) {
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    std::uint64_t track = field * tracks_per_field;
    const Summary summary = summary_of(shape, field);
    for (const auto [months, graduates] : summary.months_to_bachelor) {
      if (graduates > 0) emit(sink, {iri("StudyTrack", track), decimal(months, graduates)});
      ++track;
    }
  }
}

// Here and for the enrolments: every field has new students in every semester, who all sit exams.
void marks_trend(const Shape& shape, const RowSink& sink) {
  std::vector<Mean> marks(shape.semesters);
  for (std::uint64_t field = 0; field < shape.all_fields(); ++field) {
    const Summary summary = summary_of(shape, field);
    for (std::size_t i = 0; i < marks.size(); ++i) marks[i].merge(summary.marks[i]);
  }
  for (std::size_t i = start_of_marks_trend(shape); i < marks.size(); ++i) {
    emit(sink, {iri("Semester", i), average_mark(marks[i])});
  }
}

void enrolment_trend(const Shape& shape, const RowSink& sink) {
  const std::uint64_t fields = shape.fields_per_university();
  for (std::uint64_t university = 0; university < shape.universities; ++university) {
    std::vector<std::uint64_t> enrolments(shape.semesters);
    for (std::uint64_t field = university * fields; field < (university + 1) * fields; ++field) {
      const Summary summary = summary_of(shape, field);
      for (std::size_t i = 0; i < enrolments.size(); ++i) enrolments[i] += summary.enrolments[i];
    }
    for (std::size_t i = start_of_enrolment_trend(shape); i < enrolments.size(); ++i) {
      emit(sink, {iri("University", university), iri("Semester", i), integer(enrolments[i])});
    }
  }
}

// First names are unique, so no row repeats.
void examinees_of_department0(const Shape& shape, const RowSink& sink) {
  for (std::uint64_t field = 0; field < shape.fields; ++field) {
    for (const std::uint64_t source : shape.sources_of(field)) {
      Field(shape, source).visit_students([&](const Student& student) {
        if (!was_examined_in_department0(shape, student)) return;
        emit(sink, {{Term::Kind::literal, family_name(student)},
                    {Term::Kind::literal, fmt::format("Student{}", student.number)}});
      });
    }
  }
}

bool begins_in_english(const Catalogue& catalogue) {
  return catalogue.units[0].language == Language::english;
}

void universities_with_english_unit0(const Shape& shape, const RowSink& sink) {
  for (std::uint64_t university = 0; university < shape.universities; ++university) {
    io::throw_if_stop_requested();
    if (begins_in_english(make_catalogue(shape, university * shape.fields_per_university()))) {
      emit(sink, {iri("University", university)});
    }
  }
}

struct AnswerRule {
  void (*rows)(const Shape&, const RowSink&);
  /// The least of the data that gives it rows.
  Part needs;
  std::uint64_t most_rows = std::numeric_limits<std::uint64_t>::max();

  [[nodiscard]] bool applies_to(const Shape& shape) const {
    return shape.part == Part::all || shape.part == needs;
  }
};

constexpr std::array<AnswerRule, 13> answer_rules{{
    {percentage<&Summary::mentions>, Part::public_only, 1},
    {percentage<&Summary::go_on_to_master>, Part::public_only, 1},
    {credits_of_student0, Part::all},
    {students_with_a, Part::private_only},
    {molecule_of_student0, Part::private_only},
    {hardest_unit, Part::private_only, 1},
    {busiest_supervisor, Part::public_only, 1},
    {best_of_track0, Part::all},
    {months_by_track, Part::public_only},
    {marks_trend, Part::all},
    {examinees_of_department0, Part::all},
    {universities_with_english_unit0, Part::public_only},
    {enrolment_trend, Part::public_only},
}};

}  // namespace

void answer_rows(const Shape& shape, std::size_t query, const RowSink& sink) {
  if (answer_rules.at(query).applies_to(shape)) answer_rules[query].rows(shape, sink);
}

void add_to_tally(const Shape& shape, const Field& field, const Summary& summary, Tally& tally) {
  tally.sums.resize(answer_rules.size());
  const auto rows_of = [&](std::size_t query) -> std::uint64_t& { return tally.sums[query - 1]; };
  rows_of(1) += summary.mentions.count;
  rows_of(2) += summary.go_on_to_master.count;
  rows_of(4) += summary.names_with_a;
  rows_of(6) += summary.marks[0].count;
  rows_of(7) += summary.mentions.count;
  rows_of(9) += std::ranges::count_if(summary.months_to_bachelor,
                                      [](const Mean& months) { return months.count > 0; });
  rows_of(11) += summary.examined_in_department0;
  if (field.number() % shape.fields_per_university() == 0) {
    if (begins_in_english(field.catalogue())) ++rows_of(12);
    rows_of(13) += shape.semesters - start_of_enrolment_trend(shape);
  }
  if (field.number() == 0) {
    rows_of(10) += shape.semesters - start_of_marks_trend(shape);
    // These ask about the first field's first intake alone.
    for (const std::size_t query : {3, 5, 8}) {
      answer_rows(shape, query - 1, [&](io::Row) { ++rows_of(query); });
    }
  }
}

std::vector<std::optional<std::uint64_t>> answer_counts(const Shape& shape, const Tally& tally) {
  std::vector<std::optional<std::uint64_t>> counts(answer_rules.size(), 0);
  for (std::size_t query = 0; query < answer_rules.size(); ++query) {
    const AnswerRule& rule = answer_rules[query];
    if (rule.applies_to(shape)) counts[query] = std::min(tally.sums.at(query), rule.most_rows);
  }
  return counts;
}

}  // namespace triplemill::gen::bowlogna
