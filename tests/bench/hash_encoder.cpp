// hash_encoder TRIPLES.nt FOLDER: the usual way to integer triples, against which `--format ids` is
// timed. It keeps every term in a hash table, and writes the same three kinds of file.
#include <charconv>
#include <cstdio>
#include <unordered_map>

#include "io/base/file.hpp"

namespace {

using namespace triplemill;

class Output {
 public:
  explicit Output(const io::Path& path) : file_(io::File::create(path)) {}

  Output& add(std::string_view text) {
    text_ += text;
    if (text_.size() > 1 << 18) flush();
    return *this;
  }
  Output& add(std::uint64_t number) {
    std::array<char, 20> digits{};
    return add({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
  }
  void finish() {
    flush();
    file_.sync();
  }

 private:
  void flush() {
    file_.write(text_);
    text_.clear();
  }

  io::File file_;
  std::string text_;
};

class Dictionary {
 public:
  Dictionary(const io::Path& path, std::uint64_t first) : out(path), first_(first) {}

  std::uint64_t number_of(std::string_view term) {
    if (const auto found = numbers_.find(term); found != numbers_.end()) return found->second;
    const std::uint64_t number = first_ + numbers_.size();
    numbers_.emplace(term, number);
    out.add(term).add("\t").add(number).add("\n");
    return number;
  }

  Output out;

 private:
  /// It lets a term be looked up without a copy.
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;  // NOLINT(readability-identifier-naming)
  };

  std::uint64_t first_;
  std::unordered_map<std::string, std::uint64_t, Hash, std::equal_to<>> numbers_;
};

std::string_view take(std::string_view& text, char end) {
  const std::string_view taken = text.substr(0, text.find(end));
  text.remove_prefix(taken.size() + 1);
  return taken;
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 3) return 2;
  const io::Path folder = arguments[2];
  io::make_folder(folder);
  Output triples(folder / "id_triples.nt");
  Dictionary index(folder / "str_index", 0);
  Dictionary normal(folder / "str_normal", 1 << 17);
  index.number_of("__PREDICATE__");
  const std::uint64_t type = index.number_of("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>");
  std::string waiting;
  io::File::open(arguments[1]).read_all([&](std::string_view piece) {
    waiting += piece;
    const std::size_t whole = waiting.rfind('\n') + 1;
    for (std::string_view lines(waiting.data(), whole); !lines.empty();) {
      const std::uint64_t subject = normal.number_of(take(lines, ' '));
      const std::uint64_t predicate = index.number_of(take(lines, ' '));
      std::string_view object = take(lines, '\n');
      object.remove_suffix(2);
      triples.add(subject).add("\t").add(predicate).add("\t");
      triples.add((predicate == type ? index : normal).number_of(object)).add("\n");
    }
    waiting.erase(0, whole);
  });
  for (Output* out : {&triples, &index.out, &normal.out}) out->finish();
  // Freeing the table is no part of the work.
  std::_Exit(0);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
