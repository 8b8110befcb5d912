#include "exec/check/agreement.hpp"

#include "exec/check/slices.hpp"
#include "io/rdf/sparql_text.hpp"

namespace triplemill::exec {
namespace {

using Verdict = Agreement::Verdict;

bool is_csv(const KeptReply& reply) { return reply.format == io::ResultFormat::csv; }

bool is_flawless(const Score& score) { return score.completeness() == 1 && score.soundness() == 1; }

/// The first reply is scored as if it were right, so only the second may be CSV.
class ReplyPair {
 public:
  ReplyPair(const KeptReply& first, const KeptReply& second)
      : first_(first),
        second_(second),
        form_(io::form_of_query(first.query).value_or(io::QueryForm::select)),
        shape_(shape_of_query(first.query)) {
    // Systems differ in whether SELECT * names a variable that is never bound.
    for (const KeptReply* reply : {&first, &second}) {
      for (const std::string& name : columns_of_reply(reply->file, reply->format, form_)) {
        if (!io::contains(columns_, name)) columns_.push_back(name);
      }
    }
  }

  [[nodiscard]] Agreement compare(MoreReasoning reasoning) const {
    const Score score = score_on(columns_, false);
    if (is_flawless(score)) return {};
    // The first reply's types decide how numbers are compared, so the other way may be kinder.
    if (!is_csv(second_) && is_flawless(ReplyPair(second_, first_).score_on(columns_, false)))
      return {};
    Agreement result{Verdict::open, open_choice(), score.missing_sample, score.surplus_sample};
    if (!result.reason.empty()) return result;
    if (reasoning != MoreReasoning::equal) return judge_subset(score, reasoning, result);
    if (shape_.is_sliced()) return judge_slices(score, result);
    result.verdict = Verdict::conflict;
    if (result.only_first.empty() && result.only_second.empty())
      result.reason = "their blank nodes are linked in different ways";
    return result;
  }

 private:
  [[nodiscard]] RowSource rows_of(const KeptReply& reply, const io::Strings& columns) const {
    io::Strings present = columns_of_reply(reply.file, reply.format, form_);
    return in_order_of(columns, present, [=, this, &reply](const io::RowSink& sink) {
      read_reply(reply.file, reply.format, form_, present, sink);
    });
  }

  [[nodiscard]] Score score_on(const io::Strings& columns, bool counts_repeats) const {
    return ExpectedAnswers({.variables = columns,
                            .rows = rows_of(first_, columns),
                            .loose_columns = shape_.loose_columns,
                            .counts_repeats = counts_repeats})
        .score(rows_of(second_, columns), is_csv(second_));
  }

  [[nodiscard]] RowSource rows_of_both(const io::Strings& columns) const {
    return [=, this](const io::RowSink& sink) {
      rows_of(first_, columns)(sink);
      if (!is_csv(second_)) rows_of(second_, columns)(sink);
    };
  }

  // Returns why any two replies may both be right, or nothing.
  [[nodiscard]] std::string open_choice() const {
    if (!shape_.open_choice.empty()) return shape_.open_choice + " allows several right answers";
    if (is_csv(first_)) return "both are CSV, in which one value has several spellings";
    if (shape_.takes_extremes && has_unordered_terms(rows_of_both(columns_)))
      return std::string(open_extremes);
    return "";
  }

  // What a system finds with less reasoning, one with more has to find too.
  [[nodiscard]] Agreement judge_subset(const Score& score, MoreReasoning reasoning,
                                       Agreement result) const {
    result.reason = "the systems reason differently";
    if (reasoning == MoreReasoning::unknown || !shape_.is_monotone) return result;
    const bool is_first = reasoning == MoreReasoning::first;
    if ((is_first ? score.surplus_sample : score.missing_sample).empty()) return result;
    (is_first ? result.only_first : result.only_second).clear();
    result.verdict = Verdict::conflict;
    result.reason = "the one that reasons more lacks rows of the other";
    return result;
  }

  // All right slices have the same number of rows, and the same keys of ORDER BY.
  [[nodiscard]] Agreement judge_slices(const Score& score, Agreement result) const {
    std::uint64_t first_rows = 0;
    rows_of(first_, columns_)([&](io::Row) { ++first_rows; });
    const bool is_whole = shape_.offset == 0 && first_rows < shape_.limit;
    result.verdict = Verdict::conflict;
    if (is_whole) return result;
    if (first_rows != score.rows) {
      result.reason = "any choice under LIMIT and OFFSET has the same number of rows";
      return result;
    }
    // Later keys order only the rows that tie in the earlier ones, so a leading part will do.
    io::Strings keys;
    for (const std::string& key : shape_.keys) {
      if (!io::contains(columns_, key)) break;
      if (!io::contains(keys, key)) keys.push_back(key);
    }
    if (!keys.empty() && are_ordered_alike(rows_of_both(keys), keys.size()) &&
        !is_flawless(score_on(keys, true)) &&
        (is_csv(second_) || !is_flawless(ReplyPair(second_, first_).score_on(keys, true)))) {
      result.reason = "they differ even in the keys of ORDER BY";
      return result;
    }
    result.verdict = Verdict::open;
    result.reason = "LIMIT or OFFSET may allow several right answers";
    return result;
  }

  const KeptReply& first_;
  const KeptReply& second_;
  io::QueryForm form_;
  QueryShape shape_;
  io::Strings columns_;
};

}  // namespace

Agreement compare_replies(const KeptReply& first, const KeptReply& second,
                          MoreReasoning reasoning) {
  if (!is_csv(first) || is_csv(second)) return ReplyPair(first, second).compare(reasoning);
  const MoreReasoning reversed = reasoning == MoreReasoning::first    ? MoreReasoning::second
                                 : reasoning == MoreReasoning::second ? MoreReasoning::first
                                                                      : reasoning;
  Agreement result = ReplyPair(second, first).compare(reversed);
  std::swap(result.only_first, result.only_second);
  return result;
}

}  // namespace triplemill::exec
