#include "exec/driver/placeholders.hpp"

#include "exec/driver/http.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/regex.hpp"

namespace triplemill::exec {
namespace {

bool is_percentage(std::string_view filter) {
  const std::int64_t share = io::parse_integer(filter).value_or(0);
  return share >= 1 && share <= 1000;
}

std::string filtered(const std::string& value, const std::string& filter) {
  // Doubling backslashes is right for Virtuoso and MySQL, which take them for escapes.
  if (filter == "sql") return io::replace_all(io::replace_all(value, "\\", "\\\\"), "'", "''");
  if (filter == "url") return url_encoded(value);
  if (filter == "name") return io::Path(value).filename();
  const std::optional<double> number = io::parse_number(value);
  if (!number || !is_percentage(filter)) return value;
  return fmt::format("{:.0f}", *number * io::parse_number(filter).value_or(0) / 100);
}

}  // namespace

Template::Template(std::string_view text, const std::map<std::string, Template>& constants) {
  static const io::Regex pattern(R"((\{)?\{([A-Za-z_][\w.]{0,200})(?::(\w{1,20}))?\}(\})?)");
  static const io::Strings filters{"sql", "url", "name"};
  // Variables that hold variables multiply.
  std::size_t bytes = text.size();
  const auto check_size = [&] {
    if (bytes > io::limits::system_text.most) io::refuse("{}", io::limits::system_text.complaint());
  };
  check_size();
  while (const auto found = pattern.search(text)) {
    const io::RegexMatch& match = *found;
    const std::size_t position = match[0].data() - text.data();
    add_text(text.substr(0, position));
    if (match.has(1) && match.has(4)) {
      add_text(match[0].substr(1, match[0].size() - 2));
    } else {
      if (match.has(3) && !io::contains(filters, match[3]) && !is_percentage(match[3])) {
        io::refuse("unknown filter in {}; {}", match[0], io::suggest(match[3], filters));
      }
      add_text(match[1]);
      const std::size_t first = parts_.size();
      add_placeholder({"", std::string(match[2]), std::string(match[3])}, constants);
      for (std::size_t at = first; at < parts_.size(); ++at) {
        bytes += std::max<std::size_t>(parts_[at].text.size(), 1);
      }
      check_size();
      add_text(match[4]);
    }
    text.remove_prefix(position + match[0].size());
  }
  add_text(text);
}

Template Template::literal(std::string text) {
  Template result;
  result.parts_.push_back({std::move(text)});
  return result;
}

void Template::add_text(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = std::min(text.find('\n'), text.size() - 1) + 1;
    parts_.push_back({std::string(text.substr(0, length))});
    text.remove_prefix(length);
  }
}

void Template::add_placeholder(const Part& part, const std::map<std::string, Template>& constants) {
  const auto constant = constants.find(part.name);
  if (constant == constants.end()) return parts_.push_back(part);
  for (Part inner : constant->second.parts_) {
    inner.text = filtered(inner.text, part.filter);
    if (inner.filter.empty()) inner.filter = part.filter;
    parts_.push_back(std::move(inner));
  }
}

io::Strings Template::names() const {
  io::Strings found;
  for (const Part& part : parts_) {
    if (!part.name.empty()) found.push_back(part.name);
  }
  return found;
}

std::string Template::text() const {
  std::string whole;
  for (const Part& part : parts_)
    whole += part.name.empty() ? part.text : fmt::format("{{{}:{}}}", part.name, part.filter);
  return whole;
}

std::string Template::expand(const Bindings& bindings) const {
  std::string result;
  for (auto begin = parts_.begin(), end = begin; begin != parts_.end(); begin = end) {
    end = std::find_if(begin, parts_.end() - 1,
                       [](const Part& part) { return part.text.ends_with('\n'); }) +
          1;
    const auto add_line = [&](const std::string* file) {
      for (auto part = begin; part != end; ++part) {
        if (part->name.empty()) {
          result += part->text;
        } else {
          const bool is_file = file != nullptr && part->name == "file";
          result += filtered(is_file ? *file : bindings.values.at(part->name), part->filter);
        }
      }
    };
    const auto is_file = [](const Part& part) { return part.name == "file"; };
    if (bindings.values.contains("file") || std::none_of(begin, end, is_file)) {
      add_line(nullptr);
      continue;
    }
    for (const std::string& file : bindings.files) {
      if (!result.empty() && !result.ends_with('\n')) result += '\n';
      add_line(&file);
    }
  }
  return result;
}

io::Strings expand_arguments(const std::vector<Template>& arguments, const Bindings& bindings) {
  io::Strings expanded;
  for (const Template& argument : arguments) {
    if (argument.uses("hosts")) {
      Bindings one_host = bindings;
      for (const std::string_view host : io::split(bindings.values.at("host_list"), ',')) {
        one_host.values["hosts"] = host;
        expanded.push_back(argument.expand(one_host));
      }
      continue;
    }
    if (!argument.uses("files")) {
      expanded.push_back(argument.expand(bindings));
      continue;
    }
    Bindings one_file{bindings.values};
    for (const std::string& file : bindings.files) {
      one_file.values["files"] = file;
      expanded.push_back(argument.expand(one_file));
    }
  }
  return expanded;
}

}  // namespace triplemill::exec
