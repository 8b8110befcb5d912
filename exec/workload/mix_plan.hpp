// What the clients of a study with [mixes] ask, in which order, and what that comes to.
#pragma once

#include <map>

#include "exec/workload/workload.hpp"

namespace triplemill::exec {

struct Mixes {
  std::vector<std::size_t> clients{1};
  /// For each client. With a duration, it is how many mixes all clients go through in turn.
  std::size_t count = 10;
  std::size_t warmups = 1;
  std::uint64_t random_seed = 0;
  /// 0 unless the mixes are bounded by time.
  double duration_s = 0;
  bool is_shuffled = false;
  bool has_variants = false;
  /// How often a mix has the query. Those that are not named come once.
  std::map<std::string, std::size_t> weights;
};

struct MixPlan {
  /// No two are the same.
  std::vector<CheckedQuery> queries;
  /// Positions among them.
  std::vector<std::vector<std::uint32_t>> mixes;
};

/// The mixes with the numbers from `first` on. Each depends on its number alone.
MixPlan plan_mixes(const ScenarioData& data, const Mixes& mixes, std::size_t first,
                   std::size_t count);

/// Adds up the requests of all clients for the row `total`. A request that failed counts as taking
/// the whole time limit, so failing never raises a rate or lowers a latency.
class Throughput {
 public:
  Throughput(std::size_t clients, double timeout_s)
      : clients_(clients), timeout_ms_(1e3 * timeout_s) {}

  /// `scored` says how the request ended.
  void add(std::size_t client, std::uint32_t query, double time_ms, const Measurement& scored);
  /// Counts time in which the client was not waiting for the system.
  void add_pause(std::size_t client, double ms) { clients_[client].ms += ms; }
  [[nodiscard]] Measurement total(std::size_t requests_per_mix);

 private:
  struct Client {
    double ms = 0;
    double requests = 0;
    double answered = 0;
  };

  std::vector<Client> clients_;
  double timeout_ms_;
  std::vector<float> latencies_ms_;
  std::vector<bool> was_asked_;
  double wrong_ = 0;
};

}  // namespace triplemill::exec
