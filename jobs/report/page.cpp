#include "jobs/report/page.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "exec/process/support_folder.hpp"
#include "io/text/display.hpp"
#include "io/text/json.hpp"
#include "jobs/report/table_formats.hpp"

namespace triplemill::jobs {
namespace {

constexpr std::string_view vega_name = "vega.min.js";
constexpr std::size_t most_rows_in_page = 500;
constexpr std::array<std::string_view, 6> kind_names{"ranges", "matrix", "bars",
                                                     "stacks", "lines",  "forest"};

// The browser itself then refuses any request. Vega compiles its expressions with Function().
constexpr std::string_view content_policy =
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data:";

io::Path web_file(std::string_view name) { return exec::support_folder() / "report" / name; }

std::string script_of(std::string_view name) {
  // A browser's tools would ask for the source map.
  const std::string code =
      io::replace_all(io::read_bytes(web_file(name)), "//# source", "// source");
  return fmt::format("<script>\n{}</script>\n", io::replace_all(code, "</script", "<\\/script"));
}

// Without a <, no text in it can end the element.
std::string data_element(const io::Json& data) {
  return fmt::format(R"(<script type="application/json">{}</script>)",
                     io::replace_all(io::compact(data), "<", "\\u003c"));
}

// SVG cannot hold control characters.
std::string one_line(const std::string& text) { return io::excerpt(text, 2000); }

io::Json marks_json(const std::vector<Mark>& marks) {
  io::Json list = io::Json::array();
  for (const Mark& mark : marks) {
    io::Json& json = list.emplace_back(
        io::Json{{"category", one_line(mark.category)}, {"series", one_line(mark.series)}});
    for (const auto& [key, number] : {std::pair{"value", mark.value},
                                      {"x", mark.x},
                                      {"low", mark.low},
                                      {"high", mark.high},
                                      {"lowerQuartile", mark.lower_quartile},
                                      {"upperQuartile", mark.upper_quartile}}) {
      if (std::isfinite(number)) json[key] = number;
    }
    if (!mark.text.empty()) json["text"] = mark.text;
    if (mark.is_wrong) json["isWrong"] = true;
    if (mark.has_failure) json["hasFailure"] = true;
  }
  return list;
}

io::Json figure_json(const Figure& figure) {
  io::Strings series;
  for (const std::string& name : figure.series) series.push_back(one_line(name));
  return {{"kind", kind_names[static_cast<std::size_t>(figure.kind)]},
          {"valueTitle", one_line(figure.value_title)},
          {"acrossTitle", one_line(figure.across_title)},
          {"series", series},
          {"marks", marks_json(figure.marks)},
          {"reference", figure.reference},
          {"ideal", marks_json(figure.ideal)}};
}

// Numbers the figures and the tables as it goes.
class BlockWriter {
 public:
  std::string operator()(const Paragraph& paragraph) const {
    return fmt::format("<p>{}</p>\n", escape_html(paragraph.text));
  }

  std::string operator()(const Bullets& bullets) const {
    std::string out = "<ul>\n";
    for (const std::string& item : bullets.items)
      out += fmt::format("<li>{}</li>\n", escape_html(item));
    return out + "</ul>\n";
  }

  std::string operator()(const Listing& listing) const {
    return fmt::format(
        "<figure class=\"listing\"><figcaption>{}</figcaption><pre>{}</pre></figure>\n",
        escape_html(listing.caption), escape_html(listing.text));
  }

  std::string operator()(const Figure& figure) {
    return fmt::format(R"(<figure class="chart{}" id="figure-{}"><div class="canvas"></div>
<figcaption><b>Figure {}.</b> {}</figcaption>
{}</figure>
)",
                       figure.is_small ? " small" : "", figure.name, ++figures_,
                       escape_html(figure.caption), data_element(figure_json(figure)));
  }

  std::string operator()(ReportTable table) {
    if (table.rows.size() > most_rows_in_page) {
      table.caption +=
          fmt::format(" These are the first {} of {} rows; report --tables writes all.",
                      most_rows_in_page, io::grouped(table.rows.size()));
      table.rows.resize(most_rows_in_page);
    }
    io::Json files = io::Json::array();
    for (const auto& [name, extension, write] : table_formats)
      files.push_back({{"format", name}, {"extension", extension}, {"text", write(table)}});
    return fmt::format(R"(<figure class="table" id="table-{}">
<figcaption><b>Table {}.</b> {}</figcaption>
<div class="rows" tabindex="0">{}</div>
{}</figure>
)",
                       table.name, ++tables_, escape_html(table.caption), table_html(table),
                       data_element(files));
  }

 private:
  int figures_ = 0;
  int tables_ = 0;
};

}  // namespace

std::string what_pages_lack() {
  if (exists(web_file(vega_name))) return "";
  return fmt::format(
      "a report's charts need Vega 5, and this triplemill was built without it. Install Debian's "
      "libjs-vega and build again, or copy build/vega.min.js from `npm pack vega@5` to {}",
      web_file(vega_name).string());
}

std::string page_html(const Document& document) {
  std::string links;
  std::string sections;
  BlockWriter writer;
  for (const auto& [name, title, blocks] : document.sections) {
    links += fmt::format("<a href=\"#{}\">{}</a>\n", name, escape_html(title));
    sections += fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n", name, escape_html(title));
    for (const Block& block : blocks) sections += std::visit(writer, block);
    sections += "</section>\n";
  }
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{0}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{1}</title>
<link rel="icon" href="data:,">
<style>
{3}</style>
</head>
<body>
<header>
<h1>{1}</h1>
<p>{2}</p>
<nav>
{4}</nav>
<noscript><p>The charts need JavaScript; the tables do not.</p></noscript>
</header>
<main>
{5}</main>
{6}{7}{8}{9}</body>
</html>
)",
                     content_policy, escape_html(document.title), escape_html(document.subtitle),
                     io::read_bytes(web_file("page.css")), links, sections, script_of(vega_name),
                     script_of("chart_parts.js"), script_of("charts.js"), script_of("page.js"));
}

}  // namespace triplemill::jobs
