#include "exec/workload/mix_plan.hpp"

#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

// Sorting by a hash gives the same order with every standard library.
void shuffle(std::vector<std::uint32_t>& mix, std::uint64_t random_seed, std::size_t number) {
  std::vector<std::pair<std::uint64_t, std::uint32_t>> keyed;
  keyed.reserve(mix.size());
  for (const std::uint32_t query : mix)
    keyed.emplace_back(io::hash(fmt::format("{} {} {}", random_seed, number, keyed.size())), query);
  std::ranges::sort(keyed);
  for (std::size_t i = 0; i < mix.size(); ++i) mix[i] = keyed[i].second;
}

}  // namespace

MixPlan plan_mixes(const ScenarioData& data, const Mixes& mixes, std::size_t first,
                   std::size_t count) {
  // Each time that a mix has a query, it gets values of its own.
  std::size_t draws = 1;
  for (const auto& [name, weight] : mixes.weights) draws = std::max(draws, weight);
  const std::size_t at_once = std::max<std::size_t>(1, 1000 / draws);
  MixPlan plan;
  plan.mixes.resize(count);
  std::map<std::string, std::uint32_t> positions;
  for (std::size_t done = 0; done < count; done += at_once) {
    const std::size_t sets = std::min(at_once, count - done) * draws;
    std::vector<CheckedQuery> drawn = data.queries(mixes.random_seed, (first + done) * draws, sets);
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      CheckedQuery& query = drawn[i];
      const std::size_t set = i / (drawn.size() / sets);
      const auto weight = mixes.weights.find(query.name);
      if (set % draws >= (weight == mixes.weights.end() ? 1 : weight->second)) continue;
      if (mixes.has_variants) data.vary(query, mixes.random_seed, (first + done) * draws + set);
      const auto [position, is_new] = positions.try_emplace(
          query.name + '\n' + query.text, static_cast<std::uint32_t>(plan.queries.size()));
      if (is_new) plan.queries.push_back(std::move(query));
      plan.mixes[done + set / draws].push_back(position->second);
    }
  }
  for (std::size_t i = 0; mixes.is_shuffled && i < count; ++i)
    shuffle(plan.mixes[i], mixes.random_seed, first + i);
  return plan;
}

void Throughput::add(std::size_t client, std::uint32_t query, double time_ms,
                     const Measurement& scored) {
  const bool is_answered = scored.is_ok();
  const double ms = is_answered ? time_ms : timeout_ms_;
  clients_[client].ms += ms;
  ++clients_[client].requests;
  if (is_answered) ++clients_[client].answered;
  if (is_answered && scored.is_wrong()) ++wrong_;
  latencies_ms_.push_back(static_cast<float>(ms));
  if (was_asked_.size() <= query) was_asked_.resize(query + 1);
  was_asked_[query] = true;
}

Measurement Throughput::total(std::size_t requests_per_mix) {
  Measurement total{io::RowKind::total};
  const auto requests = static_cast<double>(latencies_ms_.size());
  double answered = 0;
  for (const Client& client : clients_) {
    if (client.requests == 0) continue;
    answered += client.answered;
    total.values["queries_per_s"] += 1e3 * client.answered / client.ms;
    total.values["mixes_per_hour"] +=
        3.6e6 * client.requests / static_cast<double>(requests_per_mix) / client.ms;
  }
  total.set("requests", requests);
  total.set("distinct_requests",
            static_cast<double>(std::count(was_asked_.begin(), was_asked_.end(), true)));
  total.set("failed_requests", requests - answered);
  total.set("wrong_requests", wrong_);
  if (latencies_ms_.empty()) return total;
  // By the nearest rank, so each is a latency that was measured.
  const auto percentile = [&](double percent) {
    const auto at = latencies_ms_.begin() +
                    static_cast<std::ptrdiff_t>(std::ceil(percent * requests / 100) - 1);
    std::ranges::nth_element(latencies_ms_, at);
    return static_cast<double>(*at);
  };
  total.set("latency_p50_ms", percentile(50));
  total.set("latency_p95_ms", percentile(95));
  total.set("latency_p99_ms", percentile(99));
  return total;
}

}  // namespace triplemill::exec
