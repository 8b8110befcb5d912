// The order of the draws is UBA's, and so are those whose result is not used.
#include "gen/lubm/model.hpp"

#include <numeric>

#include "gen/lubm/java_random.hpp"

namespace triplemill::gen::lubm {
namespace {

struct Bounds {
  std::uint32_t least;
  std::uint32_t most;
};

constexpr std::array<Bounds, 4> members_of_rank{{{7, 10}, {10, 14}, {8, 11}, {5, 7}}};
constexpr std::array<Bounds, 4> publications_of_rank{{{15, 20}, {10, 18}, {5, 10}, {0, 5}}};

class UniversityDraw {
 public:
  // UBA multiplies by Integer.MAX_VALUE + 1, which overflows to -2^31.
  UniversityDraw(std::uint32_t university, std::uint32_t random_seed)
      : random_(university - (std::uint64_t{random_seed} << 31)),
        departments_(random_.between(15, 25)) {
    department_.university = university;
  }

  [[nodiscard]] std::uint32_t departments() const { return departments_; }

  /// They have to be drawn in turn. See `skim_departments` for what one lacks that is not `Whole`.
  template <bool Whole>
  const Department& draw(std::uint32_t number) {
    department_.number = number;
    draw_department<Whole>();
    return department_;
  }

 private:
  template <bool Whole>
  void draw_department() {
    for (std::size_t rank = 0; rank < members_of_rank.size(); ++rank) {
      rank_begin_[rank + 1] = rank_begin_[rank] + within(members_of_rank[rank]);
    }
    const std::uint32_t faculty = rank_begin_.back();
    const std::uint32_t undergraduates = random_.between(8 * faculty, 14 * faculty);
    const std::uint32_t graduates = random_.between(3 * faculty, 4 * faculty);
    const std::uint32_t teaching_assistants = random_.between(graduates / 5, graduates / 4);
    const std::uint32_t research_assistants = random_.between(graduates / 4, graduates / 3);
    department_.research_groups = random_.between(10, 20);
    department_.head = random_.below(members(0));

    department_.faculty.clear();
    for (std::size_t rank = 0; rank < members_of_rank.size(); ++rank) {
      for (std::uint32_t number = 0; number < members(rank); ++number) {
        draw_faculty_member({static_cast<Kind>(rank), number});
      }
    }
    department_.members = {members(0),
                           members(1),
                           members(2),
                           members(3),
                           undergraduates,
                           graduates,
                           department_.courses(),
                           department_.graduate_courses(),
                           department_.research_groups};
    department_.students.clear();
    drawn_coauthorships_.clear();
    // A copy stays in a register.
    JavaRandom random = random_;
    for (std::uint32_t number = 0; number < undergraduates; ++number)
      draw_undergraduate<Whole>(random, number);
    for (std::uint32_t number = 0; number < graduates; ++number)
      draw_graduate<Whole>(random, number);
    if (Whole) sort_coauthorships();

    sample<Whole>(random, department_.assistants, teaching_assistants + research_assistants,
                  graduates);
    sample<Whole>(random, department_.assisted_courses, teaching_assistants, department_.courses());
    random_ = random;
  }

  void draw_faculty_member(Entity who) {
    const FacultyMember previous =
        department_.faculty.empty() ? FacultyMember{} : department_.faculty.back();
    FacultyMember member{who};
    member.courses = draw_courses(previous.courses.end);
    member.graduate_courses = draw_courses(previous.graduate_courses.end);
    for (std::uint32_t& from : member.degrees_from) from = random_.below(degree_universities);
    if (who.kind != Kind::lecturer) member.research_interest = random_.below(30);
    const std::uint32_t first = previous.publications.end;
    member.publications = {first, first + within(publications_of_rank[index_of(who.kind)])};
    department_.faculty.push_back(member);
  }

  Range draw_courses(std::uint32_t first) {
    const Range courses{first, first + random_.between(1, 2)};
    // UBA picks one of 100 courses, and then names it by the order in which it was picked.
    for (std::uint32_t given = courses.begin; given < courses.end; ++given) {
      random_.below(100 - given);
    }
    return courses;
  }

  template <bool Whole>
  void draw_undergraduate(JavaRandom& random, std::uint32_t number) {
    Student passed_over;
    Student& student = Whole ? department_.students.emplace_back() : passed_over;
    student.who = {Kind::undergraduate, number};
    sample<Whole>(random, student.courses, random.between(2, 4), department_.courses());
    if (random.below(5) == 0) student.advisor = draw_advisor(random);
  }

  template <bool Whole>
  void draw_graduate(JavaRandom& random, std::uint32_t number) {
    Student& student = department_.students.emplace_back();
    student.who = {Kind::graduate, number};
    sample<Whole>(random, student.courses, random.between(1, 3), department_.graduate_courses());
    student.degree_from = random.below(degree_universities);
    random.below(1);  // UBA draws whether there is an advisor, at odds of one in one.
    student.advisor = draw_advisor(random);
    Few<5> publications;
    sample<Whole>(random, publications, random.between(0, 5),
                  department_.faculty.back().publications.end);
    for (const std::uint32_t publication : publications) {
      drawn_coauthorships_.push_back({publication, number});
    }
  }

  // By counting, as they are drawn in the order of their students.
  void sort_coauthorships() {
    std::vector<std::uint32_t> places(department_.faculty.back().publications.end);
    for (const Coauthorship& drawn : drawn_coauthorships_) ++places[drawn.publication];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
    department_.coauthorships.resize(drawn_coauthorships_.size());
    for (const Coauthorship& drawn : drawn_coauthorships_) {
      department_.coauthorships[places[drawn.publication]++] = drawn;
    }
  }

  std::uint32_t draw_advisor(JavaRandom& random) const {
    const std::uint32_t rank = random.below(3);
    return rank_begin_[rank] + random.below(members(rank));
  }

  template <bool Whole, std::size_t Most>
  static void sample(JavaRandom& random,
                     boost::container::static_vector<std::uint32_t, Most>& picks,
                     std::uint32_t count, std::uint32_t bound) {
    if (!Whole) return random.skip_sample<Most>(count, bound);
    picks.resize(Most, boost::container::default_init);
    random.sample(std::span<std::uint32_t, Most>(picks.data(), Most), count, bound);
    picks.resize(count, boost::container::default_init);
  }

  template <bool Whole>
  static void sample(JavaRandom& random, std::vector<std::uint32_t>& picks, std::uint32_t count,
                     std::uint32_t bound) {
    if (!Whole) return random.skip_sample(count, bound);
    picks.resize(count);
    random.sample(picks, bound);
  }

  std::uint32_t within(Bounds bounds) { return random_.between(bounds.least, bounds.most); }

  [[nodiscard]] std::uint32_t members(std::size_t rank) const {
    return rank_begin_[rank + 1] - rank_begin_[rank];
  }

  JavaRandom random_;
  std::uint32_t departments_;
  Department department_;
  std::vector<Coauthorship> drawn_coauthorships_;
  std::array<std::uint32_t, 5> rank_begin_{};
};

}  // namespace

void for_each_department(std::uint32_t university, std::uint32_t random_seed,
                         const std::function<void(const Department&)>& visit) {
  UniversityDraw draw(university, random_seed);
  for (std::uint32_t number = 0; number < draw.departments(); ++number)
    visit(draw.draw<true>(number));
}

void skim_departments(std::uint32_t university, std::uint32_t random_seed,
                      const std::function<void(const Department&)>& visit) {
  UniversityDraw draw(university, random_seed);
  for (std::uint32_t number = 0; number < draw.departments(); ++number)
    visit(draw.draw<false>(number));
}

void visit_department(std::uint32_t university, std::uint32_t number, std::uint32_t random_seed,
                      const std::function<void(const Department&)>& visit) {
  UniversityDraw draw(university, random_seed);
  for (std::uint32_t earlier = 0; earlier < number; ++earlier) draw.draw<false>(earlier);
  visit(draw.draw<true>(number));
}

std::uint32_t count_departments(std::uint32_t university, std::uint32_t random_seed) {
  return UniversityDraw(university, random_seed).departments();
}

}  // namespace triplemill::gen::lubm
