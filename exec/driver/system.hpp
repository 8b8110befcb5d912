// What a system file says: how to start, load, query and stop one RDF system.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "exec/driver/placeholders.hpp"
#include "exec/driver/query_phases.hpp"
#include "io/codec/compression.hpp"
#include "io/rdf/sparql_results.hpp"
#include "io/text/toml.hpp"

namespace triplemill::exec {

using Templates = std::map<std::string, Template>;

/// A command, or else an HTTP request.
struct Step {
  std::vector<Template> command;
  Template url;
  std::string method;
  Templates headers;
  /// The command's standard input, or the request's body.
  Template input;
  /// A file to send as the request's body.
  Template upload;
  /// A file in which to keep the standard output, or the body of the response.
  Template save_as;
  /// Regular expressions: one line of the output must match the first, and none the second.
  std::string expect;
  std::string fail_on;
  /// With either of these the command is a server, which stays once this shows it ready.
  std::string ready_log;
  Template ready_url;
  /// On which nodes of a multi-node system it runs.
  enum class On { first, each, others };
  On on = On::first;
  /// Tells it from the system's other steps, on every node alike.
  std::size_t number = 0;

  [[nodiscard]] bool is_server() const { return !ready_log.empty() || !ready_url.empty(); }
  [[nodiscard]] bool repeats_for_each_file() const;
  [[nodiscard]] bool runs_on(std::size_t node) const {
    return on == On::each || (on == On::first) == (node == 0);
  }
};

using Steps = std::vector<Step>;

struct QueryMethod {
  Step step;
  /// What is sent for a {query}.
  Template text;
  /// Further fields of the protocol's form.
  Templates parameters;
  io::ResultFormat format = io::ResultFormat::json;
  /// Where a command leaves the reply, if not on its standard output.
  Template output;
  /// Response headers by which the system admits that it may have cut the reply.
  io::Strings cut_headers;
  PhasePatterns phases = default_phase_patterns();
};

/// How a system does the steps of data exchange that loading and reasoning do not cover.
struct ExchangeMethod {
  /// What is written to the file of each query.
  Template text;
  /// In `queries`, the files are those of the queries.
  Steps load, queries, unload;
  /// Where unloading leaves the target, as N-Triples.
  Template output;
};

/// Which shards the nodes of a multi-node system get: each its share, each all, or the first all.
enum class Shards { share, all, first };

/// How `systems --install` gets a system.
struct Installation {
  /// It exists only once the steps have succeeded.
  io::Path folder;
  Steps steps;
};

struct System {
  std::string name;
  std::string description;
  /// What the user wrote to define it. A journal is resumed only for the same text.
  std::string identity;
  /// Every key and its value, also those of a preset that it extends.
  std::map<std::string, std::string> definition;
  /// Those of its entries that are the checksums of a preset's programs.
  std::map<std::string, std::string> helpers;
  /// True if it is a preset or extends one, so that a release can change it.
  bool uses_preset = false;
  io::Strings reasoners;
  std::string reasoning;

  /// Succeeds where the system is usable; `expect` then finds its version.
  std::optional<Step> check;
  std::string install_hint;
  std::optional<Installation> installation;

  /// True if it cannot be bound to loopback, and so runs in a network namespace.
  bool listens_everywhere = false;
  /// True if the study lets other machines reach its ports, where that cannot be helped.
  bool may_open_ports = false;
  /// True if it has a cache of results that cannot be turned off.
  bool caches_results = false;
  /// True if `load` runs before `start`.
  bool loads_offline = false;

  /// The forms of N-Triples that it reads. Where a dataset has none of them, it gets the first.
  std::vector<io::Compression> compressions{io::Compression::none};
  /// True if it loads integer triples and their dictionary in place of N-Triples.
  bool reads_integers = false;
  /// True if named pipes can stand in for its plain files, which only `load` then reads.
  bool reads_pipes = false;
  /// True if loading leaves all in the repository, where a later start finds it.
  bool is_persistent = false;
  /// True if what the reasoner's steps do is lost when the system stops.
  bool reasons_in_memory = false;
  /// True if the reasoner sets a variable on which the store depends.
  bool reasoner_shapes_store = false;
  /// Not so a system that reads the dataset in another way, such as from a database.
  bool needs_triples = true;
  /// True if it runs on as many nodes as the study gives it.
  bool is_multi_node = false;
  Shards shards = Shards::share;
  Templates environment;
  /// Written into the instance's folder before it starts.
  Templates files;
  /// Run once on each rank; what they leave in {tools} is kept for later scenarios.
  Steps prepare;
  Steps start, load, reason, reason_target, stop;
  /// They apply the SPARQL Update in {file}. Without them it is loaded anew for each epoch.
  Steps update;
  QueryMethod query;
  std::optional<ExchangeMethod> exchange;
  /// The folder whose size is that of the repository.
  Template repository;
  /// Its `expect` finds how many bytes of the repository are in use.
  std::optional<Step> used_bytes;
  /// A regular expression for the last words of a system that has filled a heap of its own.
  std::string out_of_memory;
  Template user, password, token;

  /// Every placeholder in use, those of the environment (env.NAME) included.
  std::set<std::string> placeholders;
  /// The folders that {here} stands for.
  std::set<io::Path> homes;

  [[nodiscard]] bool has_server() const;
  /// Someone else runs it, so all ranks would talk to the same instance.
  [[nodiscard]] bool is_external() const { return !has_server() && !query.step.url.empty(); }
  [[nodiscard]] bool answers_queries() const {
    return !query.step.url.empty() || !query.step.command.empty();
  }
  [[nodiscard]] bool reads_files() const;
  /// True if each query is a command that is given the data, so that its time includes loading.
  [[nodiscard]] bool loads_for_each_query() const;
  /// Its name, without any reasoning that leaves no trace in the store.
  [[nodiscard]] std::string store_name() const;
  /// Stands for that name and for all steps and files that decide what a load leaves on disk.
  [[nodiscard]] std::string store_checksum() const;
  /// The checksums of what else those steps may depend on: files in {here}, and the programs of a
  /// preset. An environment variable that they name has an empty text.
  [[nodiscard]] std::map<std::string, std::string> store_inputs() const;
};

/// `root` has any `extends` resolved already.
System parse_system(const io::TomlNode& root);

}  // namespace triplemill::exec
