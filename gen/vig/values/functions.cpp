#include "gen/vig/values/functions.hpp"

#include <array>
#include <cmath>

#include "gen/vig/values/calendar.hpp"
#include "gen/vig/values/decimal.hpp"
#include "io/base/error.hpp"

namespace triplemill::gen::vig::sql {
namespace {

constexpr std::size_t most_arguments = 4;

void call_function(sqlite3_context* context, int count, sqlite3_value** values) noexcept {
  try {
    std::array<Datum, most_arguments> arguments;
    for (int at = 0; at < count; ++at) {
      arguments[at] = datum_of(values[at]);
      if (arguments[at].is_null()) return;
    }
    const auto& function = *static_cast<const Function*>(sqlite3_user_data(context));
    set_result(context, function.evaluate(Arguments(arguments).first(count)));
  } catch (...) {
    set_error(context);
  }
}

void add_function(const Sqlite& sqlite, const std::string& name, const Function& function) {
  sqlite3_create_function(sqlite.get(), name.c_str(), static_cast<int>(function.parameters.size()),
                          SQLITE_UTF8 | SQLITE_DETERMINISTIC, const_cast<Function*>(&function),
                          call_function, nullptr, nullptr);
}

template <int (*compare)(std::string_view, std::string_view)>
void add_collation(const Sqlite& sqlite, const char* name) {
  const auto call = [](void*, int a_size, const void* a, int b_size, const void* b) noexcept {
    const std::string_view left(static_cast<const char*>(a), a_size);
    const std::string_view right(static_cast<const char*>(b), b_size);
    try {
      return compare(left, right);
    } catch (const io::Error&) {
      // A collation cannot fail. The cast that gave it these values has read them before.
      return left.compare(right);
    }
  };
  sqlite3_create_collation(sqlite.get(), name, SQLITE_UTF8, nullptr, call);
}

int compare_intervals(std::string_view a, std::string_view b) {
  const calendar::Micros left = calendar::parse_interval(a).length();
  const calendar::Micros right = calendar::parse_interval(b).length();
  return left == right ? 0 : left < right ? -1 : 1;
}

int compare_caseless(std::string_view a, std::string_view b) {
  return folded(a, Collation::caseless).compare(folded(b, Collation::caseless));
}

}  // namespace

int compare_values(const Datum& a, const Datum& b, Type type) {
  if (type == Type::numeric) return decimal::compare(a.text, b.text);
  if (type == Type::interval) return compare_intervals(a.text, b.text);
  if (type == Type::padded) return without_padding(a.text).compare(without_padding(b.text));
  const auto key = [](const Datum& value) {
    return std::tie(value.kind, value.whole, value.fraction, value.text);
  };
  return key(a) == key(b) ? 0 : key(a) < key(b) ? -1 : 1;
}

Datum datum_of(sqlite3_value* value) {
  const int storage = sqlite3_value_type(value);
  if (storage == SQLITE_NULL) return {};
  if (storage == SQLITE_INTEGER) return std::int64_t{sqlite3_value_int64(value)};
  if (storage == SQLITE_FLOAT) return sqlite3_value_double(value);
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  Datum made(std::string_view(bytes, sqlite3_value_bytes(value)));
  if (storage == SQLITE_BLOB) made.kind = Datum::Kind::blob;
  return made;
}

void set_result(sqlite3_context* context, const Datum& result) {
  const std::string& text = result.text;
  switch (result.kind) {
    case Datum::Kind::null:
      return sqlite3_result_null(context);
    case Datum::Kind::whole:
      return sqlite3_result_int64(context, result.whole);
    case Datum::Kind::fraction:
      // SQLite has no NaN. As a text it equals itself and sorts last, as it does in PostgreSQL.
      if (std::isnan(result.fraction)) return sqlite3_result_text(context, "NaN", 3, SQLITE_STATIC);
      return sqlite3_result_double(context, result.fraction);
    case Datum::Kind::text:
      return sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT,
                                   SQLITE_UTF8);
    case Datum::Kind::blob:
      return sqlite3_result_blob64(context, text.data(), text.size(), SQLITE_TRANSIENT);
  }
}

void set_error(sqlite3_context* context) noexcept {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    sqlite3_result_error_nomem(context);
  } catch (const std::exception& error) {
    sqlite3_result_error(context, error.what(), -1);
  }
}

const std::vector<Function>& all_functions() {
  static const std::vector<Function> all = [] {
    std::vector<Function> list;
    for (const auto& some :
         {number_functions(), float_functions(), text_functions(), time_functions()}) {
      list.insert(list.end(), some.begin(), some.end());
    }
    return list;
  }();
  return all;
}

void add_functions(const Sqlite& sqlite) {
  static constexpr Function caster{"", "ytii", 'y', [](Arguments a) {
                                     return cast(a[0], Type{a[1].text[0]}, Type{a[1].text[1]},
                                                 static_cast<int>(a[2].whole),
                                                 static_cast<int>(a[3].whole));
                                   }};
  static constexpr Function printer{
      "", "yt", 't', [](Arguments a) { return Datum(printed(a[0], Type{a[1].text[0]})); }};
  add_function(sqlite, "pg_cast", caster);
  add_function(sqlite, "pg_print", printer);
  for (std::size_t at = 0; const Function& function : all_functions()) {
    add_function(sqlite, fmt::format("pg_{}", at++), function);
  }
  add_aggregates(sqlite);
  add_collation<decimal::compare>(sqlite, "decimal");
  add_collation<compare_intervals>(sqlite, "interval");
  add_collation<compare_caseless>(sqlite, "caseless");
}

}  // namespace triplemill::gen::vig::sql
