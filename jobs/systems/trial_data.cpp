#include "jobs/systems/trial_data.hpp"

#include <nlohmann/json.hpp>

#include "exec/driver/catalog.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view vocabulary = "http://swat.cse.lehigh.edu/onto/univ-bench.owl#";

// The letters beyond ASCII show whether a loader reads UTF-8.
std::string employee_name(std::uint64_t number) { return fmt::format("Zoë Łoś {}", number); }

void write_database(const io::Path& folder) {
  io::make_folder(folder / "seed");
  io::write_bytes(folder / "seed/schema.sql",
                  "CREATE TABLE employee (id integer PRIMARY KEY, name text NOT NULL);\n");
  std::string rows = "id,name\n";
  for (std::uint64_t id = 0; id < TrialData::employees; ++id)
    rows += fmt::format("{},{}\n", id, employee_name(id));
  io::write_bytes(folder / "seed/employee.csv", rows);
  const std::string prefixes = fmt::format(
      "@prefix rr: <http://www.w3.org/ns/r2rml#> .\n"
      "@prefix owl: <http://www.w3.org/2002/07/owl#> .\n@prefix : <{}> .\n",
      vocabulary);
  io::write_bytes(folder / "mapping.ttl", prefixes + R"(
<http://example.com/employees> rr:logicalTable [ rr:tableName "employee" ] ;
  rr:subjectMap [ rr:template "http://example.com/employee/{id}" ; rr:class :Employee ] ;
  rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ rr:column "name" ] ] .
)");
  io::write_bytes(folder / "ontology.ttl",
                  prefixes + ":Employee a owl:Class .\n:name a owl:DatatypeProperty .\n");
  io::write_bytes(
      folder / "names.rq",
      fmt::format("SELECT ?x ?name {{ ?x a <{0}Employee> ; <{0}name> ?name }}\n", vocabulary));
}

// As a command of its own, `gen` keeps its summary out of the trial's output.
void scale_database(const io::Path& folder, const std::string& format) {
  exec::Meter meter;
  exec::Process gen({.arguments = {std::filesystem::read_symlink("/proc/self/exe"), "gen", "vig",
                                   "--from", "seed", "--mapping", "mapping.ttl", "--growth", "0",
                                   "--format", format, "-o", "dataset"},
                     .folder = folder,
                     .errors = folder / "gen.log"},
                    meter);
  const std::optional<exec::Exit> exit = gen.wait(exec::in_seconds(600));
  if (!exit || !exit->succeeded())
    io::fail("the trial's database could not be made: {}", io::read_bytes(folder / "gen.log"));
}

// JSON's strings are TOML's too.
std::string as_toml(const std::string& text) { return io::Json(text).dump(); }

}  // namespace

TrialData::TrialData(const std::string& name, bool allows_open_ports) {
  const exec::System system = exec::resolve_system(name);
  if (!system.answers_queries())
    io::refuse("{} has no [query], and the trial is made of queries", system.name);
  if (system.reads_files() && (!system.needs_triples || system.placeholders.contains("dataset"))) {
    use_database(name, system.needs_triples);
  } else if (system.reads_files()) {
    open_study(name, "suite = 'lubm'\ngrid = { universities = 1, entailed = true }");
    description_ = "entailed LUBM(1)";
    queries_ = dataset_->queries(0, 0, 1);
    if (!system.reads_integers) add_awkward_triples();
  } else {
    study_.systems = {system};
    queries_.push_back(
        {"numbers",
         fmt::format("SELECT ?x {{ {} }}", employees_as("x")),
         {.variables = {"x"}, .rows = [](const io::RowSink& sink) {
            for (std::uint64_t number = 0; number < employees; ++number)
              sink(std::array{io::Term{io::Term::Kind::literal, std::to_string(number),
                                       fmt::format("{}integer", io::xsd)}});
          }}});
  }
  study_.systems[0].may_open_ports = allows_open_ports;
}

// LUBM is all ASCII, has no blank nodes, and its closure leaves a reasoner nothing to do.
void TrialData::add_awkward_triples() {
  using enum io::Term::Kind;
  awkward_triples_ = fmt::format(R"(<{0}text> <{1}type> <{2}DatatypeProperty> .
<{0}of> <{1}type> <{2}ObjectProperty> .
<{0}Class> <{1}type> <{2}Class> .
<{0}Subclass> <{1}type> <{2}Class> .
<{0}Subclass> <{3}subClassOf> <{0}Class> .
<{0}a> <{1}type> <{0}Subclass> .
<{0}a> <{0}text> "Zoë 日本 😀 \"\\" .
<{0}b> <{0}text> "été"@fr .
_:f1_a <{0}of> <{0}b> .
)",
                                 "http://example.com/trial#", io::rdf, io::owl, io::rdfs);
  const auto add = [&](const std::string& name, std::string_view pattern, const io::Term& answer) {
    queries_.push_back(
        {name,
         fmt::format("PREFIX t: <http://example.com/trial#> SELECT ?x WHERE {{ {} }}", pattern),
         {.variables = {"x"}, .rows = [=](const io::RowSink& sink) {
            sink({&answer, 1});
          }}});
  };
  add("the text beyond ASCII", "t:a t:text ?x", {literal, "Zoë 日本 😀 \"\\"});
  add("the language tag", "t:b t:text ?x", {literal, "été", "", "fr"});
  add("the blank node", "[] t:of ?x", {iri, "http://example.com/trial#b"});
  if (system().reasoning != "none")
    add("the subclass", "?x a t:Class", {iri, "http://example.com/trial#a"});
}

void TrialData::open_study(const std::string& name, const std::string& data) {
  // A relative path in the system's name has to start from the current folder.
  study_ = parse_study(fmt::format("systems = [{}]\n{}\n", as_toml(name), data), "command line");
  dataset_.emplace(study_, 0, folder() / "results", folder() / "shards");
}

void TrialData::use_database(const std::string& name, bool as_triples) {
  write_database(folder());
  scale_database(folder(), as_triples ? "ntriples" : "csv");
  open_study(name, fmt::format("dataset = {}\nontology = {}\nquery_files = {}",
                               as_toml(folder() / "dataset"), as_toml(folder() / "ontology.ttl"),
                               as_toml(folder() / "names.rq")));
  description_ = fmt::format("a table of {} rows", io::grouped(employees));
  queries_ = dataset_->queries(0, 0, 1);
  queries_[0].expectation = {
      .variables = {"x", "name"}, .rows = [](const io::RowSink& sink) {
        for (std::uint64_t id = 0; id < employees; ++id) {
          sink(std::array{
              io::Term{io::Term::Kind::iri, fmt::format("http://example.com/employee/{}", id)},
              io::Term{io::Term::Kind::literal, employee_name(id)}});
        }
      }};
}

exec::InstanceEnvironment TrialData::stage() const {
  exec::InstanceEnvironment environment{.folder = folder() / "system",
                                        .tools = folder() / "tools",
                                        .input = folder() / "input",
                                        .secrets = exec::read_secrets(system()),
                                        .dataset = study_.dataset};
  if (!dataset_) return environment;
  StagedData data = dataset_->stage(system(), environment.input, 0);
  io::File::append_to(environment.input / data.files[0]).write(awkward_triples_);
  environment.files = std::move(data.files);
  environment.provide_data = std::move(data.provide);
  // A store that is not kept would be loaded again if the system did not start on it.
  if (system().is_persistent) {
    environment.store = {.folder = folder() / "store", .is_kept = true, .inputs = [] {
                           return std::map<std::string, std::string>();
                         }};
  }
  return environment;
}

std::string TrialData::employees_as(std::string_view variable) const {
  if (dataset_) return fmt::format("?{} a <{}Employee> .", variable, vocabulary);
  // Two short lists keep the query within what a URL can hold.
  constexpr std::uint64_t side = 33;
  std::string digits;
  for (std::uint64_t digit = 0; digit < side; ++digit) digits += std::to_string(digit) + ' ';
  return fmt::format(
      "{{ VALUES ?{0}1 {{ {1}}} VALUES ?{0}2 {{ {1}}} BIND (?{0}1 * {2} + ?{0}2 AS ?{0}) "
      "FILTER (?{0} < {3}) }}",
      variable, digits, side, employees);
}

std::string TrialData::new_employee() {
  return fmt::format("<http://example.com/employee/new> a <{}Employee> .", vocabulary);
}

}  // namespace triplemill::jobs
