#include "jobs/analysis/sensitivity.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

#include "io/base/error.hpp"
#include "jobs/results/packing.hpp"
#include "stats/permutation.hpp"
#include "stats/relief.hpp"

namespace triplemill::jobs {
namespace {

// Fixed, and merged in order, so that the sums round alike on any number of ranks.
constexpr std::size_t rows_per_block = 64;
constexpr std::size_t most_blocks_per_task = 256;
// Every rank gets all settings of a batch, so this bounds its memory.
constexpr std::size_t rows_per_batch = 1 << 19;
// The permutation test draws this many of a setting's scenarios. It is exact for any number.
constexpr std::size_t most_shuffled_rows = 500;

/// Whole blocks of one setting's rows.
struct Task {
  std::size_t setting;
  std::size_t begin;
  std::size_t end;
};

// Large ones first, which need few messages, and ever smaller ones, so that the ranks end together.
std::vector<Task> tasks_for(const std::vector<Setting>& settings, std::size_t ranks) {
  const auto rows_of = [](const Setting& setting) {
    return setting.attributes.empty() ? 0 : setting.outcome.size();
  };
  std::size_t left = 0;
  for (const Setting& setting : settings) left += rows_of(setting);
  std::vector<Task> tasks;
  for (std::size_t at = 0; at < settings.size(); ++at) {
    const std::size_t rows = rows_of(settings[at]);
    for (std::size_t begin = 0; begin < rows; begin = tasks.back().end) {
      const std::size_t blocks =
          std::clamp<std::size_t>(left / (4 * ranks * rows_per_block), 1, most_blocks_per_task);
      tasks.push_back({at, begin, std::min(rows, begin + blocks * rows_per_block)});
      left -= tasks.back().end - begin;
    }
  }
  return tasks;
}

// One run of doubles: a JSON array of a million numbers takes longer to send than to weigh.
io::Json packed_settings(const std::vector<Setting>& settings) {
  std::size_t numbers = 0;
  for (const auto& [attributes, outcome] : settings)
    numbers += (attributes.size() + 1) * (outcome.size() + 2);
  std::vector<std::uint8_t> bytes;
  bytes.reserve(numbers * sizeof(double));
  const auto put = [&bytes](std::span<const double> values) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(values.data());
    bytes.insert(bytes.end(), first, first + values.size_bytes());
  };
  for (const auto& [attributes, outcome] : settings) {
    put(std::array{static_cast<double>(outcome.size()), static_cast<double>(attributes.size())});
    put(outcome);
    for (const auto& [values, is_nominal] : attributes) {
      put(values);
      put(std::array{is_nominal ? 1.0 : 0.0});
    }
  }
  return io::Json::binary(std::move(bytes));
}

std::vector<Setting> unpacked_settings(std::span<const std::uint8_t> bytes) {
  const auto take = [&bytes](std::size_t count) {
    std::vector<double> values(count);
    std::ranges::copy(bytes.first(count * sizeof(double)),
                      reinterpret_cast<std::uint8_t*>(values.data()));
    bytes = bytes.subspan(count * sizeof(double));
    return values;
  };
  const auto take_count = [&] { return static_cast<std::size_t>(take(1)[0]); };
  std::vector<Setting> settings;
  while (!bytes.empty()) {
    const std::size_t rows = take_count();
    Setting& setting = settings.emplace_back();
    setting.attributes.resize(take_count());
    setting.outcome = take(rows);
    for (stats::Attribute& attribute : setting.attributes)
      attribute = {take(rows), take_count() == 1};
  }
  return settings;
}

// Tasks come setting by setting, so a rank needs each setting once, and one tree at a time.
Worker make_relief_worker(const io::Json& setup, int /*rank*/) {
  return [settings = unpacked_settings(setup.get_binary()), relief = std::optional<stats::Relief>(),
          held = io::Json()](const io::Json& task) mutable -> io::Json {
    if (std::exchange(held, task[0]) != task[0]) {
      Setting& setting = settings.at(task[0].get<std::size_t>());
      relief.emplace(std::move(setting.attributes), std::move(setting.outcome),
                     task[3].get<std::size_t>());
    }
    io::Json blocks = io::Json::array();
    for (std::size_t begin = task[1], end = task[2]; begin < end; begin += rows_per_block) {
      const auto sums = relief->sum_rows(begin, std::min(end, begin + rows_per_block));
      blocks.push_back({sums.rows, sums.outcome, sums.attribute, sums.both});
    }
    return blocks;
  };
}

const TaskType relief_worker("weigh parameters", make_relief_worker);

Worker make_shuffler(const io::Json& setup, int /*rank*/) {
  return [setup](const io::Json& task) {
    Setting setting = std::move(unpacked_settings(task.get_binary())[0]);
    return packed(stats::shuffled_relief_scores(std::move(setting.attributes),
                                                std::move(setting.outcome), setup["neighbours"],
                                                setup["shuffles"]));
  };
}

const TaskType shuffler("shuffle outcomes", make_shuffler);

Setting setting_of(const std::vector<Point>& points, const ParameterValues& parameters) {
  Setting setting;
  for (const Point& point : points) setting.outcome.push_back(point.value);
  const auto& columns = parameters.selection.parameters;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    std::map<double, double> categories;
    std::vector<double> values;
    std::optional<std::size_t> gap;
    for (const Point& point : points) {
      const double value = parameters.combinations[point.parameters * columns.size() + i];
      values.push_back(columns[i].is_text
                           ? categories.try_emplace(value, categories.size()).first->second
                           : value);
      if (std::isnan(value)) gap = point.row;
    }
    // A parameter that does not apply to this group is as good as constant.
    if (gap && std::ranges::all_of(values, [](double x) { return std::isnan(x); })) {
      std::ranges::fill(values, 0.0);
    } else if (gap) {
      io::refuse("{}: the parameter {} is empty; fill it in, or leave it out of --parameters",
                 parameters.results.place_of_row(*gap), columns[i].name);
    }
    setting.attributes.push_back({std::move(values), columns[i].is_text});
  }
  return setting;
}

Setting drawn_from(const Setting& setting) {
  if (setting.outcome.size() <= most_shuffled_rows) return setting;
  std::vector<std::size_t> rows = stats::seeded_order(setting.outcome.size(), 1);
  rows.resize(most_shuffled_rows);
  const auto drawn = [&](const std::vector<double>& all) {
    std::vector<double> values(rows.size());
    std::ranges::transform(rows, values.begin(), [&](std::size_t row) { return all[row]; });
    return values;
  };
  Setting smaller{{}, drawn(setting.outcome)};
  for (const auto& [values, is_nominal] : setting.attributes)
    smaller.attributes.push_back({drawn(values), is_nominal});
  return smaller;
}

// A parameter stands out in a setting if its score beats the largest of all settings and
// parameters under shuffling. A few scenarios cannot reach that, so the scores of settings with the
// same scenarios are also added up, and that sum is tested alike. Each test has a third of alpha,
// which leaves a reserve for using the same shuffles every time.
class PermutationTest {
 public:
  explicit PermutationTest(double alpha)
      : alpha_(alpha),
        shuffles_(static_cast<std::size_t>(std::clamp(std::ceil(10 / alpha), 200., 2000.)) - 1),
        largest_(shuffles_ + 1) {}

  [[nodiscard]] std::size_t shuffles() const { return shuffles_; }

  /// `scenarios` stands for the set of the setting's scenarios.
  void add(Sensitivity& setting, std::uint64_t scenarios, const stats::Scores& scores) {
    note_largest(scores, largest_);
    stats::Scores& sums = sums_[scenarios];
    sums.resize(scores.size(), std::vector<double>(scores[0].size()));
    Entry& entry = entries_.emplace_back(Entry{&setting, scenarios, scores[0]});
    for (std::size_t i = 0; i < scores[0].size(); ++i) {
      std::vector<double> own;
      for (std::size_t shuffle = 0; shuffle < scores.size(); ++shuffle) {
        own.push_back(scores[shuffle][i]);
        // Whole numbers add up to the same in any order.
        sums[shuffle][i] += std::round(1e6 * own.back());
      }
      entry.passes_alone.push_back(beats(own[0], stats::permutation_threshold(own, alpha_)));
    }
  }

  void decide() {
    std::vector<double> largest_sums(shuffles_ + 1);
    for (auto& [scenarios, sums] : sums_) {
      stats::standardize(sums);
      note_largest(sums, largest_sums);
    }
    const double threshold = stats::permutation_threshold(largest_, alpha_ / 3);
    const double sum_threshold = stats::permutation_threshold(largest_sums, alpha_ / 3);
    for (const auto& [setting, scenarios, scores, passes_alone] : entries_) {
      for (std::size_t i = 0; i < scores.size(); ++i) {
        setting->stands_out[i] = beats(scores[i], threshold) ||
                                 (passes_alone[i] && beats(sums_[scenarios][0][i], sum_threshold));
      }
    }
  }

 private:
  struct Entry {
    Sensitivity* setting;
    std::uint64_t scenarios;
    std::vector<double> scores;
    std::vector<bool> passes_alone;
  };

  // Shuffles that mirror the true order tie with it, up to rounding.
  static bool beats(double score, double threshold) { return score > threshold + 1e-5; }

  static void note_largest(const stats::Scores& scores, std::vector<double>& largest) {
    for (std::size_t i = 0; i < scores.size(); ++i)
      largest[i] = std::max(largest[i], std::ranges::max(scores[i]));
  }

  double alpha_;
  std::size_t shuffles_;
  std::vector<double> largest_;
  std::map<std::uint64_t, stats::Scores> sums_;
  std::vector<Entry> entries_;
};

struct Batch {
  std::vector<Setting> settings;
  /// For each setting: where its result goes, and what stands for its scenarios.
  std::vector<std::pair<Sensitivity*, std::uint64_t>> targets;
  std::size_t rows = 0;
};

void weigh_batch(Scheduler& scheduler, const Batch& batch, std::size_t neighbours,
                 PermutationTest& test) {
  if (batch.settings.empty()) return;
  const std::vector<Weights> weights = weigh(scheduler, batch.settings, neighbours);
  for (std::size_t i = 0; i < weights.size(); ++i) batch.targets[i].first->weights = weights[i];
  scheduler.for_each(
      shuffler, {{"neighbours", neighbours}, {"shuffles", test.shuffles()}}, batch.settings.size(),
      [&](std::uint64_t i) { return packed_settings({drawn_from(batch.settings[i])}); },
      [&](std::uint64_t i, const io::Json& scores) {
        test.add(*batch.targets[i].first, batch.targets[i].second, unpacked<stats::Scores>(scores));
      });
}

}  // namespace

std::vector<Weights> weigh(Scheduler& scheduler, const std::vector<Setting>& settings,
                           std::size_t neighbours) {
  const std::vector<Task> tasks = tasks_for(settings, scheduler.size());
  std::vector<io::Json> blocks(tasks.size());
  scheduler.for_each(
      relief_worker, packed_settings(settings), tasks.size(),
      [&](std::uint64_t i) {
        return io::Json{tasks[i].setting, tasks[i].begin, tasks[i].end, neighbours};
      },
      [&](std::uint64_t i, const io::Json& result) { blocks[i] = result; });
  std::vector<stats::ReliefSums> totals(settings.size());
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    for (const io::Json& sums : blocks[i]) {
      totals[tasks[i].setting].merge({sums[0], sums[1], sums[2], sums[3]});
    }
  }

  std::vector<Weights> weights;
  for (std::size_t i = 0; i < settings.size(); ++i) {
    weights.emplace_back(totals[i].weights()).resize(settings[i].attributes.size());
  }
  return weights;
}

std::vector<std::vector<Sensitivity>> weigh_parameters(Scheduler& scheduler,
                                                       const ParameterValues& parameters,
                                                       const std::vector<GroupComparison>& groups,
                                                       const Method& method) {
  const std::size_t count = parameters.selection.parameters.size();
  const std::size_t neighbours = parameters.results.options.neighbours;
  std::vector<std::vector<Sensitivity>> all(groups.size());
  PermutationTest test(method.alpha);
  Batch batch;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const std::vector<Sample>& samples = groups[g].group.samples;
    all[g].resize(samples.size(), {Weights(count), std::vector<bool>(count)});
    for (std::size_t s = 0; s < samples.size() && count > 0; ++s) {
      const std::vector<Point> points = points_of(samples[s], method);
      all[g][s].scenarios = points.size();
      if (points.size() < 2) continue;
      std::uint64_t scenarios = points.size();
      for (const Point& point : points) scenarios = scenarios * 1'000'003 + point.scenario;
      batch.settings.push_back(setting_of(points, parameters));
      batch.targets.emplace_back(&all[g][s], scenarios);
      batch.rows += points.size();
      if (batch.rows >= rows_per_batch)
        weigh_batch(scheduler, std::exchange(batch, {}), neighbours, test);
    }
  }
  weigh_batch(scheduler, batch, neighbours, test);
  test.decide();
  return all;
}

}  // namespace triplemill::jobs
