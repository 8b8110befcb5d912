#include "exec/workload/timed_mixes.hpp"

#include <ctime>
#include <deque>
#include <set>

#include "exec/driver/connection_pool.hpp"
#include "exec/workload/reference.hpp"
#include "exec/workload/replies.hpp"
#include "io/base/log.hpp"

namespace triplemill::exec {
namespace {

constexpr std::size_t most_rows_of_a_query = 200;
constexpr double busy_client_share = 0.9;

double thread_cpu_ms() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) / 1e6;
}

/// One way in which requests for one query have ended: with some bytes, or with some failure.
struct Ending {
  std::uint32_t query;
  std::optional<SystemFailure> failure;
  Reply reply;
};

struct Request {
  std::uint32_t client;
  std::uint32_t ending;
  float time_ms = 0;
  float first_byte_ms = 0;
};

class TimedRun {
 public:
  TimedRun(Session& session, const System& system, const MixPlan& plan, std::size_t clients,
           const RunOptions& options, io::Path folder)
      : session_(session),
        system_(system),
        plan_(plan),
        options_(options),
        folder_(std::move(folder)),
        clients_(clients) {
    make_empty_folder(folder_);
    for (std::size_t i = 0; i < clients; ++i) clients_[i].mix = i;
    for (const CheckedQuery& query : plan.queries)
      retries_.push_back(&by_name_.try_emplace(query.name, options).first->second);
  }

  /// A restart does not count against the time.
  void run(double duration_s, std::size_t most_mixes) {
    most_mixes_ = most_mixes;
    for (double left_s = duration_s; left_s > 0;) {
      Instance* instance = session_.instance();
      if (instance == nullptr) return fail_mix(session_.cannot_load());
      try {
        left_s -= run_until_trouble(*instance, left_s) / 1e3;
      } catch (const SystemFailure& failure) {
        return fail_mix(failure);
      }
      if (!needs_recovery_) return;
      session_.recover();
    }
  }

  Measurement record() {
    io::set_phase({"checking the replies"});
    const std::vector<Measurement> scored = score_endings();
    Throughput throughput(clients_.size(), options_.timeout_s);
    std::map<std::string, std::size_t> counts;
    for (const Request& request : requests_) {
      throughput.add(request.client, endings_[request.ending].query, request.time_ms,
                     scored[request.ending]);
      ++counts[scored[request.ending].group];
    }
    for (std::size_t i = 0; i < clients_.size(); ++i)
      throughput.add_pause(i, std::max(0.0, clients_[i].active_ms - clients_[i].waited_ms));
    add_sample(scored, counts);
    Measurement total = throughput.total(plan_.mixes[0].size());
    total.set("client_cpu_share", cpu_ms_ / elapsed_ms_);
    if (cpu_ms_ > busy_client_share * elapsed_ms_) {
      io::warn(
          "with {}, triplemill's own client was busy all the time, so {} may be faster than "
          "measured",
          io::counted(clients_.size(), "client"), system_.name);
    }
    return total;
  }

 private:
  struct Client {
    /// Each takes every n-th mix, and goes round the plan again at its end.
    std::size_t mix = 0;
    std::size_t step = 0;
    std::uint32_t query = 0;
    double active_ms = 0;
    double waited_ms = 0;
  };

  // Returns the milliseconds that it took.
  double run_until_trouble(Instance& instance, double left_s) {
    std::vector<std::string> encoded;
    encoded.reserve(plan_.queries.size());
    for (const CheckedQuery& query : plan_.queries)
      encoded.push_back(ConnectionPool::encode(instance.request_for(query.text)));
    ConnectionPool pool(instance.request_for(plan_.queries[0].text), clients_.size(),
                        options_.timeout_s, folder_, system_.query.cut_headers);
    needs_recovery_ = false;
    const double cpu_before = thread_cpu_ms();
    const auto start = Clock::now();
    const auto go_on = [&](std::size_t client) {
      const double ms = ms_since(start);
      if (!needs_recovery_ && ms < 1e3 * left_s && choose_query(client))
        return pool.send(client, encoded[clients_[client].query]);
      clients_[client].active_ms += ms;
    };
    for (std::size_t client = 0; client < clients_.size(); ++client) go_on(client);
    pool.run([&](const PooledResponse& response) {
      take(response, instance);
      go_on(response.connection);
    });
    cpu_ms_ += thread_cpu_ms() - cpu_before;
    elapsed_ms_ += ms_since(start);
    return ms_since(start);
  }

  // False if the client has nothing left to ask.
  bool choose_query(std::size_t number) {
    Client& client = clients_[number];
    while (client.mix < most_mixes_) {
      const std::vector<std::uint32_t>& mix = plan_.mixes[client.mix % plan_.mixes.size()];
      client.query = mix[client.step];
      if (++client.step == mix.size()) {
        client.step = 0;
        client.mix += clients_.size();
      }
      if (!retries_[client.query]->has_given_up()) return true;
      add_failure(number, client.query, RetryPolicy::given_up());
      if (std::ranges::all_of(by_name_,
                              [](const auto& entry) { return entry.second.has_given_up(); }))
        break;
    }
    return false;
  }

  void add_failure(std::size_t client, std::uint32_t query, const SystemFailure& failure) {
    const auto [place, is_new] = failures_.try_emplace({query, failure.status}, endings_.size());
    if (is_new) endings_.push_back({query, failure});
    requests_.push_back({static_cast<std::uint32_t>(client), place->second});
  }

  // So that each query has a row that says why it was not measured.
  void fail_mix(const SystemFailure& failure) {
    for (const std::uint32_t query : plan_.mixes[0]) add_failure(0, query, failure);
  }

  void take(const PooledResponse& response, Instance& instance) {
    Client& client = clients_[response.connection];
    client.waited_ms += response.last_byte_ms;
    if (response.failure) return take_failure(response, *response.failure, instance);
    if (!needs_recovery_) retries_[client.query]->record(Status::ok);
    const auto [place, is_new] = replies_.try_emplace(
        {client.query, response.body_hash, response.notice.empty()}, endings_.size());
    if (is_new) {
      const io::Path file = folder_ / std::to_string(endings_.size());
      response.move_body_to(file);
      endings_.push_back(
          {client.query,
           std::nullopt,
           {.file = file,
            .format = io::result_format_of(response.content_type)
                          .value_or(instance.usual_format(plan_.queries[client.query].text)),
            .cut_notice = response.notice}});
    }
    requests_.push_back({static_cast<std::uint32_t>(response.connection), place->second,
                         static_cast<float>(response.last_byte_ms),
                         static_cast<float>(response.first_byte_ms)});
  }

  void take_failure(const PooledResponse& response, SystemFailure failure, Instance& instance) {
    const std::uint32_t query = clients_[response.connection].query;
    // Looking for a crash takes a moment, in which all other clients would seem slow. A server that
    // has sent an error is alive.
    failure = instance.diagnose(failure, /*waits=*/!needs_recovery_ && !response.is_whole);
    // One crash fails every client that is asking, and counts against the first one's query alone.
    if (!needs_recovery_) retries_[query]->record(failure.status);
    needs_recovery_ = needs_recovery_ || is_costly(failure.status);
    add_failure(response.connection, query, failure);
  }

  // In the order of the queries, so that only one's expected answers are in memory.
  std::vector<Measurement> score_endings() const {
    std::multimap<std::uint32_t, std::size_t> by_query;
    for (std::size_t i = 0; i < endings_.size(); ++i) by_query.emplace(endings_[i].query, i);
    std::vector<Measurement> scored(endings_.size());
    for (auto next = by_query.begin(); next != by_query.end();) {
      const std::uint32_t position = next->first;
      const CheckedQuery& query = plan_.queries[position];
      ExpectedAnswers expected(expectation_for(query, system_));
      for (; next != by_query.end() && next->first == position; ++next) {
        const Ending& ending = endings_[next->second];
        Measurement& row = scored[next->second] = {.group = query.name};
        try {
          ending.failure ? row.fail(*ending.failure) : score_reply(ending.reply, expected, row);
        } catch (const SystemFailure& failure) {
          row.fail(failure);
        }
      }
    }
    return scored;
  }

  // Evenly spaced requests of each query, and its first of each kind of flaw, which must not be
  // missed.
  void add_sample(const std::vector<Measurement>& scored,
                  const std::map<std::string, std::size_t>& counts) {
    std::map<std::string, std::size_t> seen;
    std::set<std::pair<std::string, std::string>> flaws, kept;
    for (const Request& request : requests_) {
      const Measurement& ending = scored[request.ending];
      const std::size_t number = seen[ending.group]++;
      const std::size_t spacing = (counts.at(ending.group) - 1) / most_rows_of_a_query + 1;
      const bool is_new_flaw = (!ending.is_ok() || ending.is_wrong()) &&
                               flaws.emplace(ending.group, ending.status).second;
      // Systems are checked against each other by the replies that their rows name.
      const bool is_new_reply =
          !ending.reply.empty() && kept.emplace(ending.group, ending.reply).second;
      if (number % spacing != 0 && !is_new_flaw && !is_new_reply) continue;
      Measurement row = ending;
      row.run = static_cast<std::int64_t>(number + 1);
      if (row.is_ok()) {
        row.set("time_ms", request.time_ms);
        row.set("first_byte_ms", request.first_byte_ms);
        row.set("traverse_ms", request.time_ms - request.first_byte_ms);
      }
      session_.add(std::move(row));
    }
  }

  Session& session_;
  const System& system_;
  const MixPlan& plan_;
  const RunOptions& options_;
  io::Path folder_;
  std::vector<Client> clients_;
  std::size_t most_mixes_ = 0;
  std::map<std::string, RetryPolicy> by_name_;
  /// One for each of the plan's queries.
  std::vector<RetryPolicy*> retries_;
  bool needs_recovery_ = false;

  std::deque<Request> requests_;
  std::vector<Ending> endings_;
  /// These two hold positions among the endings.
  std::map<std::tuple<std::uint32_t, std::uint64_t, bool>, std::uint32_t> replies_;
  std::map<std::pair<std::uint32_t, Status>, std::uint32_t> failures_;
  double cpu_ms_ = 0;
  double elapsed_ms_ = 0;
};

}  // namespace

Measurement run_timed_mixes(Session& session, const System& system, const MixPlan& timed,
                            const MixPlan& warmups, std::size_t clients, const Mixes& mixes,
                            const RunOptions& options, const io::Path& folder) {
  if (mixes.warmups > 0) {
    io::set_phase({"warming up"});
    TimedRun(session, system, warmups, clients, options, folder)
        .run(HUGE_VAL, mixes.warmups * clients);
  }
  io::set_phase({"running the mixes", fmt::format("{} s in all", mixes.duration_s)});
  TimedRun run(session, system, timed, clients, options, folder);
  run.run(mixes.duration_s, SIZE_MAX);
  return run.record();
}

}  // namespace triplemill::exec
