// Times ReliefF as `analyze` runs it, without starting MPI or reading the table. Its argument is a
// CSV file of numbers whose last column is the outcome. It prints JSON for bench_relief.py.
#include <nlohmann/json.hpp>

#include <fstream>
#include <sstream>

#include "io/base/clock.hpp"
#include "jobs/analysis/sensitivity.hpp"
#include "tests/bench/on_ranks.hpp"

namespace triplemill::jobs {
namespace {

Setting read_setting(const io::Path& path) {
  Setting setting;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::istringstream cells(line);
    std::size_t column = 0;
    for (std::string cell; std::getline(cells, cell, ','); ++column) {
      if (column == setting.attributes.size()) setting.attributes.emplace_back();
      setting.attributes[column].values.push_back(std::stod(cell));
    }
  }
  setting.outcome = std::move(setting.attributes.back().values);
  setting.attributes.pop_back();
  return setting;
}

void time_relief(Scheduler& scheduler, const io::Path& path) {
  const std::vector settings{read_setting(path)};
  const auto start = exec::Clock::now();
  const Weights weights = weigh(scheduler, settings, AnalysisOptions().neighbours)[0];
  io::print(io::pretty({{"seconds", exec::ms_since(start) / 1e3}, {"weights", weights}}));
}

}  // namespace
}  // namespace triplemill::jobs

int main(int argc, char** argv) {
  return triplemill::jobs::on_ranks(argc, argv, triplemill::jobs::time_relief);
}
