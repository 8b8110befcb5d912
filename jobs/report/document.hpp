// What a report says, apart from how it is written down.
#pragma once

#include <string>
#include <variant>
#include <vector>

#include "io/results/table.hpp"

namespace triplemill::jobs {

struct ReportTable {
  /// How the numbers of a column are shown. CSV has them in full, and a percentage as a fraction.
  enum class Style { text, count, number, percent, p_value };

  struct Column {
    std::string heading;
    Style style = Style::text;
    /// True for text of our own that explains a row. The page sets it apart from names.
    bool is_explanation = false;
  };

  /// Text, or a number, which is NaN where it is not known.
  struct Cell {
    Cell(std::string words) : text(std::move(words)) {}
    Cell(const char* words) : text(words) {}
    Cell(double value) : number(value) {}
    Cell(std::size_t count) : number(static_cast<double>(count)) {}

    /// Beside a number it is a remark, such as "wrong".
    std::string text;
    double number = io::missing;
    /// True for the name of a system whose time includes loading.
    bool includes_loading = false;
  };

  /// Also that of its files.
  std::string name;
  std::string caption;
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;
};

/// A symbol, bar or cell of a figure. What its kind does not use stays empty.
struct Mark {
  /// What the axis or the panel calls it.
  std::string category;
  std::string series;
  double value = io::missing;
  double x = io::missing;
  /// The ends of a thin line, and of a thick one.
  double low = io::missing;
  double high = io::missing;
  double lower_quartile = io::missing;
  double upper_quartile = io::missing;
  std::string text;
  bool is_wrong = false;
  bool has_failure = false;
};

struct Figure {
  /// web/charts.js draws each of these.
  enum class Kind {
    /// For each category, each series' value with the lines round it.
    ranges,
    /// A cell with text for each category and series, the darker the nearer its value is to 1.
    matrix,
    /// A bar for each series.
    bars,
    /// A bar for each category, of which the series are the parts.
    stacks,
    /// Each series' values over x, in a panel for each category.
    lines,
    /// A row for each series, with its value and the line round it.
    forest,
  };

  /// Also that of its SVG file.
  std::string name;
  Kind kind;
  std::string caption;
  std::string value_title;
  /// Of x, or of the categories.
  std::string across_title;
  /// Their order decides their colours. Those without marks are left out.
  io::Strings series;
  std::vector<Mark> marks;
  /// A value to compare with, in `ranges` and `forest`.
  double reference = io::missing;
  /// A dashed line to compare with, in `lines`.
  std::vector<Mark> ideal;
  /// Two of these stand side by side.
  bool is_small = false;
};

struct Paragraph {
  std::string text;
};

struct Bullets {
  io::Strings items;
};

struct Listing {
  std::string caption;
  std::string text;
};

using Block = std::variant<Paragraph, Bullets, Listing, ReportTable, Figure>;

struct Section {
  /// Its anchor in the page.
  std::string name;
  std::string title;
  std::vector<Block> blocks;

  /// These pass over what has no marks or rows.
  void add(Figure figure) {
    if (!figure.marks.empty()) blocks.emplace_back(std::move(figure));
  }
  void add(ReportTable table) {
    if (!table.rows.empty()) blocks.emplace_back(std::move(table));
  }
  void say(std::string text) { blocks.emplace_back(Paragraph{std::move(text)}); }
};

struct Document {
  std::string title;
  std::string subtitle;
  std::vector<Section> sections;
};

}  // namespace triplemill::jobs
