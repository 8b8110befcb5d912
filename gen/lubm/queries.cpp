#include "gen/lubm/queries.hpp"

#include "gen/lubm/names.hpp"

namespace triplemill::gen::lubm {
namespace {

using Form = Cell::Form;
using Scope = Question::Scope;

Cell iri(Entity entity) { return {Form::iri, entity}; }

const FacultyMember& first_of_rank(const Department& department, Kind rank) {
  return *std::ranges::find(department.faculty, Entity{rank, 0}, &FacultyMember::who);
}

void takers_of_first_graduate_course(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) {
    if (student.is_graduate() && io::contains(student.courses, 0U)) emit({iri(student.who)});
  }
}

void graduates_who_stayed(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) {
    if (student.is_graduate() && student.degree_from == department.university) {
      emit({iri(student.who), {Form::university}, {Form::department}});
    }
  }
}

void publications_of_first_assistant_professor(const Department& department, const Emit& emit) {
  const FacultyMember& author = first_of_rank(department, Kind::assistant_professor);
  for (std::uint32_t i = 0; i < author.publications.end - author.publications.begin; ++i) {
    emit({{Form::publication, author.who, i}});
  }
}

void professors_with_contacts(const Department& department, const Emit& emit) {
  for (const FacultyMember& member : department.faculty) {
    if (member.who.kind == Kind::lecturer) continue;
    emit({iri(member.who), {Form::name, member.who}, {Form::email, member.who}, {Form::telephone}});
  }
}

void students(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) emit({iri(student.who)});
}

void members(const Department& department, const Emit& emit) {
  for (const FacultyMember& member : department.faculty) emit({iri(member.who)});
  students(department, emit);
}

void pupils_of_first_associate_professor(const Department& department, const Emit& emit) {
  const FacultyMember& teacher = first_of_rank(department, Kind::associate_professor);
  for (const Student& student : department.students) {
    for (const std::uint32_t course : student.courses) {
      if (!teacher.taught_to(student.who.kind).holds(course)) continue;
      emit({iri(student.who), iri({student.course_kind(), course})});
    }
  }
}

void students_with_addresses(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) {
    emit({iri(student.who), {Form::department}, {Form::email, student.who}});
  }
}

void students_taught_by_their_advisor(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) {
    if (!student.advisor) continue;
    const FacultyMember& advisor = department.faculty[*student.advisor];
    for (const std::uint32_t course : student.courses) {
      if (!advisor.taught_to(student.who.kind).holds(course)) continue;
      emit({iri(student.who), iri(advisor.who), iri({student.course_kind(), course})});
    }
  }
}

void research_groups(const Department& department, const Emit& emit) {
  for (std::uint32_t group = 0; group < department.research_groups; ++group) {
    emit({iri({Kind::research_group, group})});
  }
}

void chair(const Department& department, const Emit& emit) {
  emit({iri({Kind::full_professor, department.head}), {Form::department}});
}

void alumni_of_first_university(const Department& department, const Emit& emit) {
  for (const FacultyMember& member : department.faculty) {
    if (io::contains(member.degrees_from, 0U)) emit({iri(member.who)});
  }
  for (const Student& student : department.students) {
    if (student.is_graduate() && student.degree_from == 0) emit({iri(student.who)});
  }
}

void undergraduates(const Department& department, const Emit& emit) {
  for (const Student& student : department.students) {
    if (!student.is_graduate()) emit({iri(student.who)});
  }
}

template <Kind kind>
void named_courses(const Department& department, const Emit& emit) {
  const std::uint32_t count =
      kind == Kind::course ? department.courses() : department.graduate_courses();
  for (std::uint32_t course = 0; course < count; ++course) {
    emit({iri({kind, course}), {Form::name, {kind, course}}});
  }
}

// An undergraduate has no degree yet.
void undergraduates_who_stayed(const Department& /*department*/, const Emit& /*emit*/) {}

void full_professors_with_contacts(const Department& department, const Emit& emit) {
  professors_with_contacts(department, [&](std::initializer_list<Cell> row) {
    if (row.begin()->entity.kind == Kind::full_professor) emit(row);
  });
}

void full_professors(const Department& department, const Emit& emit) {
  for (const FacultyMember& member : department.faculty) {
    if (member.who.kind == Kind::full_professor) emit({iri(member.who), {Form::department}});
  }
}

void undergraduates_taught_by_their_full_professor(const Department& department, const Emit& emit) {
  students_taught_by_their_advisor(department, [&](std::initializer_list<Cell> row) {
    if (row.begin()[0].entity.kind == Kind::undergraduate &&
        row.begin()[1].entity.kind == Kind::full_professor)
      emit(row);
  });
}

constexpr bool needs_reasoning = true;

// The patterns keep the paper's order, which matters to engines that do not reorder them.
constexpr std::array<Question, paper_queries + 7> all_questions{{
    {"X",
     "?X rdf:type ub:GraduateStudent\n"
     "?X ub:takesCourse <http://www.Department0.University0.edu/GraduateCourse0>",
     Scope::first_department, takers_of_first_graduate_course},
    {"X Y Z",
     "?X rdf:type ub:GraduateStudent\n"
     "?Y rdf:type ub:University\n"
     "?Z rdf:type ub:Department\n"
     "?X ub:memberOf ?Z\n"
     "?Z ub:subOrganizationOf ?Y\n"
     "?X ub:undergraduateDegreeFrom ?Y",
     Scope::everywhere, graduates_who_stayed},
    {"X",
     "?X rdf:type ub:Publication\n"
     "?X ub:publicationAuthor <http://www.Department0.University0.edu/AssistantProfessor0>",
     Scope::first_department, publications_of_first_assistant_professor},
    {"X Y1 Y2 Y3",
     "?X rdf:type ub:Professor\n"
     "?X ub:worksFor <http://www.Department0.University0.edu>\n"
     "?X ub:name ?Y1\n"
     "?X ub:emailAddress ?Y2\n"
     "?X ub:telephone ?Y3",
     Scope::first_department, professors_with_contacts, needs_reasoning},
    {"X",
     "?X rdf:type ub:Person\n"
     "?X ub:memberOf <http://www.Department0.University0.edu>",
     Scope::first_department, members, needs_reasoning},
    {"X", "?X rdf:type ub:Student", Scope::everywhere, students, needs_reasoning},
    {"X Y",
     "?X rdf:type ub:Student\n"
     "?Y rdf:type ub:Course\n"
     "?X ub:takesCourse ?Y\n"
     "<http://www.Department0.University0.edu/AssociateProfessor0> ub:teacherOf ?Y",
     Scope::first_department, pupils_of_first_associate_professor, needs_reasoning},
    {"X Y Z",
     "?X rdf:type ub:Student\n"
     "?Y rdf:type ub:Department\n"
     "?X ub:memberOf ?Y\n"
     "?Y ub:subOrganizationOf <http://www.University0.edu>\n"
     "?X ub:emailAddress ?Z",
     Scope::first_university, students_with_addresses, needs_reasoning},
    {"X Y Z",
     "?X rdf:type ub:Student\n"
     "?Y rdf:type ub:Faculty\n"
     "?Z rdf:type ub:Course\n"
     "?X ub:advisor ?Y\n"
     "?Y ub:teacherOf ?Z\n"
     "?X ub:takesCourse ?Z",
     Scope::everywhere, students_taught_by_their_advisor, needs_reasoning},
    {"X",
     "?X rdf:type ub:Student\n"
     "?X ub:takesCourse <http://www.Department0.University0.edu/GraduateCourse0>",
     Scope::first_department, takers_of_first_graduate_course, needs_reasoning},
    {"X",
     "?X rdf:type ub:ResearchGroup\n"
     "?X ub:subOrganizationOf <http://www.University0.edu>",
     Scope::first_university, research_groups, needs_reasoning},
    {"X Y",
     "?X rdf:type ub:Chair\n"
     "?Y rdf:type ub:Department\n"
     "?X ub:worksFor ?Y\n"
     "?Y ub:subOrganizationOf <http://www.University0.edu>",
     Scope::first_university, chair, needs_reasoning},
    {"X",
     "?X rdf:type ub:Person\n"
     "<http://www.University0.edu> ub:hasAlumnus ?X",
     Scope::everywhere, alumni_of_first_university, needs_reasoning},
    {"X", "?X rdf:type ub:UndergraduateStudent", Scope::everywhere, undergraduates},

    // L1 to L7, which papers on distributed stores run on the stated triples.
    {"x y z",
     "?x rdf:type ub:GraduateStudent\n"
     "?y rdf:type ub:University\n"
     "?z rdf:type ub:Department\n"
     "?x ub:memberOf ?z\n"
     "?z ub:subOrganizationOf ?y\n"
     "?x ub:undergraduateDegreeFrom ?y",
     Scope::everywhere, graduates_who_stayed},
    {"x y",
     "?x rdf:type ub:Course\n"
     "?x ub:name ?y",
     Scope::everywhere, named_courses<Kind::course>, !needs_reasoning,
     named_courses<Kind::graduate_course>},
    {"x y z",
     "?x rdf:type ub:UndergraduateStudent\n"
     "?y rdf:type ub:University\n"
     "?z rdf:type ub:Department\n"
     "?x ub:memberOf ?z\n"
     "?z ub:subOrganizationOf ?y\n"
     "?x ub:undergraduateDegreeFrom ?y",
     Scope::first_department, undergraduates_who_stayed},
    {"x n e t",
     "?x rdf:type ub:FullProfessor\n"
     "?x ub:worksFor <http://www.Department0.University0.edu>\n"
     "?x ub:name ?n\n"
     "?x ub:emailAddress ?e\n"
     "?x ub:telephone ?t",
     Scope::first_department, full_professors_with_contacts},
    {"x",
     "?x rdf:type ub:ResearchGroup\n"
     "?x ub:subOrganizationOf <http://www.Department0.University0.edu>",
     Scope::first_department, research_groups},
    {"x y",
     "?y rdf:type ub:Department\n"
     "?y ub:subOrganizationOf <http://www.University0.edu>\n"
     "?x rdf:type ub:FullProfessor\n"
     "?x ub:worksFor ?y",
     Scope::first_university, full_professors},
    {"x y z",
     "?x rdf:type ub:UndergraduateStudent\n"
     "?y rdf:type ub:FullProfessor\n"
     "?z rdf:type ub:Course\n"
     "?x ub:advisor ?y\n"
     "?y ub:teacherOf ?z\n"
     "?x ub:takesCourse ?z",
     Scope::everywhere, undergraduates_taught_by_their_full_professor},
}};

}  // namespace

void spell(const Cell& cell, const Department& department, io::Term& term) {
  constexpr auto resource = io::Term::Kind::iri;
  constexpr auto literal = io::Term::Kind::literal;
  const std::string name =
      fmt::format("{}{}", class_names[index_of(cell.entity.kind)], cell.entity.number);
  switch (cell.form) {
    case Form::iri:
      return term.set(resource, iri_of(department) + '/' + name);
    case Form::name:
      return term.set(literal, name);
    case Form::email:
      return term.set(literal, name + '@' + domain_of(department));
    case Form::telephone:
      return term.set(literal, telephone_number);
    case Form::publication:
      return term.set(
          resource, fmt::format("{}/{}/Publication{}", iri_of(department), name, cell.publication));
    case Form::department:
      return term.set(resource, iri_of(department));
    case Form::university:
      return term.set(resource, university_iri(department.university));
  }
}

Emit spelling(const Department& department, const io::RowSink& sink) {
  return [&, row = std::vector<io::Term>()](std::initializer_list<Cell> cells) mutable {
    row.resize(cells.size());
    for (std::size_t i = 0; i < row.size(); ++i) spell(cells.begin()[i], department, row[i]);
    sink(row);
  };
}

void Question::answer(const Department& department, const Emit& emit) const {
  if (scope != Scope::everywhere && department.university != 0) return;
  if (scope == Scope::first_department && department.number != 0) return;
  find(department, emit);
}

std::uint64_t Question::count(const Department& department) const {
  // These have most rows by far.
  if (find == students) return department.students.size();
  if (find == undergraduates) return department.members[index_of(Kind::undergraduate)];
  std::uint64_t rows = 0;
  answer(department, [&rows](auto) { ++rows; });
  return rows;
}

std::span<const Question> questions() { return all_questions; }

std::vector<Query> sparql_queries(const std::string& ontology_iri, bool is_entailed) {
  std::vector<Query> queries;
  for (const Question& question : all_questions) {
    const std::size_t number = queries.size() + 1;
    Query query{number <= paper_queries ? fmt::format("q{:02}", number)
                                        : fmt::format("l{}", number - paper_queries)};
    query.needs_reasoning = question.needs_reasoning && !is_entailed;
    query.has_further_answers = question.find_further != nullptr && !is_entailed;
    for (const auto name : io::split(question.variables, ' ')) query.variables.emplace_back(name);
    query.text =
        fmt::format("PREFIX rdf: <{}>\nPREFIX ub: <{}#>\nSELECT ?{}\nWHERE {{\n  {} .\n}}\n",
                    io::rdf, ontology_iri, io::join(query.variables, " ?"),
                    io::replace_all(question.patterns, "\n", " .\n  "));
    queries.push_back(std::move(query));
  }
  return queries;
}

}  // namespace triplemill::gen::lubm
