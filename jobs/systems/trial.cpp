#include "jobs/systems/trial.hpp"

#include "exec/workload/replies.hpp"
#include "exec/workload/session.hpp"
#include "io/text/display.hpp"
#include "jobs/systems/trial_data.hpp"

namespace triplemill::jobs {
namespace {

using exec::Status;
using exec::SystemFailure;
using enum Finding::Result;

constexpr double trial_timeout_s = 30;
constexpr double large_timeout_s = 120;
constexpr double short_timeout_s = 2;
constexpr std::uint64_t employees = TrialData::employees;

struct Verdict {
  Finding::Result result;
  std::string detail;
};

struct Table {
  exec::Reply reply;
  std::uint64_t rows = 0;
  std::string first_value;
};

class Trial {
 public:
  explicit Trial(const TrialData& data)
      : data_(data),
        system_(data.system()),
        environment_(data.stage()),
        session_(system_, environment_, options_) {}

  std::string run(const std::function<void(const Finding&)>& report) {
    const Verdict loaded = check_loading();
    report({"loading", loaded.result, loaded.detail});
    const std::array<std::pair<const char*, Verdict (Trial::*)()>, 7> checks{
        {{"known answers", &Trial::check_answers},
         {"addresses", &Trial::check_addresses},
         {"large reply", &Trial::check_large_reply},
         {"result cache", &Trial::check_cache},
         {"timeout", &Trial::check_timeout},
         {"restart", &Trial::check_restart},
         {"update", &Trial::check_update}}};
    for (const auto& [name, check] : checks) {
      const Verdict verdict = attempt(check);
      report({name, verdict.result, verdict.detail});
    }
    return session_.finish().log;
  }

 private:
  Verdict attempt(Verdict (Trial::*check)()) {
    if (is_down_) return {not_tried, "the system is not running"};
    try {
      return (this->*check)();
    } catch (const SystemFailure& failure) {
      return {failed, failure.what()};
    }
  }

  exec::Instance& instance() {
    exec::Instance* running = session_.instance();
    is_down_ = running == nullptr;
    if (running != nullptr) return *running;
    // The advice on removing a kept store does not hold for ours.
    const std::string cause = session_.cannot_load().what();
    throw SystemFailure(Status::error, cause.substr(0, cause.find("; if its kept store")));
  }

  exec::Reply ask(const std::string& query, double timeout_s) {
    exec::Instance& running = instance();
    try {
      return running.ask(query, timeout_s);
    } catch (const SystemFailure& failure) {
      const SystemFailure cause = running.diagnose(failure);
      if (exec::is_costly(cause.status)) session_.recover();
      throw SystemFailure(cause);
    }
  }

  Table select(const std::string& query, const io::Strings& columns, double timeout_s) {
    Table table{ask(query, timeout_s)};
    try {
      exec::read_reply(table.reply.file, table.reply.format, io::QueryForm::select, columns,
                       [&](io::Row row) {
                         if (table.rows++ == 0) table.first_value = row[0].value;
                       });
    } catch (const io::BadResults& bad) {
      throw SystemFailure(Status::malformed, fmt::format("bad reply: {}", bad.what()));
    }
    return table;
  }

  std::uint64_t count_employees() {
    const std::string query = fmt::format("SELECT DISTINCT ?a {{ {} }}", data_.employees_as("a"));
    return select(query, {"a"}, trial_timeout_s).rows;
  }

  [[nodiscard]] std::string pairs() const {
    return data_.employees_as("a") + ' ' + data_.employees_as("b");
  }

  Verdict check_loading() {
    if (data_.description().empty())
      return {not_tried, "it has no [load] steps, so the queries below need no data"};
    const exec::Measurement& load = *session_.earlier({io::RowKind::load});
    is_down_ = !load.is_ok();
    if (is_down_) return {failed, load.message};
    return {passed, data_.description() +
                        (load.has("load_ms") ? " in " + io::duration(load.get("load_ms")) : "")};
  }

  Verdict check_answers() {
    io::Strings wrong;
    io::Strings slow;
    for (const exec::CheckedQuery& query : data_.queries()) {
      try {
        exec::ExpectedAnswers expected(query.expectation);
        exec::Measurement row;
        exec::score_reply(ask(query.text, trial_timeout_s), expected, row);
        if (!row.is_wrong()) continue;
        wrong.push_back(fmt::format("{} has {} of its {}", query.name, row.get("correct_rows"),
                                    io::counted(std::llround(row.get("expected_rows")), "row")));
        if (const std::string& sample = row.surplus_sample; !sample.empty())
          wrong.back() += ", and others such as " + sample.substr(0, sample.find('\t'));
      } catch (const SystemFailure& failure) {
        failure.status == Status::timeout
            ? slow.push_back(query.name)
            : wrong.push_back(fmt::format("{}: {}", query.name, failure.what()));
      }
    }
    const std::size_t all = data_.queries().size();
    const std::size_t right = all - wrong.size() - slow.size();
    const std::string score = fmt::format("{} of {} right", right, all);
    if (!wrong.empty()) return {failed, score + "; " + io::excerpt(io::join(wrong, "; "), 400)};
    if (slow.empty()) return {passed, score};
    return {right == 0 ? failed : warning,
            fmt::format("{}; no reply to {} within {} s", score, io::join(slow), trial_timeout_s)};
  }

  Verdict check_addresses() {
    if (system_.is_external()) return {not_tried, "triplemill does not start it"};
    if (const io::Strings open = instance().open_addresses(); !open.empty()) {
      return {failed, fmt::format("other machines can reach {}; bind it to 127.0.0.1, or write "
                                  "listens = \"everywhere\" in its file",
                                  io::join(open))};
    }
    io::Strings all;
    for (const exec::ListeningAddress& address : instance().addresses())
      all.push_back(address.text);
    return {passed, (all.empty() ? "no TCP port" : io::join(all)) +
                        (instance().is_isolated() ? ", in a network namespace of its own" : "")};
  }

  Verdict check_large_reply() {
    constexpr std::uint64_t expected = employees * employees;
    // Or rows that never were in the store would be taken for a cut.
    if (count_employees() < employees) return {not_tried, "it lacks some of the data"};
    try {
      const Table table = select("SELECT ?a ?b { " + pairs() + " }", {"a", "b"}, large_timeout_s);
      const std::string rows = io::grouped(table.rows);
      if (table.rows >= expected)
        return {passed, fmt::format("{} rows in {}", rows, io::duration(table.reply.time_ms))};
      const std::string cut = fmt::format("it gave {} of {} rows", rows, io::grouped(expected));
      if (table.reply.cut_notice.empty())
        return {failed, cut + " and did not say so; it may have a limit on rows"};
      return {warning, fmt::format("{} and said so ({}); a study records that as truncated", cut,
                                   table.reply.cut_notice)};
    } catch (const SystemFailure& failure) {
      // A study would record this too, so nothing would be wrong in silence.
      return {warning,
              fmt::format("it did not give {} rows: {}", io::grouped(expected), failure.what())};
    }
  }

  // Each query is new, costly, and has no rows. Warming up can speed up the first, but not all.
  Verdict check_cache() {
    constexpr double cached_share = 0.2;
    if (system_.caches_results)
      return {warning, "its file says that it has one; a study that repeats a query warns of it"};
    std::string times;
    for (int variant = 1; variant <= 3; ++variant) {
      const std::string query = fmt::format(
          "SELECT ?a ?b {{ {{ SELECT ?b {{ {} }} LIMIT 250 }} {} "
          "FILTER (STRENDS(CONCAT(STR(?a), STR(?b)), \"trial {}\")) }}",
          data_.employees_as("b"), data_.employees_as("a"), io::random_hex(8));
      try {
        const double first_ms = ask(query, trial_timeout_s).time_ms;
        const double second_ms = ask(query, trial_timeout_s).time_ms;
        times = fmt::format("a query took {}, and then {}", io::duration(first_ms),
                            io::duration(second_ms));
        if (second_ms > cached_share * first_ms) return {passed, times};
      } catch (const SystemFailure& failure) {
        return {warning, fmt::format("the query that would show one failed: {}", failure.what())};
      }
    }
    return {failed, times + "; turn its cache off, or repeated runs time only the cache"};
  }

  Verdict check_timeout() {
    if (system_.is_external())
      return {not_tried, "triplemill could not end a query that keeps it busy"};
    const std::string query = fmt::format(
        "SELECT (COUNT(*) AS ?n) {{ {} {} {} FILTER (CONCAT(STR(?a), STR(?b), STR(?c), STR(?d)) "
        "!= \"trial\") }}",
        pairs(), data_.employees_as("c"), data_.employees_as("d"));
    const std::uint64_t members = count_employees();
    const std::uint64_t expected = members * members * members * members;
    try {
      const Table table = select(query, {"n"}, short_timeout_s);
      if (io::parse_number(table.first_value).value_or(0) >= static_cast<double>(expected))
        return {not_tried, "it finished the query that was to outlast the time limit"};
      if (!table.reply.cut_notice.empty())
        return {warning, "it stopped a long query itself: " + table.reply.cut_notice};
      return {failed,
              fmt::format("it gave {} as a count of {}, and did not say that it had stopped early; "
                          "turn its own time limit off",
                          table.rows == 0 ? "no row" : io::excerpt(table.first_value, 30),
                          io::grouped(expected))};
    } catch (const SystemFailure& failure) {
      if (failure.status != Status::timeout)
        return {warning, fmt::format("it gave up a long query itself: {}", failure.what())};
      return {passed, fmt::format("it was stopped in a long query after {} s", short_timeout_s)};
    }
  }

  Verdict check_restart() {
    if (!system_.has_server()) return {not_tried, "triplemill starts no server for it"};
    session_.recover();
    const auto start = exec::Clock::now();
    instance();
    const std::string time = io::duration(exec::ms_since(start));
    if (const std::uint64_t found = count_employees(); found != employees) {
      return {failed, fmt::format("after a kill it has {} of {} employees{}", found, employees,
                                  system_.is_persistent ? "; is it really persistent?" : "")};
    }
    return {passed,
            fmt::format("after a kill it {} in {}",
                        system_.is_persistent ? "started on its store" : "loaded again", time)};
  }

  Verdict check_update() {
    if (system_.update.empty()) return {not_tried, "it has no [update] steps"};
    if (data_.description().empty()) return {not_tried, "its data is not the trial's to change"};
    const std::uint64_t before = count_employees();
    for (const auto& [verb, expected] : {std::pair{"INSERT", before + 1}, {"DELETE", before}}) {
      const io::Path file = environment_.input / fmt::format("{}.ru", verb);
      io::write_bytes(file, fmt::format("{} DATA {{ {} }}\n", verb, TrialData::new_employee()));
      instance().update({file}, exec::in_seconds(options_.load_timeout_s));
      if (const std::uint64_t found = count_employees(); found != expected) {
        return {failed,
                fmt::format("after {} DATA a query has {} rows, not {}", verb, found, expected)};
      }
    }
    return {passed, "an insertion and a deletion took effect"};
  }

  const TrialData& data_;
  const exec::System& system_;
  exec::RunOptions options_{.load_timeout_s = 300};
  exec::InstanceEnvironment environment_;
  exec::Session session_;
  bool is_down_ = false;
};

}  // namespace

std::string run_trial(const TrialData& data, const std::function<void(const Finding&)>& report) {
  return Trial(data).run(report);
}

}  // namespace triplemill::jobs
