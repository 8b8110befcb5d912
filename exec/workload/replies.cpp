#include "exec/workload/replies.hpp"

#include "exec/workload/session.hpp"
#include "io/base/log.hpp"

namespace triplemill::exec {
namespace {

// Without expected answers a reply is still read to its end, and any sign of a cut counts.
void count_rows(const Reply& reply, Measurement& row) {
  double rows = 0;
  io::read_results(reply.file, reply.format, {}, [&](io::Row) { ++rows; });
  row.set("rows", rows);
  if (!reply.cut_notice.empty())
    throw SystemFailure(Status::truncated, "the system cut the reply: " + reply.cut_notice);
}

void compare_rows(const Reply& reply, ExpectedAnswers& expected, Measurement& row) {
  const Score score = expected.score(reply.file, reply.format);
  row.set_counts(score);
  // Both signs also come with whole replies, so they count only when rows are missing.
  if (score.completeness() < 1 && !reply.cut_notice.empty()) {
    throw SystemFailure(Status::truncated, "the system cut the reply: " + reply.cut_notice);
  }
  if (score.completeness() < 1 && score.lacks_line_end) {
    throw SystemFailure(Status::truncated, "the reply stops within a line");
  }
  row.set_quality(score);
  if (score.misplaced_rows > 0) {
    row.message = io::counted(score.misplaced_rows, "right row") + " out of order";
  }
  if (!expected.is_lower_bound()) return;
  row.values.erase("soundness");  // The other rows may be right or wrong.
  row.is_lower_bound = true;
  row.message = "checked only against a lower bound of the answers";
}

Expectation ask_reference(Session& session, const CheckedQuery& query, double timeout_s,
                          const io::Path& file) {
  Instance* instance = session.instance();
  if (instance == nullptr) throw session.cannot_load();
  try {
    const Reply reply = instance->ask(query.text, timeout_s, file);
    if (!reply.cut_notice.empty())
      throw SystemFailure(Status::truncated, "it cut the reply: " + reply.cut_notice);
    // Read now, so that a bad reply of the reference is not blamed on another system.
    const io::Strings variables =
        io::read_results(reply.file, reply.format, {}, [](io::Row) {}).variables;
    if (query.expectation.is_lower_bound &&
        ExpectedAnswers(query.expectation).score(reply.file, reply.format).completeness() < 1) {
      throw SystemFailure(Status::error, "it misses an answer that is known to be right");
    }
    const auto rows = [reply, variables](const io::RowSink& sink) {
      io::read_results(reply.file, reply.format, variables, sink);
    };
    return {variables, rows, query.expectation.is_ordered};
  } catch (const SystemFailure& failure) {
    throw SystemFailure(failure.status, query.name + ": " + instance->diagnose(failure).what());
  } catch (const io::BadResults& bad) {
    throw SystemFailure(Status::malformed, query.name + ": " + bad.what());
  }
}

}  // namespace

void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row) {
  try {
    expected.is_known() ? compare_rows(reply, expected, row) : count_rows(reply, row);
  } catch (const io::BadResults& bad) {
    throw SystemFailure(bad.cut_short ? Status::truncated : Status::malformed,
                        fmt::format("bad reply: {}", bad.what()));
  }
  row.set("time_ms", reply.time_ms);
  row.set("first_byte_ms", reply.first_byte_ms);
  row.set("traverse_ms", reply.time_ms - reply.first_byte_ms);
  row.set("reply_bytes", static_cast<double>(file_size(reply.file)));
  for (const auto& [column, value] : reply.phases) row.set(io::MeasureId::named(column), value);
  for (const char* phase : {"rewrite_ms", "unfold_ms"}) {
    if (reply.phases.contains(phase))
      row.values["rewrite_unfold_weight"] += reply.phases.at(phase) / reply.time_ms;
  }
}

void take_reference_answers(const Reference& reference, ScenarioData& data, std::uint64_t epoch,
                            std::vector<CheckedQuery>& queries) {
  const auto& [system, options, parent] = reference;
  const io::Path folder = parent / fmt::format("epoch-{}", epoch);
  io::make_folder(folder);
  const StagedEpoch staged = data.stage(system, epoch);
  Session session(system, staged.environment, options);
  io::Strings failures;
  for (CheckedQuery& query : queries) {
    try {
      query.expectation = ask_reference(session, query, options.load_timeout_s,
                                        folder / std::to_string(&query - queries.data()));
    } catch (const SystemFailure& failure) {
      if (!query.expectation.is_lower_bound) throw;
      failures.emplace_back(failure.what());
      if (is_costly(failure.status)) session.recover();
    }
  }
  session.finish();
  if (failures.empty()) return;
  io::warn(
      "the reference {} failed on {} of {} queries, whose expected answers are only lower bounds "
      "({})",
      system.name, failures.size(), queries.size(), failures[0]);
}

}  // namespace triplemill::exec
