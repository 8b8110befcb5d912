// Marks the systems whose time includes loading, in every table and chart that follows from times.
//
// This runs over the finished document, so that a new table or chart cannot forget the mark.
#include <fmt/format.h>

#include "jobs/report/sections.hpp"

namespace triplemill::jobs {
namespace {

class Marker {
 public:
  explicit Marker(const Analysis& analysis) : analysis_(analysis) {}

  void mark(ReportTable& table) const {
    const io::Strings headings{"system", "A", "B", "version", "against"};
    const io::Strings systems = marked_in(table.name);
    bool has_mark = false;
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      if (!io::contains(headings, table.columns[i].heading)) continue;
      for (auto& row : table.rows) {
        row[i].includes_loading = row[i].includes_loading || io::contains(systems, row[i].text);
        has_mark = has_mark || row[i].includes_loading;
      }
    }
    if (has_mark) explain(table.caption);
  }

  void mark(Figure& figure) const {
    const io::Strings systems = marked_in(figure.name);
    // A series is a system, or a group and a system.
    const auto add_mark = [&](std::string& series) {
      const auto is_it = [&](const std::string& system) {
        return series == system || series.ends_with(", " + system);
      };
      const bool is_marked = std::ranges::any_of(systems, is_it);
      if (is_marked) series += loading_mark;
      return is_marked;
    };
    bool has_mark = false;
    for (std::string& series : figure.series) add_mark(series);
    for (Mark& one : figure.marks) has_mark = add_mark(one.series) || has_mark;
    if (has_mark) explain(figure.caption);
  }

 private:
  [[nodiscard]] io::Strings marked_in(const std::string& block) const {
    const io::Strings without_times{"completeness",     "soundness",         "load-ms", "update-ms",
                                    "repository-bytes", "peak-memory-bytes", "failures"};
    const io::Strings with_query_times{"datasets", "total-cpu-ms", "mixes-per-hour", "phases"};
    io::Strings systems;
    for (const SystemFacts& system : analysis_.systems) {
      if (io::contains(with_query_times, block)
              ? system.includes_loading
              : !io::contains(without_times, block) && analysis_.includes_loading(system.name))
        systems.push_back(system.name);
    }
    return systems;
  }

  static void explain(std::string& caption) {
    caption += fmt::format(" {} Its query time includes loading the data.", loading_mark);
  }

  const Analysis& analysis_;
};

}  // namespace

void mark_loading(const Analysis& analysis, std::vector<Section>& sections) {
  const Marker marker(analysis);
  for (Section& section : sections) {
    for (Block& block : section.blocks) {
      if (auto* table = std::get_if<ReportTable>(&block)) marker.mark(*table);
      if (auto* figure = std::get_if<Figure>(&block)) marker.mark(*figure);
    }
  }
}

}  // namespace triplemill::jobs
