// The triples that Univ-Bench entails and UBA does not state, straight from the model.
//
// Every entailed triple follows from one stated triple, or from those of one department, so no
// reasoner is needed. Only the types of the universities that degrees come from are shared between
// departments, and the caller has them written once.
#pragma once

#include <span>
#include <utility>

#include "gen/lubm/terms.hpp"
#include "io/base/strings.hpp"

namespace triplemill::gen::lubm {

/// The writer is as for `StatedTriples`.
template <class Writer>
class EntailedTriples {
 public:
  explicit EntailedTriples(Writer& out) : out_(out) {}

  /// Follows the department's stated triples. Lines of one shape come in a row, since those
  /// compress quickest.
  void write(const Department& department) {
    write_organizations(department);
    write_people(department);
    for_each_alumnus(department, [&](Entity who, std::uint32_t university) {
      out_.triple(iri_term(who), degree_from, university_term(university));
    });
    for_each_alumnus(department, [&](Entity who, std::uint32_t university) {
      out_.triple(university_term(university), has_alumnus, iri_term(who));
    });
    for (std::uint32_t course = 0; course < department.courses(); ++course)
      classify({Kind::course, course}, Class::work);
    for (std::uint32_t course = 0; course < department.graduate_courses(); ++course) {
      classify({Kind::graduate_course, course}, Kind::course);
      classify({Kind::graduate_course, course}, Class::work);
    }
  }

  /// The types of universities that gave degrees, but whose departments the dataset lacks.
  void write_universities(std::span<const std::uint32_t> universities) {
    for (const std::uint32_t university : universities) {
      out_.triple(university_term(university), type, class_term(Class::university));
      out_.triple(university_term(university), type, class_term(Class::organization));
    }
  }

 private:
  using enum Property;

  void write_organizations(const Department& department) {
    if (department.number == 0)
      out_.triple(own_university_term, type, class_term(Class::organization));
    out_.triple(department_term, type, class_term(Class::organization));
    for (std::uint32_t group = 0; group < department.research_groups; ++group) {
      classify({Kind::research_group, group}, Class::organization);
      out_.triple(iri_term({Kind::research_group, group}), sub_organization_of,
                  own_university_term);
    }
  }

  void write_people(const Department& department) {
    classify({Kind::full_professor, department.head}, Class::chair);
    for (const FacultyMember& person : department.faculty) {
      if (person.who.kind != Kind::lecturer) classify(person.who, Class::professor);
      classify(person.who, Class::faculty);
      classify(person.who, Class::employee);
      classify(person.who, Class::person);
      out_.triple(iri_term(person.who), member_of, department_term);
    }
    for (const Student& student : department.students) {
      classify(student.who, Class::student);
      classify(student.who, Class::person);
    }
    // A research assistant works for some research group, though none is named.
    for (auto i = department.assisted_courses.size(); i < department.assistants.size(); ++i)
      classify({Kind::graduate, department.assistants[i]}, Class::employee);
    for (const FacultyMember& person : department.faculty)
      out_.triple(department_term, member, iri_term(person.who));
    for (const Student& student : department.students)
      out_.triple(department_term, member, iri_term(student.who));
  }

  // Someone with two degrees from one university is its alumnus once.
  template <class Visit>
  static void for_each_alumnus(const Department& department, Visit visit) {
    Entity holder{};
    Few<3> universities;
    for_each_degree(department, [&](Entity who, std::uint32_t university) {
      if (std::exchange(holder, who) != who) universities.clear();
      if (io::contains(universities, university)) return;
      universities.push_back(university);
      visit(who, university);
    });
  }

  template <class KindOrClass>
  void classify(Entity entity, KindOrClass as) {
    out_.triple(iri_term(entity), type, class_term(as));
  }

  Writer& out_;
};

}  // namespace triplemill::gen::lubm
