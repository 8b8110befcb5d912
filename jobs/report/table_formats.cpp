#include "jobs/report/table_formats.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "io/results/table_csv.hpp"
#include "io/text/display.hpp"
#include "jobs/report/subject.hpp"

namespace triplemill::jobs {
namespace {

using Style = ReportTable::Style;

constexpr std::size_t longest_cell = 2000;
// A column with longer text than this is set as paragraphs.
constexpr std::size_t longest_unbroken = 40;
// About what a page of LaTeX holds.
constexpr std::size_t most_floating_rows = 40;

std::string escaped(std::string_view text, const std::map<char, std::string_view>& escapes) {
  std::string out;
  for (const char letter : text) {
    if (const auto found = escapes.find(letter); found != escapes.end()) {
      out += found->second;
    } else {
      out += letter;
    }
  }
  return out;
}

std::string escape_markdown(std::string_view text) {
  static const std::map<char, std::string_view> escapes{
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'\\', "\\\\"}, {'`', "\\`"}, {'*', "\\*"},
      {'_', "\\_"},   {'[', "\\["},  {']', "\\]"},  {'|', "\\|"},   {'~', "\\~"}, {'$', "\\$"}};
  return escaped(text, escapes);
}

// The \\ of the row before would take a [ or * for its own.
std::string escape_latex(std::string_view text) {
  static const std::map<char, std::string_view> escapes{{'\\', "\\textbackslash{}"},
                                                        {'^', "\\textasciicircum{}"},
                                                        {'~', "\\textasciitilde{}"},
                                                        {'<', "\\textless{}"},
                                                        {'>', "\\textgreater{}"},
                                                        {'|', "\\textbar{}"},
                                                        {'"', "\\texttt{\\char34}"},
                                                        {'`', "\\textasciigrave{}"},
                                                        {'{', "\\{"},
                                                        {'}', "\\}"},
                                                        {'$', "\\$"},
                                                        {'&', "\\&"},
                                                        {'#', "\\#"},
                                                        {'%', "\\%"},
                                                        {'_', "\\_"},
                                                        {'[', "{[}"},
                                                        {'*', "{*}"}};
  return io::replace_all(escaped(text, escapes), "--", "-{}-{}");
}

std::string number_shown(double value, Style style) {
  if (!std::isfinite(value)) return "";
  if (style == Style::percent) return io::percent(value);
  if (style == Style::p_value) return p_value_text(value);
  const bool is_whole = value >= 0 && value < 1e15 && (style == Style::count || value >= 999.5);
  return is_whole ? io::grouped(std::llround(value)) : io::rounded(value);
}

struct Markup {
  std::string (*escape)(std::string_view);
  /// From the digits and the exponent.
  std::string_view power_of_ten;
};

struct ShownColumn {
  bool is_text;
  bool is_long = false;
  /// The heading, and then the cells.
  io::Strings cells;
  bool is_explanation = false;
};

std::string cell_shown(const ReportTable::Cell& cell, Style style, const Markup& markup) {
  if (style == Style::text)
    return markup.escape(
        io::excerpt(cell.text, longest_cell).append(cell.includes_loading ? loading_mark : ""));
  const std::string number = number_shown(cell.number, style);
  if (!cell.text.empty())
    return markup.escape(number.empty() ? cell.text : fmt::format("{} ({})", number, cell.text));
  const std::size_t exponent = number.find('e');
  if (exponent == std::string::npos) return markup.escape(number);
  return fmt::format(fmt::runtime(markup.power_of_ten), markup.escape(number.substr(0, exponent)),
                     std::stoi(number.substr(exponent + 1)));
}

std::vector<ShownColumn> shown_columns(const ReportTable& table, const Markup& markup) {
  std::vector<ShownColumn> columns;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const auto& [heading, style, is_explanation] = table.columns[i];
    ShownColumn column{
        style == Style::text, false, {markup.escape(io::excerpt(heading))}, is_explanation};
    bool is_empty = true;
    for (const auto& row : table.rows) {
      column.cells.push_back(cell_shown(row[i], style, markup));
      column.is_long = column.is_long || row[i].text.size() > longest_unbroken;
      is_empty = is_empty && column.cells.back().empty();
    }
    if (!is_empty) columns.push_back(std::move(column));
  }
  return columns;
}

std::string line_of(const std::vector<ShownColumn>& columns, std::size_t line,
                    std::string_view separator) {
  io::Strings cells;
  for (const ShownColumn& column : columns) cells.push_back(column.cells[line]);
  return io::join(cells, separator);
}

// In CSV a mark would change a name or spoil a number, so marks get a column of their own.
std::string remarks_on(const ReportTable& table, const std::vector<ReportTable::Cell>& row) {
  io::Strings remarks;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i].includes_loading)
      remarks.push_back(fmt::format("the query time of {} includes loading", row[i].text));
    if (table.columns[i].style != Style::text && !row[i].text.empty())
      remarks.push_back(fmt::format("{}: {}", table.columns[i].heading, row[i].text));
  }
  return io::join(remarks, "; ");
}

}  // namespace

std::string escape_html(std::string_view text) {
  static const std::map<char, std::string_view> escapes{
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}};
  return escaped(text, escapes);
}

std::string table_html(const ReportTable& table) {
  const auto columns = shown_columns(table, {escape_html, "{}×10<sup>{}</sup>"});
  std::string out = "<table><thead>\n";
  for (std::size_t line = 0; line <= table.rows.size(); ++line) {
    out += "<tr>";
    for (const ShownColumn& column : columns) {
      const char* kind = column.is_explanation ? " class=\"explanation\""
                         : column.is_long      ? " class=\"long\""
                                               : " class=\"text\"";
      out += fmt::format("<{0}{1}>{2}</{0}>", line == 0 ? "th" : "td", column.is_text ? kind : "",
                         column.cells[line]);
    }
    out += line == 0 ? "</tr>\n</thead><tbody>\n" : "</tr>\n";
  }
  return out + "</tbody></table>";
}

std::string table_markdown(const ReportTable& table) {
  const auto columns = shown_columns(table, {escape_markdown, "{}e{}"});
  std::string out = fmt::format("Table: {}\n\n| {} |\n|",
                                escape_markdown(io::excerpt(table.caption, longest_cell)),
                                line_of(columns, 0, " | "));
  for (const ShownColumn& column : columns) out += column.is_text ? ":---|" : "---:|";
  out += '\n';
  for (std::size_t line = 1; line <= table.rows.size(); ++line)
    out += fmt::format("| {} |\n", line_of(columns, line, " | "));
  return out;
}

std::string table_latex(const ReportTable& table) {
  const auto columns = shown_columns(table, {escape_latex, "{}${{}}\\times10^{{{}}}$"});
  const auto long_columns = std::ranges::count(columns, true, &ShownColumn::is_long);
  std::string layout;
  for (const ShownColumn& column : columns) {
    if (column.is_long) {
      layout += fmt::format("p{{{:.2f}\\linewidth}}", 0.5 / static_cast<double>(long_columns));
    } else {
      layout += column.is_text ? 'l' : 'r';
    }
  }
  const std::string caption =
      fmt::format("\\caption{{{}}}\\label{{tab:{}}}",
                  escape_latex(io::excerpt(table.caption, longest_cell)), table.name);
  const std::string head =
      fmt::format("\\toprule\n{} \\\\\n\\midrule\n", line_of(columns, 0, " & "));
  std::string body;
  for (std::size_t line = 1; line <= table.rows.size(); ++line)
    body += line_of(columns, line, " & ") + " \\\\\n";
  if (table.rows.size() > most_floating_rows) {
    return fmt::format(R"(% Needs \usepackage{{booktabs,longtable}}
{{\scriptsize\setlength{{\tabcolsep}}{{2.5pt}}
% Centres the table even if it is wider than the line.
\setlength{{\LTleft}}{{0pt plus 1fill minus 1fill}}\setlength{{\LTright}}{{\LTleft}}
\begin{{longtable}}{{{0}}}
{1} \\
{2}\endfirsthead
{2}\endhead
{3}\bottomrule
\end{{longtable}}}}
)",
                       layout, caption, head, body);
  }
  return fmt::format(R"(% Needs \usepackage{{booktabs,graphicx}}
\begin{{table}}
\centering\small
{1}\smallskip
% Shrinks the table only if it is wider than the line.
\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{%
\begin{{tabular}}{{{0}}}
{2}{3}\bottomrule
\end{{tabular}}}}
\end{{table}}
)",
                     layout, caption, head, body);
}

std::string table_csv(const ReportTable& table) {
  io::Table plain;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    io::Column& column = plain.columns.emplace_back(io::Column{
        .name = table.columns[i].heading, .is_text = table.columns[i].style == Style::text});
    for (const auto& row : table.rows) {
      if (column.is_text) {
        column.texts.push_back(row[i].text);
      } else {
        column.numbers.push_back(std::isfinite(row[i].number) ? row[i].number : io::missing);
      }
    }
  }
  io::Column remarks{.name = "remarks", .is_text = true};
  for (const auto& row : table.rows) remarks.texts.push_back(remarks_on(table, row));
  if (!std::ranges::all_of(remarks.texts, &std::string::empty))
    plain.columns.push_back(std::move(remarks));
  std::string out;
  io::write_csv(plain, [&](std::string_view text) { out += text; });
  return out;
}

}  // namespace triplemill::jobs
