// One life of a system: its folder, ports and processes, from start to stop.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "exec/driver/other_nodes.hpp"
#include "exec/driver/status.hpp"
#include "exec/driver/step_runner.hpp"
#include "exec/driver/store.hpp"
#include "exec/process/pipe_feeder.hpp"
#include "exec/process/scratch.hpp"
#include "io/rdf/query_form.hpp"
#include "io/results/table.hpp"

namespace triplemill::exec {

inline constexpr std::string_view target_ontology_name = "target.nt";

struct ProvidedData {
  std::uint64_t lines = 0;
  /// Those of the files that are named pipes.
  std::vector<PipedFile> pipes;
};

/// What a rank gives a system to live on.
struct InstanceEnvironment {
  /// Emptied for each instance.
  io::Path folder;
  /// Kept between instances.
  io::Path tools;
  /// The folder with the files to load, and their names: the ontology, then the data.
  io::Path input;
  io::Strings files;
  Cores cores;
  Secrets secrets;
  /// The folder of an existing dataset.
  io::Path dataset;
  /// Puts the data's files into `input`, unless they are there. It is called only for a load.
  std::function<ProvidedData()> provide_data;
  /// Hears of the data's size, as soon as the data or a store has told it.
  std::function<void(std::uint64_t lines)> on_lines;
  /// An estimate of the data's size as N-Triples.
  double text_bytes = 0;
  /// What the system should size itself for. 0 stands for all that this process can have.
  double memory_bytes = 0;
  /// The same number if the system is stopped once it takes more, and otherwise 0.
  double budget_bytes = 0;
  /// Set for a persistent system.
  std::optional<StorePlace> store;
  /// True if the data will be changed. The system then runs on a copy of its store.
  bool gets_updates = false;
  /// The files of those so far, which are applied again after each start.
  io::Strings updates;
  NodePlace nodes;
};

/// A reply that has arrived whole but has not been read.
struct Reply {
  io::Path file;
  io::ResultFormat format;
  double time_ms = 0;
  double first_byte_ms = io::missing;
  /// The header by which the system said that it may have left rows out.
  std::string cut_notice;
  QueryPhases phases;
};

/// Whatever goes wrong with the system is thrown as a SystemFailure.
class Instance {
 public:
  /// With a store, the system's repository is the store's.
  Instance(const System& system, const InstanceEnvironment& environment, Meter& meter,
           std::string& log, const Store* store = nullptr);
  /// Kills whatever still runs.
  ~Instance();

  /// Returns the system's version, if it tells.
  std::string check();
  /// With `to_load`, a system that loads offline is only prepared, and `serve` does the rest.
  void start(Deadline deadline, bool to_load = false);
  /// Runs the steps of [start], unless they have run.
  void serve(Deadline deadline);
  /// Runs the load steps, and feeds the pipes meanwhile.
  void load(Deadline deadline);
  void run(const Steps& steps, Deadline deadline);
  /// Applies the SPARQL Update of each file, and then reasons again.
  void update(const io::Strings& files, Deadline deadline);
  /// With these in place of the files to load.
  void run_on(const io::Strings& files, const Steps& steps, Deadline deadline);
  /// The reply goes to `file`, or to one that the next query replaces. Several threads may ask an
  /// endpoint at once; none of them `is_alone`, since the log cannot tell their phases apart.
  Reply ask(const std::string& query, double timeout_s, io::Path file = {}, bool is_alone = true);
  /// What `ask` sends to an endpoint.
  [[nodiscard]] HttpRequest request_for(const std::string& query) const;
  /// That of a reply to it which does not name its own.
  [[nodiscard]] io::ResultFormat usual_format(const std::string& query) const;
  /// The failure, or the crash behind it. Unless it `waits` a moment, it can miss one that is under
  /// way.
  SystemFailure diagnose(const SystemFailure& failure, bool waits = true);
  /// All is measured by now, so a failure is only a warning.
  void stop();
  /// Stops a system that has just loaded its store, which is whole only if this succeeds.
  void close_store(Deadline deadline);
  /// Makes the system's next reading of its repository and its input go to the disk.
  void drop_page_cache();
  /// Does this node's part of what all nodes of the system do. Returns the size that is asked for.
  double carry_out(const NodeOrder& order);

  [[nodiscard]] std::vector<ListeningAddress> addresses() const {
    return listening_addresses(meter_.processes());
  }
  /// Those that other machines can reach.
  [[nodiscard]] io::Strings open_addresses() const;
  [[nodiscard]] bool is_isolated() const { return runner_.is_isolated(); }

  /// Of the data that it was given.
  [[nodiscard]] std::uint64_t lines() const { return data_.lines; }

  // Each of these is NaN where it cannot be known.
  double repository_bytes();
  /// What the system says it uses of the repository, or else the same.
  double used_bytes();
  [[nodiscard]] double peak_memory_bytes() const;
  [[nodiscard]] Usage usage() const { return meter_.usage(); }
  [[nodiscard]] double cpu_ms() const;
  [[nodiscard]] double cpu_ms_since(double earlier_cpu_ms) const;

  [[nodiscard]] const Bindings& bindings() const { return runner_.bindings(); }
  /// Relative to the instance's folder.
  [[nodiscard]] io::Path path_of(const Template& name) const;

 private:
  struct Server {
    std::unique_ptr<Process> process;
    io::Path output;
  };

  [[nodiscard]] Bindings bindings_for(const std::string& query) const;
  [[nodiscard]] HttpRequest request_for(const Bindings& bindings, io::QueryForm form) const;
  Reply ask_endpoint(const Bindings& bindings, io::QueryForm form, const io::Path& file,
                     Deadline deadline);
  Reply ask_command(Bindings bindings, io::QueryForm form, const io::Path& file, Deadline deadline);
  void isolate();
  void set_up(Deadline deadline);
  /// Returns the sum of the nodes' results.
  double everywhere(const NodeOrder& order);
  void run_here(const Step& step, const Bindings& bindings, Deadline deadline);
  void run_stop_steps();
  [[nodiscard]] SystemFailure over_budget() const;

  const System& system_;
  io::Path folder_;
  io::Path tools_;
  NodePlace nodes_;
  ProvidedData data_;
  Meter& meter_;
  std::string& log_;
  std::array<Port, 3> ports_;
  StepRunner runner_;
  std::vector<Server> servers_;
  /// True while a system that loads offline waits for `serve`.
  bool is_offline_ = false;
};

struct Availability {
  bool is_usable = false;
  std::string version;
  /// Why it is not usable.
  std::string problem;
};

Availability check_system(const System& system);

}  // namespace triplemill::exec
