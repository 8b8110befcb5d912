// The triples of a department, as terms and in UBA's order, for a writer of any format.
//
// A writer has `begin(department)`, and `triple(subject, property, object)` for terms of any count
// of numbers.
#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "gen/lubm/terms.hpp"

namespace triplemill::gen::lubm {

template <class Writer>
class StatedTriples {
 public:
  /// UBA states a university's type again after every link to it, and so does `repeats_types`.
  StatedTriples(Writer& out, bool repeats_types) : out_(out), repeats_types_(repeats_types) {}

  void write(const Department& department) {
    out_.begin(department);
    write_organisation(department);
    for (const FacultyMember& person : department.faculty)
      write_faculty_member(person, person.who == Entity{Kind::full_professor, department.head});
    for (const Student& student : department.students) write_student(student, department);
    for (std::uint32_t number = 0; number < department.research_groups; ++number) {
      const Term<1> group = iri_term({Kind::research_group, number});
      out_.triple(group, type, class_term(Kind::research_group));
      out_.triple(group, sub_organization_of, department_term);
    }
    write_publications(department);
    for (std::uint32_t course = 0; course < department.courses(); ++course)
      introduce({Kind::course, course});
    for (std::uint32_t course = 0; course < department.graduate_courses(); ++course)
      introduce({Kind::graduate_course, course});
    write_assistants(department);
  }

 private:
  using enum Property;

  void write_organisation(const Department& department) {
    if (department.number == 0) {
      out_.triple(own_university_term, type, class_term(Class::university));
      out_.triple(own_university_term, name, Term<0>{form::own_university_name, {}});
    }
    out_.triple(department_term, type, class_term(Class::department));
    out_.triple(department_term, name, Term<1>{form::department_name, {department.number}});
    out_.triple(department_term, sub_organization_of, own_university_term);
    if (repeats_types_) out_.triple(own_university_term, type, class_term(Class::university));
  }

  void write_faculty_member(const FacultyMember& person, bool is_head) {
    const Term<1> who = introduce(person.who);
    for (auto course = person.courses.begin; course < person.courses.end; ++course)
      out_.triple(who, teacher_of, iri_term({Kind::course, course}));
    for (auto course = person.graduate_courses.begin; course < person.graduate_courses.end;
         ++course) {
      out_.triple(who, teacher_of, iri_term({Kind::graduate_course, course}));
    }
    write_degree(who, undergraduate_degree_from, person.degrees_from[0]);
    write_degree(who, masters_degree_from, person.degrees_from[1]);
    write_degree(who, doctoral_degree_from, person.degrees_from[2]);
    out_.triple(who, works_for, department_term);
    write_contact(person.who);
    if (person.research_interest)
      out_.triple(who, research_interest, Term<1>{form::interest, {*person.research_interest}});
    if (is_head) out_.triple(who, head_of, department_term);
  }

  void write_student(const Student& student, const Department& department) {
    const Term<1> who = introduce(student.who);
    out_.triple(who, member_of, department_term);
    write_contact(student.who);
    for (const std::uint32_t course : student.courses)
      out_.triple(who, takes_course, iri_term({student.course_kind(), course}));
    if (student.is_graduate()) write_degree(who, undergraduate_degree_from, student.degree_from);
    if (student.advisor)
      out_.triple(who, advisor, iri_term(department.faculty[*student.advisor].who));
  }

  void write_publications(const Department& department) {
    auto coauthor = department.coauthorships.begin();
    for (const FacultyMember& author : department.faculty) {
      const auto [first, last] = author.publications;
      for (std::uint32_t place = first; place < last; ++place) {
        const Term<2> publication = publication_term(author.who, place - first);
        out_.triple(publication, type, class_term(Class::publication));
        out_.triple(publication, name, Term<1>{form::publication_name, {place - first}});
        out_.triple(publication, publication_author, iri_term(author.who));
        for (; coauthor != department.coauthorships.end() && coauthor->publication == place;
             ++coauthor) {
          out_.triple(publication, publication_author,
                      iri_term({Kind::graduate, coauthor->graduate}));
        }
      }
    }
  }

  void write_assistants(const Department& department) {
    for (std::size_t i = 0; i < department.assistants.size(); ++i) {
      const Term<1> who = iri_term({Kind::graduate, department.assistants[i]});
      if (i < department.assisted_courses.size()) {
        out_.triple(who, type, class_term(Class::teaching_assistant));
        out_.triple(who, teaching_assistant_of,
                    iri_term({Kind::course, department.assisted_courses[i]}));
      } else {
        out_.triple(who, type, class_term(Class::research_assistant));
      }
    }
  }

  Term<1> introduce(Entity entity) {
    out_.triple(iri_term(entity), type, class_term(entity.kind));
    out_.triple(iri_term(entity), name, name_term(entity));
    return iri_term(entity);
  }

  void write_contact(Entity who) {
    out_.triple(iri_term(who), email_address, email_term(who));
    out_.triple(iri_term(who), telephone, Term<0>{form::telephone, {}});
  }

  void write_degree(const Term<1>& who, Property degree, std::uint32_t university) {
    out_.triple(who, degree, university_term(university));
    if (repeats_types_)
      out_.triple(university_term(university), type, class_term(Class::university));
  }

  Writer& out_;
  bool repeats_types_;
};

}  // namespace triplemill::gen::lubm
