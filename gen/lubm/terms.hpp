// The terms of LUBM's triples, as forms and numbers. Each format spells or numbers them its own
// way.
#pragma once

#include <array>
#include <string>

#include "gen/lubm/model.hpp"

namespace triplemill::gen::lubm {

/// Those from `member` on occur only in the closure.
enum class Property : std::uint8_t {
  type,
  name,
  email_address,
  telephone,
  research_interest,
  sub_organization_of,
  works_for,
  head_of,
  member_of,
  teacher_of,
  takes_course,
  advisor,
  publication_author,
  teaching_assistant_of,
  undergraduate_degree_from,
  masters_degree_from,
  doctoral_degree_from,
  member,
  degree_from,
  has_alumnus,
};

/// They follow those of `Kind`. Those from `organization` on occur only in the closure.
enum class Class : std::uint8_t {
  university = class_names.size(),
  department,
  publication,
  teaching_assistant,
  research_assistant,
  organization,
  person,
  employee,
  faculty,
  professor,
  chair,
  student,
  work,
};

constexpr std::size_t index_of(Property property) { return static_cast<std::size_t>(property); }
constexpr std::size_t index_of(Class type) { return static_cast<std::size_t>(type); }
inline constexpr std::size_t property_count = index_of(Property::has_alumnus) + 1;
inline constexpr std::size_t class_count = index_of(Class::work) + 1;
inline constexpr std::size_t faculty_kinds = index_of(Kind::lecturer) + 1;
inline constexpr std::size_t person_kinds = index_of(Kind::graduate) + 1;

/// Within the ontology's namespace, but for `type`.
std::string_view name_of(Property property);
std::string_view class_name(std::size_t index);

/// Within a department, terms of one form differ only in their numbers.
namespace form {
// Each of these has a form for each kind that it applies to.
inline constexpr std::size_t entity = 0;
inline constexpr std::size_t publication = entity + class_names.size();
inline constexpr std::size_t department = publication + faculty_kinds;
inline constexpr std::size_t own_university = department + 1;
/// One that has given a degree.
inline constexpr std::size_t university = own_university + 1;
/// Literals begin here, and no later form is a subject's.
inline constexpr std::size_t email = university + 1;
inline constexpr std::size_t own_university_name = email + person_kinds;
/// These terms are shared by all departments.
inline constexpr std::size_t name = own_university_name + 1;
inline constexpr std::size_t department_name = name + class_names.size();
inline constexpr std::size_t publication_name = department_name + 1;
inline constexpr std::size_t interest = publication_name + 1;
inline constexpr std::size_t telephone = interest + 1;
/// Literals end here. Each class has a form.
inline constexpr std::size_t type = telephone + 1;
inline constexpr std::size_t count = type + class_count;

constexpr bool is_literal(std::size_t form) { return form >= email && form < type; }
}  // namespace form

/// The numbers of a term are below this.
inline constexpr std::uint32_t number_limit = degree_universities;

template <std::size_t Count>
struct Term {
  std::size_t form;
  std::array<std::uint32_t, Count> numbers;
};

inline Term<1> iri_term(Entity who) { return {form::entity + index_of(who.kind), {who.number}}; }
inline Term<1> name_term(Entity who) { return {form::name + index_of(who.kind), {who.number}}; }
inline Term<1> email_term(Entity who) { return {form::email + index_of(who.kind), {who.number}}; }
inline Term<1> university_term(std::uint32_t number) { return {form::university, {number}}; }
inline Term<2> publication_term(Entity author, std::uint32_t number) {
  return {form::publication + index_of(author.kind), {author.number, number}};
}
template <class KindOrClass>
constexpr Term<0> class_term(KindOrClass type) {
  return {form::type + index_of(type), {}};
}
inline constexpr Term<0> department_term{form::department, {}};
inline constexpr Term<0> own_university_term{form::own_university, {}};

/// The text of each form in N-Triples, with one piece before each number and one at the end.
class Spellings {
 public:
  using Pieces = boost::container::static_vector<std::string, 3>;

  explicit Spellings(std::string_view ontology_iri);

  void move_to(std::uint32_t university, std::uint32_t department);
  const Pieces& operator[](std::size_t form) const { return pieces_[form]; }
  [[nodiscard]] const std::string& of(Property property) const {
    return properties_[index_of(property)];
  }

  template <std::size_t Count>
  void append(std::string& text, const Term<Count>& term) const {
    for (std::size_t i = 0; i < Count; ++i)
      text.append(pieces_[term.form][i]).append(std::to_string(term.numbers[i]));
    text += pieces_[term.form][Count];
  }

 private:
  std::array<Pieces, form::count> pieces_;
  std::array<std::string, property_count> properties_;
};

}  // namespace triplemill::gen::lubm
