#include "gen/multionto/web/web.hpp"

#include <numeric>

#include "gen/multionto/web/naming.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::multionto {
namespace {

// A tree that no names make true is drawn again. More than this share of such trees, beyond the
// first few, would skew the frequencies.
constexpr std::uint64_t redraws_for_free = 20;
constexpr std::uint64_t axioms_per_redraw = 50;

// Each ontology goes to the profile that is furthest behind, so even a small web has the shares.
std::vector<std::size_t> deal_profiles(const std::vector<Profile>& profiles, std::size_t count) {
  std::vector<double> dealt(profiles.size());
  std::vector<std::size_t> chosen;
  while (chosen.size() < count) {
    const auto claim = [&](std::size_t i) { return profiles[i].weight / (dealt[i] + 0.5); };
    std::size_t best = 0;
    for (std::size_t i = 1; i < profiles.size(); ++i) best = claim(i) > claim(best) ? i : best;
    ++dealt[best];
    chosen.push_back(best);
  }
  return chosen;
}

// In a random order the terminals come first, and each other ontology's first map goes to an
// earlier one. So a terminal can be reached from everywhere.
std::set<std::array<std::size_t, 2>> draw_maps(std::size_t count, std::size_t terminals,
                                               std::size_t maps, Random random) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  shuffle(order, random);
  std::set<std::array<std::size_t, 2>> edges;
  for (std::size_t from = terminals; from < count; ++from) {
    const std::size_t wanted = edges.size() + std::min(maps, count - 1);
    edges.insert({order[from], order[random.below(from)]});
    while (edges.size() < wanted) {
      const std::size_t to = random.below(count);
      if (to != from) edges.insert({order[from], order[to]});
    }
  }
  return edges;
}

class AxiomMaker {
 public:
  AxiomMaker(Web& web, unsigned depth) : web_(web), depth_(depth), counts_(web.profiles.size()) {}

  void fill(Document& document, std::size_t axioms, Random random) {
    const Profile& profile = web_.profiles[document.profile];
    if (document.is_mapping() && sum_of(profile.mapping_axioms()) == 0) {
      io::refuse(
          "the profile {} cannot be met: a mapping needs axioms with two sides; give subClassOf a "
          "weight, or make all ontologies terminals",
          profile.name);
    }
    const std::array vocabularies{&web_.vocabularies[document.ontologies[left]],
                                  &web_.vocabularies[document.ontologies[right]]};
    Count& count = counts_[document.profile];
    std::set<std::string> stated;
    while (document.axioms.size() < axioms) {
      Draws draws = web_.draws[document.profile];
      Axiom axiom = draw_axiom(profile, document.is_mapping(), depth_, random, draws);
      if (name_axiom(axiom, *profile.language, vocabularies, stated, random)) {
        document.axioms.push_back(std::move(axiom));
        web_.draws[document.profile] = std::move(draws);
        ++count.made;
      } else if (++count.redrawn > redraws_for_free + count.made / axioms_per_redraw) {
        io::refuse(
            "the profile {} cannot be met: for too many of its trees, such as {}, no names make a "
            "new axiom that is consistent with the others; give namedClass more weight, or ask for "
            "fewer axioms",
            profile.name, io::excerpt(describe(axiom), 120));
      }
    }
  }

 private:
  struct Count {
    std::uint64_t made = 0;
    std::uint64_t redrawn = 0;
  };

  Web& web_;
  unsigned depth_;
  /// One for each profile.
  std::vector<Count> counts_;
};

std::string ontology_iri(std::size_t ontology) { return fmt::format("{}o{}", base_iri, ontology); }

}  // namespace

std::string Document::name() const {
  return is_mapping() ? fmt::format("map-o{}-o{}", ontologies[left], ontologies[right])
                      : fmt::format("o{}", ontologies[left]);
}

std::string Document::iri() const { return std::string(base_iri) + name(); }

Web::Web(const io::Parameters& parameters)
    : profiles(web_profile(parameters.text("profile"))), draws(profiles.size()) {
  const auto count = [&](const char* name) -> std::size_t { return parameters.integer(name); };
  const std::uint64_t random_seed = count("seed");
  if (count("terminals") > count("ontologies")) {
    io::refuse("{} terminals are more than the {} ontologies; ask for fewer", count("terminals"),
               count("ontologies"));
  }
  const Vocabulary notions =
      common_notions(count("classes"), count("properties"), {random_seed, 0, for_model});
  AxiomMaker maker(*this, static_cast<unsigned>(count("depth")));
  for (const std::size_t profile : deal_profiles(profiles, count("ontologies"))) {
    const std::size_t ontology = documents.size();
    Random random(random_seed, ontology, for_ontology);
    Vocabulary& vocabulary = vocabularies.emplace_back(notions);
    shuffle(vocabulary.classes, random);
    shuffle(vocabulary.properties, random);
    documents.push_back({{ontology, ontology}, profile});
    maker.fill(documents.back(), count("axioms"), random);
  }
  for (const auto& edge : draw_maps(count("ontologies"), count("terminals"), count("maps"),
                                    {random_seed, 0, for_graph})) {
    documents.push_back({edge, documents[edge[left]].profile});
    maker.fill(documents.back(), count("mapping_axioms"),
               {random_seed, documents.size(), for_mapping});
  }
}

std::string class_iri(std::size_t ontology, std::size_t name) {
  return fmt::format("{}#C{}", ontology_iri(ontology), name);
}

std::string property_iri(std::size_t ontology, std::size_t name) {
  return fmt::format("{}#P{}", ontology_iri(ontology), name);
}

std::string nominal_iri(std::size_t ontology, unsigned element) {
  return fmt::format("{}#i{}", ontology_iri(ontology), element);
}

}  // namespace triplemill::gen::multionto
