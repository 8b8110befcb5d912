#include "jobs/analysis/sensitivity.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

#include "io/base/error.hpp"
#include "stats/relief.hpp"

namespace triplemill::jobs {
namespace {

// Fixed, and merged in order, so that the sums round alike on any number of ranks.
constexpr std::size_t rows_per_block = 64;
constexpr std::size_t most_blocks_per_task = 256;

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
io::Json packed(const std::vector<Setting>& settings) {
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

std::vector<Setting> unpacked(std::span<const std::uint8_t> bytes) {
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
  return [settings = unpacked(setup.get_binary()), relief = std::optional<stats::Relief>(),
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

Setting setting_of(const Sample& sample, const io::Table& table, const Selection& selection,
                   const io::Path& file) {
  Setting setting;
  for (const Point& point : sample.points) setting.outcome.push_back(point.value);
  for (const io::Column* column : selection.parameters) {
    std::map<std::string, double> categories;
    std::vector<double> values;
    std::optional<std::size_t> gap;
    for (const Point& point : sample.points) {
      values.push_back(
          column->is_text
              ? categories.try_emplace(column->texts[point.row], categories.size()).first->second
              : column->numbers[point.row]);
      if (std::isnan(values.back())) gap = point.row;
    }
    // A parameter that does not apply to this group is as good as constant.
    if (gap && std::ranges::all_of(values, [](double x) { return std::isnan(x); })) {
      std::ranges::fill(values, 0.0);
    } else if (gap) {
      io::refuse("{}: the parameter {} is empty; fill it in, or leave it out of --parameters",
                 place_of(table, file, *gap), column->name);
    }
    setting.attributes.push_back({std::move(values), column->is_text});
  }
  return setting;
}

}  // namespace

std::vector<Weights> weigh(Scheduler& scheduler, const std::vector<Setting>& settings,
                           std::size_t neighbours) {
  const std::vector<Task> tasks = tasks_for(settings, scheduler.size());
  std::vector<io::Json> blocks(tasks.size());
  scheduler.for_each(
      relief_worker, packed(settings), tasks.size(),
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

std::vector<std::vector<Weights>> weigh_parameters(Scheduler& scheduler, const io::Table& table,
                                                   const Selection& selection,
                                                   const std::vector<Group>& groups,
                                                   const AnalysisOptions& options) {
  std::vector<Setting> settings;
  for (const Group& group : groups) {
    for (const Sample& sample : group.samples)
      settings.push_back(setting_of(sample, table, selection, options.results));
  }
  const std::vector<Weights> all = weigh(scheduler, settings, options.neighbours);
  std::vector<std::vector<Weights>> weights;
  const Weights* next = all.data();
  for (const Group& group : groups) {
    weights.emplace_back(next, next + group.samples.size());
    next += group.samples.size();
  }
  return weights;
}

}  // namespace triplemill::jobs
