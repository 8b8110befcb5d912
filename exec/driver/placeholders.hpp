// Text with placeholders such as {port} and {file:sql}, as system files have it.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/strings.hpp"

namespace triplemill::exec {

struct Bindings {
  std::map<std::string, std::string> values;
  /// The files to load, behind {files} and {file}.
  io::Strings files;
};

/// Braces count only round a name, with an optional filter; {{name}} stands for the text {name}.
/// What is filled in is never searched for placeholders again.
class Template {
 public:
  Template() = default;
  /// `constants` are filled in at once. Refuses an unknown filter.
  explicit Template(std::string_view text, const std::map<std::string, Template>& constants = {});
  static Template literal(std::string text);

  [[nodiscard]] bool empty() const { return parts_.empty(); }
  [[nodiscard]] io::Strings names() const;
  [[nodiscard]] bool uses(std::string_view name) const { return io::contains(names(), name); }
  /// With the constants filled in. Two templates that expand alike have the same text.
  [[nodiscard]] std::string text() const;

  /// Where {file} is not bound, each line that holds it is repeated for each of the files.
  [[nodiscard]] std::string expand(const Bindings& bindings) const;

 private:
  /// Text, or else a placeholder.
  struct Part {
    std::string text;
    std::string name;
    std::string filter;
  };

  void add_text(std::string_view text);
  void add_placeholder(const Part& part, const std::map<std::string, Template>& constants);

  /// No text runs on past a line end.
  std::vector<Part> parts_;
};

/// An argument with {files} or {hosts} becomes one argument for each of them.
io::Strings expand_arguments(const std::vector<Template>& arguments, const Bindings& bindings);

}  // namespace triplemill::exec
