#include "exec/workload/replies.hpp"

#include "exec/check/kept_replies.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::exec {
namespace {

// Without expected answers a reply is still read to its end, and any sign of a cut counts.
void count_rows(const Reply& reply, const Expectation& asked, Measurement& row) {
  const ReplyDigest digest = digest_reply(reply.file, reply.format, asked.form);
  row.set("rows", static_cast<double>(digest.rows));
  if (!reply.cut_notice.empty())
    throw SystemFailure(Status::truncated, "the system cut the reply: " + reply.cut_notice);
  if (!asked.replies_folder.empty())
    row.reply = keep_reply(asked.replies_folder, asked.query, reply.file, reply.format, digest);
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
  row.set_quality(score, expected.expectation());
}

void judge(const Reply& reply, ExpectedAnswers& expected, Measurement& row) {
  try {
    expected.is_known() ? compare_rows(reply, expected, row)
                        : count_rows(reply, expected.expectation(), row);
    if (expected.expectation().form == io::QueryForm::ask && row.message.empty())
      row.message = row.get("rows") > 0 ? "the answer is true" : "the answer is false";
  } catch (const io::BadResults& bad) {
    throw SystemFailure(bad.cut_short ? Status::truncated : Status::malformed,
                        fmt::format("bad reply: {}", bad.what()));
  }
}

void set_times(const Reply& reply, Measurement& row) {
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

}  // namespace

void score_reply(const Reply& reply, ExpectedAnswers& expected, Measurement& row) {
  judge(reply, expected, row);
  set_times(reply, row);
}

void ReplyScorer::score(const Reply& reply, Measurement& row) {
  constexpr std::size_t most_remembered = 100;
  const std::string key =
      fmt::format("{} {} {} {}", io::checksum_of_file(reply.file), file_size(reply.file),
                  static_cast<int>(reply.format), reply.cut_notice);
  if (const auto known = scores_.find(key); known != scores_.end()) {
    Measurement same = known->second;
    same.group = row.group;
    same.run = row.run;
    row = std::move(same);
  } else {
    judge(reply, expected_, row);
    if (scores_.size() < most_remembered) scores_.emplace(key, row);
  }
  set_times(reply, row);
}

}  // namespace triplemill::exec
