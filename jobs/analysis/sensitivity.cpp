#include "jobs/analysis/sensitivity.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

#include "io/error.hpp"
#include "stats/relief.hpp"

namespace triplemill::jobs {
namespace {

// Fixed, and merged in order, so that the sums round alike on any number of ranks.
constexpr std::size_t rows_per_task = 256;

struct Block {
  std::size_t setting;
  std::size_t begin;
  std::size_t end;
};

Worker make_relief_worker(const io::Json& setup, int /*rank*/) {
  auto settings = std::make_shared<std::vector<stats::Relief>>();
  for (const io::Json& setting : setup["settings"]) {
    std::vector<stats::Attribute> attributes;
    for (const io::Json& attribute : setting["attributes"]) {
      attributes.push_back({attribute["values"], attribute["is_nominal"]});
    }
    settings->emplace_back(std::move(attributes), setting["outcome"], setup["neighbours"]);
  }
  return [settings](const io::Json& task) -> io::Json {
    const stats::ReliefSums sums = settings->at(task[0]).sum_rows(task[1], task[2]);
    return {sums.rows, sums.outcome, sums.attribute, sums.both};
  };
}

const Role relief_worker("weigh parameters", make_relief_worker);

io::Json setting_of(const Sample& sample, const io::Table& table, const Selection& selection,
                    const io::Path& file) {
  io::Json setting = {{"attributes", io::Json::array()}, {"outcome", io::Json::array()}};
  for (const Point& point : sample.points) setting["outcome"].push_back(point.value);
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
    setting["attributes"].push_back({{"values", values}, {"is_nominal", column->is_text}});
  }
  return setting;
}

}  // namespace

std::vector<std::vector<Weights>> weigh_parameters(Team& team, const io::Table& table,
                                                   const Selection& selection,
                                                   const std::vector<Group>& groups,
                                                   const AnalysisOptions& options) {
  io::Json setup = {{"neighbours", options.neighbours}, {"settings", io::Json::array()}};
  std::vector<Block> blocks;
  for (const Group& group : groups) {
    for (const Sample& sample : group.samples) {
      const std::size_t rows = selection.parameters.empty() ? 0 : sample.points.size();
      for (std::size_t begin = 0; begin < rows; begin += rows_per_task) {
        blocks.push_back({setup["settings"].size(), begin, std::min(rows, begin + rows_per_task)});
      }
      setup["settings"].push_back(setting_of(sample, table, selection, options.results));
    }
  }

  std::vector<stats::ReliefSums> partial(blocks.size());
  team.for_each(
      relief_worker, setup, blocks.size(),
      [&](std::uint64_t i) {
        return io::Json{blocks[i].setting, blocks[i].begin, blocks[i].end};
      },
      [&](std::uint64_t i, const io::Json& sums) {
        partial[i] = {sums[0], sums[1], sums[2], sums[3]};
      });
  std::vector<stats::ReliefSums> totals(setup["settings"].size());
  for (std::size_t i = 0; i < blocks.size(); ++i) totals[blocks[i].setting].merge(partial[i]);

  std::vector<std::vector<Weights>> weights;
  auto total = totals.begin();
  for (const Group& group : groups) {
    for (Weights& own : weights.emplace_back(group.samples.size())) {
      own = (total++)->weights();
      own.resize(selection.parameters.size());
    }
  }
  return weights;
}

}  // namespace triplemill::jobs
