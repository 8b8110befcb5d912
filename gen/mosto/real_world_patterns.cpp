// The three real-world patterns: small parts of public vocabularies, chosen and mapped by us.
#include <array>

#include "gen/mosto/pattern_builder.hpp"

namespace triplemill::gen::mosto {
namespace {

constexpr auto source = PatternBuilder::Side::source;
constexpr auto target = PatternBuilder::Side::target;

void ontology_evolution(PatternBuilder& p) {
  p.add_class(source, "dbp32:Artist", "dbp32:Person");
  p.add_class(source, "dbp32:Actor", "dbp32:Artist");
  p.add_class(source, "dbp32:Film", "dbp32:Work");
  p.add_data_property(source, "dbp32:birthname", "dbp32:Person");
  p.add_data_property(source, "dbp32:academyawards", "dbp32:Artist");
  p.add_data_property(source, "dbp32:imdbId", "dbp32:Film");
  p.add_object_property(source, "dbp32:starring", "dbp32:Film", "dbp32:Person");
  p.add_object_property(source, "dbp32:director", "dbp32:Film", "dbp32:Person");

  p.add_class(target, "dbo:Artist", "dbo:Person");
  p.add_class(target, "dbo:Actor", "dbo:Artist");
  p.add_class(target, "dbo:Film", "dbo:Work");
  p.add_data_property(target, "dbo:birthName", "dbo:Person");
  p.add_data_property(target, "dbo:imdbId", "dbo:Work");
  p.add_data_property(target, "foaf:name", "dbo:Award");
  p.add_object_property(target, "dbo:academyAward", "dbo:Artist", "dbo:Award");
  p.add_object_property(target, "dbo:starring", "dbo:Work", "dbo:Actor");
  p.add_object_property(target, "dbo:director", "dbo:Film", "dbo:Person");

  for (const char* name : {"Person", "Artist", "Actor", "Work", "Film"}) {
    p.add_rule(fmt::format("?x a dbp32:{}", name), fmt::format("?x a dbo:{}", name));
  }
  p.add_rule("?x dbp32:birthname ?name . ?x a dbp32:Person", "?x dbo:birthName ?name");
  p.add_rule("?x dbp32:imdbId ?id . ?x a dbp32:Film", "?x a dbo:Work . ?x dbo:imdbId ?id");
  p.add_rule("?x dbp32:academyawards ?name . ?x a dbp32:Artist",
             "?x dbo:academyAward ?award . ?award a dbo:Award . ?award foaf:name ?name",
             {"?award http://example.org/mosto/award/ ?name"});
  p.add_rule("?film dbp32:starring ?x . ?x a dbp32:Person",
             "?film dbo:starring ?x . ?x a dbo:Actor");
  p.add_rule("?film dbp32:director ?x . ?x a dbp32:Person", "?film dbo:director ?x");
}

void vocabulary_adaptation(PatternBuilder& p) {
  for (const char* name : {"po:Brand", "po:Series", "po:Episode"}) {
    p.add_class(source, name, "po:Programme");
  }
  for (const char* name : {"dc:title", "po:synopsis", "po:position"}) {
    p.add_data_property(source, name, "po:Programme");
  }
  p.add_object_property(source, "po:series", "po:Programme", "po:Series");
  p.add_object_property(source, "po:episode", "po:Programme", "po:Episode");

  p.add_class(target, "dbo:TelevisionShow", "dbo:Work");
  p.add_class(target, "dbo:TelevisionEpisode", "dbo:Work");
  p.add_data_property(target, "foaf:name", "dbo:Work");
  p.add_data_property(target, "dbo:abstract", "dbo:Work");
  p.add_data_property(target, "dbo:episodeNumber", "dbo:TelevisionEpisode");
  p.add_data_property(target, "dbo:seasonNumber", "dbo:TelevisionEpisode");
  p.add_object_property(target, "dbo:series", "dbo:TelevisionEpisode", "dbo:TelevisionShow");

  p.add_rule("?x a po:Brand", "?x a dbo:TelevisionShow");
  p.add_rule("?x a po:Episode", "?x a dbo:TelevisionEpisode");
  p.add_rule("?x dc:title ?title . ?x a po:Programme", "?x foaf:name ?title");
  p.add_rule("?x po:synopsis ?text . ?x a po:Programme", "?x dbo:abstract ?text");
  p.add_rule("?x po:position ?number . ?x a po:Episode", "?x dbo:episodeNumber ?number");
  p.add_rule("?season po:episode ?x . ?season a po:Series . ?season po:position ?number",
             "?x dbo:seasonNumber ?number");
  p.add_rule("?show po:episode ?x . ?show a po:Brand", "?x dbo:series ?show");
  p.add_rule("?show po:series ?season . ?show a po:Brand . ?season po:episode ?x",
             "?x dbo:series ?show");
}

void linked_data_publication(PatternBuilder& p) {
  p.add_class(source, "profile:Profile", "service:ServiceProfile");
  p.add_class(source, "process:Process", "service:ServiceModel");
  p.add_class(source, "process:AtomicProcess", "process:Process");
  p.add_class(source, "process:Input", "process:Parameter");
  p.add_class(source, "process:Output", "process:Parameter");
  p.add_data_property(source, "profile:serviceName", "profile:Profile");
  p.add_data_property(source, "profile:textDescription", "profile:Profile");
  p.add_data_property(source, "process:parameterType", "process:Parameter");
  p.add_object_property(source, "service:presents", "service:Service", "service:ServiceProfile");
  p.add_object_property(source, "service:describedBy", "service:Service", "service:ServiceModel");
  p.add_object_property(source, "process:hasInput", "process:Process", "process:Input");
  p.add_object_property(source, "process:hasOutput", "process:Process", "process:Output");

  p.add_class(target, "msm:MessageContent", "msm:MessagePart");
  p.add_data_property(target, "dcterms:title", "msm:Service");
  p.add_data_property(target, "dcterms:description", "msm:Service");
  p.add_data_property(target, "sawsdl:modelReference", "msm:MessagePart");
  p.add_object_property(target, "msm:hasOperation", "msm:Service", "msm:Operation");
  p.add_object_property(target, "msm:hasInput", "msm:Operation", "msm:MessageContent");
  p.add_object_property(target, "msm:hasOutput", "msm:Operation", "msm:MessageContent");
  p.add_object_property(target, "msm:hasPart", "msm:MessagePart", "msm:MessagePart");

  p.add_rule("?x a service:Service", "?x a msm:Service");
  p.add_rule("?x a process:Process", "?x a msm:Operation");
  p.add_rule("?x a process:Parameter", "?x a msm:MessagePart");
  p.add_rule("?x service:presents ?profile . ?profile profile:serviceName ?name",
             "?x dcterms:title ?name");
  p.add_rule("?x service:presents ?profile . ?profile profile:textDescription ?text",
             "?x dcterms:description ?text");
  p.add_rule("?x process:parameterType ?type", "?x sawsdl:modelReference ?type");
  p.add_rule("?x service:describedBy ?process . ?process a process:Process",
             "?x msm:hasOperation ?process");
  for (const char* way : {"Input", "Output"}) {
    p.add_rule(fmt::format("?x process:has{} ?part", way),
               fmt::format("?x msm:has{} ?message . ?message a msm:MessageContent . "
                           "?message msm:hasPart ?part",
                           way),
               {fmt::format("?message ?x /{}", way)});
  }
}

struct RealWorldDefinition {
  std::string_view name;
  void (*build)(PatternBuilder&);
};

constexpr std::array<RealWorldDefinition, 3> real_world_definitions{{
    {"ontology-evolution", ontology_evolution},
    {"vocabulary-adaptation", vocabulary_adaptation},
    {"linked-data-publication", linked_data_publication},
}};

}  // namespace

const io::Strings& real_world_pattern_names() {
  static const io::Strings names = io::names_of(real_world_definitions);
  return names;
}

Pattern real_world_pattern(std::string_view name) {
  // All versions of DBpedia share one namespace, so the old one gets its own here.
  PatternBuilder builder(std::string(name),
                         {{"dbp32", "http://dbpedia.org/3.2/ontology/"},
                          {"dbo", "http://dbpedia.org/ontology/"},
                          {"foaf", "http://xmlns.com/foaf/0.1/"},
                          {"dc", "http://purl.org/dc/elements/1.1/"},
                          {"dcterms", "http://purl.org/dc/terms/"},
                          {"po", "http://purl.org/ontology/po/"},
                          {"service", "http://www.daml.org/services/owl-s/1.1/Service.owl#"},
                          {"profile", "http://www.daml.org/services/owl-s/1.1/Profile.owl#"},
                          {"process", "http://www.daml.org/services/owl-s/1.1/Process.owl#"},
                          {"msm", "http://cms-wg.sti2.org/ns/minimal-service-model#"},
                          {"sawsdl", "http://www.w3.org/ns/sawsdl#"}});
  io::find_named(real_world_definitions, name)->build(builder);
  return builder.finish();
}

}  // namespace triplemill::gen::mosto
