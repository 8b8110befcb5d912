#include "gen/lubm/variations.hpp"

#include <set>

#include "gen/core/random.hpp"
#include "gen/lubm/closure.hpp"
#include "gen/lubm/names.hpp"
#include "gen/lubm/ntriples_writer.hpp"
#include "gen/lubm/queries.hpp"
#include "gen/lubm/triples.hpp"
#include "io/base/stop.hpp"

namespace triplemill::gen::lubm {
namespace {

// Every university has at least this many.
constexpr std::uint32_t fewest_departments = 15;
constexpr std::uint64_t last_university = 2'147'483'647;

struct Place {
  std::uint64_t university = 0;
  std::uint32_t department = 0;

  auto operator<=>(const Place&) const = default;
};

/// The departments from `begin` up to, but without, `end`.
struct Stretch {
  Place begin, end;
};

class LubmVariations final : public Variations {
 public:
  explicit LubmVariations(Extent extent) : extent_(std::move(extent)) {}

  [[nodiscard]] std::vector<Batch> batches(std::string_view unit,
                                           std::span<const std::uint64_t> sizes,
                                           std::uint64_t count) const override {
    std::vector<std::pair<std::string, Stretch>> parts;
    const Place start{extent_.first + extent_.universities};
    Place end = start;
    for (const std::uint64_t size : sizes) {
      for (std::uint64_t i = 0; i < count; ++i) {
        const Place begin = end;
        end = unit == "university" ? Place{begin.university + size} : after(begin, size);
        if (end.university > last_university)
          io::refuse("the updates would pass university {}; lower start_index", last_university);
        parts.emplace_back(io::counted(size, unit), Stretch{begin, end});
      }
    }
    std::vector<Batch> all;
    all.reserve(2 * parts.size());
    for (const auto& [name, part] : parts)
      all.push_back(batch(true, name, part, {start, part.end}));
    for (const auto& [name, part] : parts) all.push_back(batch(false, name, part, {part.end, end}));
    return all;
  }

  [[nodiscard]] std::optional<Variant> variant(std::size_t query, std::uint64_t random_seed,
                                               std::uint64_t number) const override {
    const Question& question = questions()[query];
    const std::string& text = queries_[query].text;
    if (question.scope == Question::Scope::everywhere || text.find("University0.edu") == text.npos)
      return std::nullopt;
    Random random(random_seed, number, query);
    const std::uint64_t university = extent_.first + random.below(extent_.universities);
    const auto department = static_cast<std::uint32_t>(random.below(fewest_departments));
    const Stretch part = question.scope == Question::Scope::first_university
                             ? Stretch{{university}, {university + 1}}
                             : Stretch{{university, department}, {university, department + 1}};
    // The ontology's IRI is the user's, so only the patterns are rewritten.
    const std::size_t patterns = text.find("\nWHERE {");
    const std::string moved =
        io::replace_all(io::replace_all(text.substr(patterns), "Department0.",
                                        fmt::format("Department{}.", department)),
                        "University0.", fmt::format("University{}.", university));
    return Variant{text.substr(0, patterns) + moved,
                   [this, part, find = question.find](const io::RowSink& sink) {
                     send_rows(part, find, sink);
                   }};
  }

 private:
  void visit(Stretch part, const std::function<void(const Department&)>& action) const {
    for (std::uint64_t university = part.begin.university; Place{university} < part.end;
         ++university) {
      io::throw_if_stop_requested();
      for_each_department(static_cast<std::uint32_t>(university), extent_.random_seed,
                          [&](const Department& department) {
                            const Place place{university, department.number};
                            if (place >= part.begin && place < part.end) action(department);
                          });
    }
  }

  [[nodiscard]] Place after(Place place, std::uint64_t departments) const {
    while (departments > 0) {
      const Stretch rest{place, {place.university + 1}};
      place = rest.end;
      visit(rest, [&](const Department& department) {
        if (departments > 0) {
          --departments;
        } else {
          place = std::min(place, Place{department.university, department.number});
        }
      });
    }
    return place;
  }

  void send_rows(Stretch part, void (*find)(const Department&, const Emit&),
                 const io::RowSink& sink) const {
    if (find == nullptr) return;
    visit(part,
          [&](const Department& department) { find(department, spelling(department, sink)); });
  }

  // A university's own triples stay, since the dataset or a later batch may state them too.
  void write_update(bool inserts, Stretch part, io::LineWriter& out) const {
    out.line(io::Text{inserts ? "INSERT DATA {\n" : "DELETE DATA {\n"});
    std::set<std::string, std::less<>> of_universities;
    io::LineWriter triples([&](std::string_view lines) {
      for (const std::string_view line : io::split(lines, '\n')) {
        const bool is_shared = line.starts_with("<http://www.University") &&
                               line.find("<http://www.Department") == line.npos;
        if (line.empty() || (is_shared && (!inserts || !of_universities.emplace(line).second)))
          continue;
        out.line(io::Text{line}, io::Text{"\n"});
      }
    });
    NTriplesWriter writer(extent_.ontology_iri, triples);
    StatedTriples stated(writer, /*repeats_types=*/true);
    EntailedTriples closure(writer);
    visit(part, [&](const Department& department) {
      stated.write(department);
      if (extent_.is_entailed) closure.write(department);
    });
    triples.flush();
    out.line(io::Text{"}\n"});
  }

  /// `present` is what the data has beyond the dataset once the batch is applied.
  [[nodiscard]] Batch batch(bool inserts, const std::string& size, Stretch part,
                            Stretch present) const {
    constexpr std::size_t undergraduates = 13;
    std::string departments;
    visit(part,
          [&](const Department& department) { departments += " <" + iri_of(department) + '>'; });
    return {.name = (inserts ? "insert " : "delete ") + size,
            .write = [=, this](io::LineWriter& out) { write_update(inserts, part, out); },
            .probe = {.text = fmt::format(
                          "PREFIX ub: <{}#>\nSELECT ?X WHERE {{\n  VALUES ?D {{{} }}\n"
                          "  ?X ub:memberOf ?D .\n  ?X a ub:UndergraduateStudent .\n}}\n",
                          extent_.ontology_iri, departments),
                      .variables = {"X"}},
            .probe_rows =
                [=, this](const io::RowSink& sink) {
                  if (inserts) send_rows(part, questions()[undergraduates].find, sink);
                },
            .added_rows =
                [=, this](std::size_t query, bool further, const io::RowSink& sink) {
                  const Question& question = questions()[query];
                  // The others ask about University0, which no batch has.
                  if (question.scope != Question::Scope::everywhere) return;
                  if (!further) send_rows(present, question.find, sink);
                  if (further || extent_.is_entailed)
                    send_rows(present, question.find_further, sink);
                }};
  }

  Extent extent_;
  std::vector<Query> queries_ = sparql_queries(extent_.ontology_iri, extent_.is_entailed);
};

}  // namespace

std::unique_ptr<Variations> make_variations(Extent extent) {
  return std::make_unique<LubmVariations>(std::move(extent));
}

}  // namespace triplemill::gen::lubm
