#include "jobs/records/cross_check.hpp"

#include <set>

#include "exec/check/agreement.hpp"
#include "exec/workload/reference.hpp"
#include "io/base/checksum.hpp"

namespace triplemill::jobs {
namespace {

using Answer = CrossCheck::Answer;
using Verdict = exec::Agreement::Verdict;

// A query that leaves a choice can have another answer in each run.
constexpr std::size_t most_answers_held_against = 8;

exec::MoreReasoning more_reasoning(const std::string& a, const std::string& b) {
  using enum exec::MoreReasoning;
  if (a == b) return equal;
  // An OWL 2 DL reasoner does not see every triple.
  if (a == exec::complete_reasoning || b == exec::complete_reasoning) return unknown;
  if (exec::reasons_as_much(a, b)) return first;
  return exec::reasons_as_much(b, a) ? second : unknown;
}

void add_system(io::Strings& systems, const std::string& system) {
  const auto place = std::ranges::lower_bound(systems, system);
  if (place == systems.end() || *place != system) systems.insert(place, system);
}

/// Compares the answers to one text of a query, each pair at most once.
class AnswerComparer {
 public:
  explicit AnswerComparer(io::Path folder) : folder_(std::move(folder)) {}

  /// Returns nothing if one of the replies is not there.
  const std::optional<exec::Agreement>& compare(const Answer& first, const Answer& second) {
    const auto [place, is_new] =
        known_.try_emplace({first.reply, first.reasoning, second.reply, second.reasoning});
    if (!is_new) return place->second;
    if (exec::rows_of_reply(first.reply) == exec::rows_of_reply(second.reply)) {
      place->second.emplace();
    } else if (const auto& a = kept(first), &b = kept(second); a && b) {
      place->second =
          exec::compare_replies(*a, *b, more_reasoning(first.reasoning, second.reasoning));
    }
    return place->second;
  }

  /// Joins the answers that are the same, and puts those of the most systems first.
  std::vector<Answer> join_equal(std::vector<Answer> answers) {
    // The order of the journals depends on the ranks.
    std::ranges::sort(answers, {}, [](const Answer& answer) {
      return std::tie(answer.systems, answer.first_run, answer.reply);
    });
    std::vector<Answer> joined;
    for (const Answer& answer : answers) {
      const auto end =
          joined.begin() + std::min<std::ptrdiff_t>(std::ssize(joined), most_answers_held_against);
      const auto same = std::find_if(joined.begin(), end, [&](const Answer& other) {
        if (other.reasoning != answer.reasoning) return false;
        const auto& found = compare(other, answer);
        return found && found->verdict == Verdict::same;
      });
      if (same == end) {
        joined.push_back(answer);
        continue;
      }
      for (const std::string& system : answer.systems) add_system(same->systems, system);
    }
    std::ranges::stable_sort(joined, std::greater(),
                             [](const Answer& answer) { return answer.systems.size(); });
    return joined;
  }

 private:
  const std::optional<exec::KeptReply>& kept(const Answer& answer) {
    const auto [place, is_new] = kept_.try_emplace(answer.reply);
    if (is_new) place->second = exec::find_kept_reply(folder_, answer.reply);
    return place->second;
  }

  io::Path folder_;
  std::map<std::string, std::optional<exec::KeptReply>> kept_;
  std::map<std::array<std::string, 4>, std::optional<exec::Agreement>> known_;
};

// Returns how an answer differs from one of those before it. A conflict goes before all else.
std::optional<Difference> difference_of(AnswerComparer& comparer, std::span<const Answer> before,
                                        const Answer& answer) {
  std::optional<Difference> found;
  for (const Answer& other : before.first(std::min(before.size(), most_answers_held_against))) {
    const exec::Agreement agreement =
        comparer.compare(other, answer)
            .value_or(exec::Agreement{
                Verdict::open,
                "a reply was too large to keep, or is gone, so they were not compared"});
    const bool is_conflict = agreement.verdict == Verdict::conflict;
    if (agreement.verdict == Verdict::same || (found && !is_conflict)) continue;
    found = {.run = answer.first_run,
             .is_conflict = is_conflict,
             .reason = agreement.reason,
             .sides = {{{other.systems, other.rows, agreement.only_first},
                        {answer.systems, answer.rows, agreement.only_second}}}};
    if (is_conflict) break;
  }
  return found;
}

}  // namespace

io::Path replies_folder_of(const io::Path& results_folder, const std::string& scenario) {
  // Scenarios that differ only in their numbers of nodes and clients have one dataset.
  const std::string dataset =
      scenario.substr(0, std::min(scenario.rfind(" nodes="), scenario.rfind(" clients=")));
  return results_folder / replies_folder / fmt::format("{:016x}", io::hash(dataset));
}

std::string name_on_nodes(const std::string& system, std::size_t nodes) {
  return nodes > 1 ? fmt::format("{} on {} nodes", system, nodes) : system;
}

std::string name_without_nodes(const std::string& name) {
  return name.ends_with(" nodes") ? name.substr(0, name.rfind(" on ")) : name;
}

void CrossCheck::add(const Record& record, const std::string& reasoning,
                     const exec::Measurement& row) {
  if (row.reply.empty() || !row.is_ok()) return;
  // A system is also checked against itself on other numbers of nodes.
  const std::string scenario =
      io::replace_all(record.scenario, fmt::format(" nodes={}", record.nodes), "");
  // That is a question of its own too, or a conflict with a third system would hide the outcome.
  io::Strings texts{std::string(exec::query_of_reply(row.reply))};
  if (record.nodes > 0) texts.push_back(texts[0] + ' ' + record.system);
  for (const std::string& text : texts) {
    std::vector<Answer>& answers = answers_[{scenario, row.epoch, row.group, text}];
    auto same = std::ranges::find_if(answers, [&](const Answer& answer) {
      return answer.reply == row.reply && answer.reasoning == reasoning;
    });
    if (same == answers.end()) {
      same = answers.insert(
          same, {row.reply, reasoning, {}, static_cast<std::uint64_t>(row.get("rows")), row.run});
    }
    add_system(same->systems, name_on_nodes(record.system, record.hosts.size()));
    same->first_run = std::min(same->first_run, row.run);
  }
}

Disagreements CrossCheck::finish() const {
  Disagreements result;
  std::set<std::string> compared;
  // A template has many texts, of which one is enough to show that the same systems differ.
  std::set<std::tuple<std::string, std::int64_t, std::string, bool, io::Strings, io::Strings>>
      shown;
  for (const auto& [question, given] : answers_) {
    const auto& [scenario, epoch, query, text] = question;
    AnswerComparer comparer(replies_folder_of(results_folder_, scenario));
    const std::vector<Answer> answers = comparer.join_equal(given);
    const auto has_other_system = [&](const Answer& answer) {
      return answer.systems.size() > 1 || answer.systems != answers[0].systems;
    };
    if (std::ranges::any_of(answers, has_other_system)) compared.insert(query);
    for (std::size_t i = 1; i < answers.size(); ++i) {
      std::optional<Difference> found =
          difference_of(comparer, std::span(answers).first(i), answers[i]);
      if (!found || !shown
                         .emplace(scenario, epoch, query, found->is_conflict,
                                  found->sides[0].systems, found->sides[1].systems)
                         .second)
        continue;
      found->scenario = scenario;
      found->epoch = epoch;
      found->query = query;
      result.differences.push_back(std::move(*found));
    }
  }
  result.compared.assign(compared.begin(), compared.end());
  return result;
}

}  // namespace triplemill::jobs
