#include "gen/vig/seed/sqlite.hpp"

#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/error.hpp"
#include "io/base/stop.hpp"
#include "io/text/text_file.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

[[noreturn]] void throw_last_error(sqlite3* database, const std::string& source,
                                   std::string_view remedy = "") {
  io::throw_if_stop_requested();
  const int code = sqlite3_errcode(database);
  if (code == SQLITE_FULL || code == SQLITE_IOERR || code == SQLITE_NOMEM) {
    io::fail("{}: {}; see to free memory, and to space in $TMPDIR", source,
             sqlite3_errmsg(database));
  }
  io::refuse("{}: {}{}{}", source, io::excerpt(sqlite3_errmsg(database)),
             remedy.empty() ? "" : "; ", remedy);
}

// Within the statement that has just failed: the token at fault, or else its first line of SQL.
std::size_t error_offset([[maybe_unused]] sqlite3* database, std::string_view sql) {
#if SQLITE_VERSION_NUMBER >= 3038000
  if (const int offset = sqlite3_error_offset(database); offset >= 0) return offset;
#endif
  std::size_t at = sql.find_first_not_of(" \t\n");
  while (at < sql.size() && sql.substr(at).starts_with("--")) {
    at = sql.find_first_not_of(" \t\n", sql.find('\n', at));
  }
  return std::min(at, sql.size());
}

std::string insertion(const Table& table) {
  return fmt::format("INSERT INTO {} VALUES ({})", sql_name(table.name),
                     io::join(io::Strings(table.columns.size(), "?")));
}

}  // namespace

Sqlite::Sqlite(const std::string& name, int flags) {
  // Counting its memory would take a lock for every allocation.
  [[maybe_unused]] static const int configured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  sqlite3* handle = nullptr;
  const int status = sqlite3_open_v2(name.c_str(), &handle, flags | SQLITE_OPEN_NOMUTEX, nullptr);
  handle_.reset(handle);
  if (status != SQLITE_OK) throw_last_error(handle, name);
  // Otherwise a misspelt "column" would be taken for a string.
  sqlite3_db_config(handle, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
  // A user's SQL gets at no other file.
  sqlite3_limit(handle, SQLITE_LIMIT_ATTACHED, 0);
  sqlite3_busy_timeout(handle, 5000);
  sqlite3_progress_handler(
      handle, 100'000, [](void*) { return io::stop_requested() ? 1 : 0; }, nullptr);
}

Sqlite Sqlite::read_only(const io::Path& file) { return {absolute(file), SQLITE_OPEN_READONLY}; }

Sqlite Sqlite::in_memory() { return {":memory:", SQLITE_OPEN_READWRITE}; }

Sqlite Sqlite::temporary() {
  Sqlite database("", SQLITE_OPEN_READWRITE);
  database.execute("PRAGMA cache_size = -100000; PRAGMA journal_mode = OFF");
  return database;
}

void Sqlite::execute(const std::string& sql, const std::string& source) {
  if (sqlite3_exec(get(), sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) {
    throw_last_error(get(), source);
  }
}

void Sqlite::execute_file(const io::Path& file, const std::string& sql, std::string_view remedy) {
  for (const char* rest = sql.c_str(); *rest != '\0';) {
    const std::size_t start = rest - sql.c_str();
    sqlite3_stmt* handle = nullptr;
    int status = sqlite3_prepare_v2(get(), rest, -1, &handle, &rest);
    const io::Owner<sqlite3_stmt, sqlite3_finalize> statement(handle);
    while (statement && (status == SQLITE_OK || status == SQLITE_ROW))
      status = sqlite3_step(handle);
    if (status == SQLITE_OK || status == SQLITE_DONE) continue;
    const std::size_t at = start + error_offset(get(), std::string_view(sql).substr(start));
    throw_last_error(get(), fmt::format("{}:{}", file.string(), io::line_at(sql, at)), remedy);
  }
}

std::string Sqlite::image() const {
  sqlite3_int64 size = 0;
  const io::Owner<unsigned char, sqlite3_free> bytes(sqlite3_serialize(get(), "main", &size, 0));
  if (!bytes) io::fail("there is not enough memory for a copy of the seed database");
  return {reinterpret_cast<const char*>(bytes.get()), static_cast<std::size_t>(size)};
}

SqlStatement::SqlStatement(const Sqlite& database, const std::string& sql, std::string source)
    : source_(std::move(source)) {
  for (const char* rest = sql.c_str(); *rest != '\0';) {
    sqlite3_stmt* handle = nullptr;
    if (sqlite3_prepare_v2(database.get(), rest, -1, &handle, &rest) != SQLITE_OK) {
      throw_last_error(database.get(), source_);
    }
    decltype(handle_) next(handle);
    if (next && handle_) io::refuse("{}: the SQL must be a single statement", source_);
    if (next) handle_ = std::move(next);
  }
  if (!handle_) io::refuse("{}: the SQL is empty", source_);
}

bool SqlStatement::step() {
  const int status = sqlite3_step(get());
  if (status == SQLITE_ROW) return true;
  if (status != SQLITE_DONE) throw_last_error(sqlite3_db_handle(get()), source_);
  sqlite3_reset(get());
  return false;
}

void SqlStatement::bind(int parameter, Kind kind, std::string_view value) {
  if (is_null(value)) {
    sqlite3_bind_null(get(), parameter);
  } else if (kind == Kind::binary) {
    const std::string bytes = bytes_of(value);
    sqlite3_bind_blob64(get(), parameter, bytes.data(), bytes.size(), SQLITE_TRANSIENT);
  } else if (kind > Kind::boolean || value == "NaN") {
    sqlite3_bind_text64(get(), parameter, value.data(), value.size(), SQLITE_STATIC, SQLITE_UTF8);
  } else if (const auto whole = io::parse_integer(value)) {
    sqlite3_bind_int64(get(), parameter, *whole);
  } else {
    sqlite3_bind_double(get(), parameter, io::parse_number(value).value_or(0));
  }
}

std::string SqlStatement::text(int at) const {
  std::string buffer;
  return std::string(value(at, Kind::text, buffer));
}

std::string_view SqlStatement::value(int at, Kind kind, std::string& buffer) const {
  sqlite3_value* value = sqlite3_column_value(get(), at);
  const auto view = [&](const void* bytes) {
    return std::string_view(static_cast<const char*>(bytes), sqlite3_value_bytes(value));
  };
  switch (sqlite3_value_type(value)) {
    case SQLITE_NULL:
      return {};
    case SQLITE_INTEGER:
      return buffer = std::to_string(sqlite3_value_int64(value));
    case SQLITE_FLOAT:
      return buffer = (kind == Kind::decimal ? decimal_text
                                             : floating_text)(sqlite3_value_double(value));
    case SQLITE_BLOB:
      return buffer = binary_text(view(sqlite3_value_blob(value)));
    default:
      return view(sqlite3_value_text(value));
  }
}

RowInserter::RowInserter(const Sqlite& database, const Table& table)
    : statement_(database, insertion(table), "table " + table.name) {
  for (const Column& column : table.columns)
    kinds_.push_back(column.is_wide ? Kind::text : column.type.kind);
}

void RowInserter::insert(std::span<const std::string_view> values) {
  for (int at = 0; at < std::ssize(values); ++at) statement_.bind(at + 1, kinds_[at], values[at]);
  statement_.step();
}

Sqlite copy_to_sqlite(const Database& database, bool has_keys) {
  Sqlite copy = Sqlite::in_memory();
  std::string schema = has_keys ? sqlite_schema(database) : "";
  for (Index at = 0; !has_keys && at < database.tables.size(); ++at)
    schema += sqlite_table(database.tables[at]);
  copy.execute("BEGIN;\n" + schema, "the seed database's schema");
  for (const Table& table : database.tables) {
    RowInserter inserter(copy, table);
    std::vector<std::string_view> values(table.columns.size());
    for (Index row = 0; row < table.rows(); ++row) {
      for (Index at = 0; at < values.size(); ++at) values[at] = table.columns[at].at(row);
      inserter.insert(values);
    }
  }
  copy.execute("COMMIT");
  return copy;
}

}  // namespace triplemill::gen::vig
