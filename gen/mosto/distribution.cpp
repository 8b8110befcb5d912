#include "gen/mosto/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "io/base/error.hpp"
#include "io/base/strings.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::mosto {
namespace {

using Support = Family::Support;

constexpr std::string_view empirical = "empirical";
constexpr std::uint64_t most_cells = 4096;
// Where the support has no end, the window leaves out this much.
constexpr double tail = 0.005;

struct Call {
  std::string name;
  std::string_view inside;
};

Call split_call(std::string_view text) {
  text = io::trim(text);
  const auto open = std::min(text.find_first_of("(:"), text.size());
  std::string_view inside = text.substr(std::min(open + 1, text.size()));
  if (open < text.size() && text[open] == '(') {
    if (!inside.ends_with(')'))
      io::refuse("the distribution '{}' lacks its ')'", io::excerpt(text));
    inside.remove_suffix(1);
  }
  return {io::replace_all(io::lower_case(io::trim(text.substr(0, open))), "_", "-"),
          io::trim(inside)};
}

std::optional<double> finite_number(std::string_view text) {
  const auto number = io::parse_number(io::trim(text));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::pair<double, double> ends_of(Support support) {
  if (support == Support::real_line) return {-infinity, infinity};
  if (support == Support::unit_interval) return {0, 1};
  return {support == Support::from_one || support == Support::ranks ? 1 : 0, infinity};
}

std::string signature(const Family& family, Arguments values) {
  io::Strings parts;
  for (std::size_t i = 0; i < family.arguments.size(); ++i) {
    const Argument& argument = family.arguments[i];
    parts.push_back(
        fmt::format("{}={}", argument.name, i < values.size() ? values[i] : argument.fallback));
  }
  return io::join(parts, ",");
}

std::string call_text(std::string_view name, const std::string& inside) {
  return inside.empty() ? std::string(name) : fmt::format("{}({})", name, inside);
}

// Discrete distributions have their detail at the start, so there the cells begin small and grow.
std::vector<std::uint64_t> cell_edges(std::uint64_t items, bool growing) {
  std::vector<std::uint64_t> edges{0};
  const std::uint64_t even_width = (items + most_cells - 1) / most_cells;
  while (edges.back() < items) {
    const std::uint64_t width = growing ? 1 + edges.back() / 512 : even_width;
    edges.push_back(std::min(items, edges.back() + width));
  }
  return edges;
}

}  // namespace

Distribution::Distribution(std::string_view text) {
  const auto [name, inside] = split_call(text);
  const auto words = inside.empty() ? std::vector<std::string_view>() : io::split(inside, ',');
  if (name == empirical) {
    for (const std::string_view word : words)
      arguments_.push_back(finite_number(word).value_or(-1));
    if (arguments_.empty() || std::ranges::min(arguments_) < 0 ||
        std::ranges::max(arguments_) == 0) {
      io::refuse("empirical takes a file or a list of weights, none negative and not all 0");
    }
    return;
  }
  family_ = io::find_named(families(), name);
  if (family_ == nullptr) {
    io::Strings names = io::names_of(families());
    names.emplace_back(empirical);
    io::refuse("unknown distribution '{}'; {}", io::excerpt(name), io::suggest(name, names));
  }
  read_arguments(words);
}

void Distribution::read_arguments(const std::vector<std::string_view>& words) {
  const std::vector<Argument>& specs = family_->arguments;
  for (const Argument& spec : specs) arguments_.push_back(spec.fallback);
  for (std::size_t position = 0; position < words.size(); ++position) {
    const auto equals = words[position].find('=');
    const std::string key = io::lower_case(io::trim(words[position].substr(0, equals)));
    const auto value = finite_number(words[position].substr(equals + 1));
    const bool is_named = equals != std::string_view::npos;
    const Argument* spec = is_named                  ? io::find_named(specs, key)
                           : position < specs.size() ? &specs[position]
                                                     : nullptr;
    if (value && is_named && (key == "from" || key == "to") && !family_->is_discrete()) {
      (key == "from" ? from_ : to_) = value;
    } else if (!value || spec == nullptr) {
      io::refuse("{} does not take '{}'; write it like {}", family_->name,
                 io::trim(words[position]), call_text(family_->name, signature(*family_, {})));
    } else if (*value <= spec->above) {
      io::refuse("the {} of {} must be above {}", spec->name, family_->name, spec->above);
    } else {
      arguments_[spec - specs.data()] = *value;
    }
  }
}

std::string Distribution::text() const {
  io::Strings parts;
  if (family_ == nullptr) {
    for (const double weight : arguments_) parts.push_back(io::number_text(weight));
    return call_text(empirical, io::join(parts, ","));
  }
  if (!arguments_.empty()) parts.push_back(signature(*family_, arguments_));
  if (from_) parts.push_back(fmt::format("from={}", *from_));
  if (to_) parts.push_back(fmt::format("to={}", *to_));
  return call_text(family_->name, io::join(parts, ","));
}

double Distribution::cumulative(double x) const {
  const auto [least, most] = ends_of(family_->support);
  if (x < least || (x == least && !family_->is_discrete())) return 0;
  try {
    return x >= most ? 1 : family_->cumulative(arguments_, x);
  } catch (const std::exception& error) {  // Boost.Math names its function before the cause.
    const std::string_view message = error.what();
    io::refuse("{} cannot be used ({}); change its arguments", text(),
               io::excerpt(message.substr(message.find("): ") + 2)));
  }
}

double Distribution::quantile(double probability) const {
  double low = -1;
  double high = 1;
  while (cumulative(low) > probability && low > -1e100) low *= 2;
  while (cumulative(high) < probability && high < 1e100) high *= 2;
  for (int step = 0; step < 80; ++step) {
    const double middle = std::midpoint(low, high);
    (cumulative(middle) < probability ? low : high) = middle;
  }
  return high;
}

std::vector<Cell> Distribution::cells(std::uint64_t items) const {
  const auto all = static_cast<double>(items);
  std::function<double(double)> mass_before;
  if (family_ == nullptr) {
    std::vector<double> sums{0};
    std::partial_sum(arguments_.begin(), arguments_.end(), std::back_inserter(sums));
    mass_before = [sums, all](double item) {
      const double position = item * static_cast<double>(sums.size() - 1) / all;
      const auto bar = std::min(static_cast<std::size_t>(position), sums.size() - 2);
      return std::lerp(sums[bar], sums[bar + 1], position - static_cast<double>(bar));
    };
  } else if (const auto [least, most] = ends_of(family_->support); family_->is_discrete()) {
    mass_before = [this, first = least](double item) { return cumulative(first + item - 1); };
  } else {
    const double from = from_ ? *from_ : std::isinf(least) ? quantile(tail) : least;
    const double to = to_ ? *to_ : std::isinf(most) ? quantile(1 - tail) : most;
    mass_before = [=, this](double item) { return cumulative(std::lerp(from, to, item / all)); };
  }

  const auto edges = cell_edges(items, family_ != nullptr && family_->is_discrete());
  std::vector<Cell> cells;
  double before = mass_before(0);
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double after = mass_before(static_cast<double>(edges[i]));
    if (after > before) cells.push_back({edges[i - 1], edges[i] - edges[i - 1], after - before});
    before = std::max(before, after);
  }
  if (cells.empty()) {
    io::refuse("{} gives no weight to any of the {} to pick from; change its arguments", text(),
               io::counted(items, "item"));
  }
  return cells;
}

std::string embed_weights(std::string_view text, const io::Path& base) {
  const auto [name, inside] = split_call(text);
  if (name != empirical || inside.empty() || finite_number(io::split(inside, ',')[0])) {
    return Distribution(text).text();
  }
  const io::Path file = base / inside;
  const std::string content = io::read_text(file);
  io::Strings weights;
  std::size_t line_number = 0;
  for (std::string_view line : io::split(content, '\n')) {
    ++line_number;
    line = io::trim(line.substr(0, line.find('#')));
    const auto weight = finite_number(line);
    const bool is_title = weights.empty() && line.find_first_of("0123456789") != 0 && !weight;
    if (line.empty() || is_title) continue;
    if (!weight || *weight < 0) {
      io::refuse("{}:{}: '{}' is no weight; write one number on each line, such as 12.5",
                 file.string(), line_number, io::excerpt(line, 40));
    }
    weights.emplace_back(line);
  }
  if (weights.empty())
    io::refuse("{} has no weights; write one number on each line", file.string());
  return Distribution(call_text(empirical, io::join(weights, ","))).text();
}

std::string distributions_listing() {
  std::string listing;
  for (const Family& family : families()) {
    listing += fmt::format("  {}\n", call_text(family.name, signature(family, {})));
  }
  return listing + "  empirical(FILE)  with one weight on each line\n";
}

}  // namespace triplemill::gen::mosto
