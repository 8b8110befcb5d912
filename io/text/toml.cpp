#include "io/text/toml.hpp"

#include <toml++/toml.h>

#include <atomic>

#include "io/base/log.hpp"
#include "io/base/regex.hpp"
#include "io/base/sizes.hpp"
#include "io/text/nesting.hpp"
#include "io/text/path_variables.hpp"

namespace triplemill::io {
namespace {

TomlNode convert(const toml::node& node, const std::string& name, const Path& file) {
  TomlNode converted{name, file, node.source().begin.line, TomlNode::Kind::scalar};
  if (const auto* table = node.as_table()) {
    converted.kind = TomlNode::Kind::table;
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, child] : *table) entries.emplace_back(&key, &child);
    std::ranges::sort(entries, [](const auto& a, const auto& b) {
      return a.first->source().begin < b.first->source().begin;
    });
    for (const auto& [key, child] : entries) {
      converted.children.push_back(convert(*child, std::string(key->str()), file));
    }
  } else if (const auto* array = node.as_array()) {
    converted.kind = TomlNode::Kind::list;
    for (const auto& child : *array) converted.children.push_back(convert(child, name, file));
  } else if (const auto* integer = node.as_integer()) {
    converted.scalar = integer->get();
  } else if (const auto* number = node.as_floating_point()) {
    converted.scalar = number->get();
  } else if (const auto* boolean = node.as_boolean()) {
    converted.scalar = boolean->get() ? "true" : "false";
  } else if (const auto* text = node.as_string()) {
    converted.scalar = text->get();
  } else {
    converted.refuse("'{}' is a date or time; put it in quotes", name);
  }
  return converted;
}

auto* find_in_any_case(auto& entries, std::string_view key) {
  if (auto* exact = find_named(entries, key)) return exact;
  const auto found = std::ranges::find_if(
      entries, [&](const TomlNode& entry) { return equal_ignoring_case(entry.name, key); });
  return found == entries.end() ? nullptr : &*found;
}

}  // namespace

std::string TomlNode::place() const {
  return name.empty() || line == 0 ? file.string() : fmt::format("{}:{}", file.string(), line);
}

const std::vector<TomlNode>& TomlNode::entries() const {
  if (kind != Kind::table) refuse("'{0}' must be a table; write [{0}] with its keys below", name);
  return children;
}

const TomlNode* TomlNode::find(std::string_view key) const {
  return find_in_any_case(entries(), key);
}

const TomlNode& TomlNode::require(std::string_view key) const {
  const TomlNode* found = find(key);
  if (found == nullptr) refuse("the key '{}' is missing; add it", key);
  return *found;
}

void TomlNode::allow_only(const Strings& keys) const {
  for (const TomlNode& entry : entries()) {
    if (contains(keys, entry.name)) continue;
    const auto key = std::ranges::find_if(
        keys, [&](const std::string& known) { return equal_ignoring_case(known, entry.name); });
    if (key != keys.end() && find(*key) == &entry) continue;
    if (key != keys.end())
      entry.refuse("'{}' repeats '{}'; keep one", entry.name, find(*key)->name);
    entry.refuse("unknown key '{}'{}; {}", entry.name, name.empty() ? "" : " in [" + name + "]",
                 suggest(entry.name, keys));
  }
}

std::vector<TomlNode> TomlNode::elements() const {
  return kind == Kind::list ? children : std::vector<TomlNode>{*this};
}

const Value& TomlNode::value() const {
  if (kind != Kind::scalar) refuse("'{}' must be a single value here, not a list or table", name);
  return scalar;
}

std::string TomlNode::text() const { return value_text(value()); }

Strings TomlNode::texts() const {
  Strings result;
  for (const TomlNode& element : elements()) result.push_back(element.text());
  return result;
}

Path TomlNode::path() const {
  const std::string written = text();
  Path literal = file.parent_path() / written;
  // A file that has such a name is meant, as is a folder that an earlier release made with it.
  std::error_code unknown;
  const bool is_home = written == "~" || written.starts_with("~/");
  if (!is_home && !written.starts_with('~') && !contains(written, '$')) return literal;
  if (!is_home && exists(literal, unknown)) {
    static std::atomic<bool> has_warned = false;
    if (contains(written, '$') && is_directory(literal, unknown) && !has_warned.exchange(true)) {
      warn(
          "{}: a folder of the very name '{}' exists, and is used; remove it to have variables "
          "expanded",
          place(), written);
    }
    return literal;
  }
  const std::string pattern = path_pattern(*this);
  return file.parent_path() / placing_errors([&] { return with_variables_expanded(pattern); });
}

std::int64_t TomlNode::integer(std::int64_t least, std::int64_t most) const {
  const auto parsed = parse_whole_size(trim(text()));
  if (!parsed || *parsed < least || *parsed > most) {
    refuse("'{}' must be a whole number from {} to {}, not '{}'", name, least, most, text());
  }
  return *parsed;
}

double TomlNode::number(double least, double most) const {
  const auto parsed = parse_number(trim(text()));
  if (!parsed || !(*parsed >= least) || *parsed > most) {
    refuse("'{}' must be a number from {} to {}, not '{}'", name, least, most, text());
  }
  return *parsed;
}

bool TomlNode::boolean() const { return choice({"true", "false"}) == "true"; }

std::string TomlNode::choice(const Strings& choices) const {
  for (const std::string& candidate : choices) {
    if (equal_ignoring_case(candidate, trim(text()))) return candidate;
  }
  refuse("'{}' cannot be '{}'; {}", name, text(), suggest(text(), choices));
}

std::string TomlNode::text_or(std::string_view key, std::string fallback) const {
  const TomlNode* found = find(key);
  return found == nullptr ? std::move(fallback) : found->text();
}

void TomlNode::overlay(const TomlNode& other, const Strings& exact_tables) {
  const bool is_exact = contains(exact_tables, lower_case(name));
  for (const TomlNode& entry : other.entries()) {
    TomlNode* own = find_named(children, entry.name);
    // A key that `other` has in two cases stays twice, for allow_only to refuse.
    if (own == nullptr && !is_exact) own = find_in_any_case(children, entry.name);
    if (own != nullptr && own->name != entry.name &&
        find_named(other.children, own->name) != nullptr)
      own = nullptr;
    if (own == nullptr) {
      children.push_back(entry);
    } else if (own->kind == Kind::table && entry.kind == Kind::table) {
      own->overlay(entry, exact_tables);
    } else {
      *own = entry;
    }
  }
}

std::string TomlNode::canonical() const {
  if (kind == Kind::scalar) return fmt::format("{}:{}", text().size(), text());
  Strings parts;
  for (const TomlNode& child : children) parts.push_back(child.name + '=' + child.canonical());
  if (kind == Kind::table) std::ranges::sort(parts);
  return '(' + join(parts) + ')';
}

TomlNode parse_toml(std::string_view text, const Path& file) {
  check_nesting(text, Syntax::toml, file);
  try {
    return convert(toml::parse(text), "", file);
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    static const Regex bare_size(R"([=\[,] *(\d[\d.]* ?[kKmMgGtT]) *([,\]}#\r]|$))");
    const std::string start(lines[line - 1].substr(0, 1000));
    if (const auto size = bare_size.search(start)) {
      refuse(R"({}:{}: in TOML a size needs quotes; write "{}")", file.string(), line, (*size)[1]);
    }
    static const Regex curly_quote(R"((^|[=\[,{]) *(“|”|„|‘|’))");
    if (curly_quote.search(start)) {
      refuse(R"({}:{}: TOML does not take curly quotes; replace them by straight ones ("): {})",
             file.string(), line, excerpt(lines[line - 1], 80));
    }
    refuse("{}:{}:{}: this is not TOML ({}); mend the line: {}", file.string(), line,
           error.source().begin.column, excerpt(error.description()), excerpt(lines[line - 1], 80));
  }
}

}  // namespace triplemill::io
