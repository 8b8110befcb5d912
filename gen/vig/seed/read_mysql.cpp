#include <mysql.h>

#include <cstdlib>

#include "gen/vig/seed/read_seed.hpp"
#include "gen/vig/seed/schema_sql.hpp"
#include "io/base/error.hpp"
#include "io/base/log.hpp"
#include "io/base/owner.hpp"

namespace triplemill::gen::vig {
namespace {

using Kind = ColumnType::Kind;

// One snapshot, standard SQL as far as the server has it, and values spelt the same on every
// server.
constexpr std::array mysql_preparation{
    "SET SESSION sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES', "
    "time_zone = '+00:00', group_concat_max_len = 16777216",
    "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ",
    "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY"};

constexpr int binary_charset = 63;

struct Address {
  std::string user;
  std::optional<std::string> password;
  std::string host;
  unsigned port = 0;
  std::string database;
  std::string socket;
};

// No part of the URI is repeated, since a misplaced one may be the password.
[[noreturn]] void refuse_address() {
  io::refuse(
      "the URI of --from is not of the form mysql://user@host:port/database or "
      "mysql://user@/database?socket=PATH; write @, / and % in its parts as %40, %2F and %25, or "
      "give a password in $MYSQL_PWD");
}

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      plain += text[at];
      continue;
    }
    const auto hex = canonical({Kind::binary}, "\\x" + std::string(text.substr(at + 1, 2)));
    if (!hex || hex->size() != 4) refuse_address();
    plain += bytes_of(*hex);
    at += 2;
  }
  return plain;
}

Address address_of(std::string_view uri) {
  uri.remove_prefix(uri.find("://") + 3);
  const auto slash = uri.find('/');
  if (slash == uri.npos || io::contains(uri.substr(slash), '@') ||
      std::ranges::count(uri, '@') > 1) {
    refuse_address();
  }
  Address address;
  std::string_view host = uri.substr(0, slash);
  if (const auto at = host.find('@'); at != host.npos) {
    const auto colon = std::min(host.find(':'), at);
    address.user = percent_decoded(host.substr(0, colon));
    if (colon < at) address.password = percent_decoded(host.substr(colon + 1, at - colon - 1));
    host.remove_prefix(at + 1);
  }
  if (const auto colon = host.rfind(':'); colon != host.npos && !host.ends_with(']')) {
    const std::int64_t port = io::parse_integer(host.substr(colon + 1)).value_or(0);
    if (port < 1 || port > 65'535) refuse_address();
    address.port = static_cast<unsigned>(port);
    host = host.substr(0, colon);
  }
  address.host = host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
  const std::vector<std::string_view> rest = io::split(uri.substr(slash + 1), '?');
  if (rest.empty() || rest[0].empty() || rest.size() > 2) refuse_address();
  address.database = percent_decoded(rest[0]);
  if (rest.size() == 2) {
    if (!rest[1].starts_with("socket=") || io::contains(rest[1], '&')) refuse_address();
    address.socket = percent_decoded(rest[1].substr(7));
  }
  return address;
}

/// A row of information_schema.columns.
ColumnType mysql_type(const std::string& name, const std::string& full) {
  const bool is_unsigned = full.find("unsigned") != std::string::npos;
  // By the convention of MySQL's drivers.
  if (full == "tinyint(1)" || full == "bit(1)") return {Kind::boolean};
  if (name == "year" || name == "tinyint") return {Kind::integer, 2};
  if (name == "smallint") return {Kind::integer, is_unsigned ? 4U : 2U};
  if (name == "int") return {Kind::integer, is_unsigned ? 8U : 4U};
  if (name == "bigint" || name == "bit") return {Kind::integer, 8};
  if (name == "float") return {Kind::floating, 4};
  if (name.ends_with("blob")) return {Kind::binary};
  // MySQL gives char(n) without its padding.
  if (name == "char") return *parse_type("var" + full);
  if (name.ends_with("text")) return {};
  if (name == "geometry" || name.ends_with("point") || name.ends_with("linestring") ||
      name.ends_with("polygon") || name.ends_with("collection")) {
    return {.name = "geometry"};
  }
  const auto type = parse_type(
      name == "decimal" || name == "varchar" ? full.substr(0, full.find(')') + 1) : name);
  return type.value_or(ColumnType{.kind = Kind::other, .name = "text"});
}

class MysqlReader final : public Server {
 public:
  explicit MysqlReader(const Address& address)
      : connection_(mysql_init(nullptr)), schema_(address.database) {
    const unsigned patience = 30;
    const unsigned no_local_files = 0;
    mysql_options(get(), MYSQL_OPT_CONNECT_TIMEOUT, &patience);
    mysql_options(get(), MYSQL_OPT_LOCAL_INFILE, &no_local_files);
    mysql_options(get(), MYSQL_READ_DEFAULT_GROUP, "client");
    const auto given = [](const std::string& text) {
      return text.empty() ? nullptr : text.c_str();
    };
    if (mysql_real_connect(get(), given(address.host), given(address.user),
                           address.password ? address.password->c_str() : nullptr, schema_.c_str(),
                           address.port, given(address.socket), 0) == nullptr ||
        mysql_set_character_set(get(), "utf8mb4") != 0) {
      fail(mysql_error(get()));
    }
    for (const char* statement : mysql_preparation) {
      if (mysql_query(get(), statement) != 0) fail(mysql_error(get()));
    }
  }

  Database read(const Needs& needs) {
    database_.is_from_server = database_.is_mysql = true;
    for (const io::Strings& row : about("table_name, view_definition", "views", "", "1")) {
      database_.views.push_back({{schema_, row[0]}, false, row[1]});
    }
    keep_needed_views(database_, needs);
    auto names =
        about("table_name", "tables", "AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')", "1");
    std::ranges::sort(names);
    for (const io::Strings& row : names) {
      Table& table = database_.tables.emplace_back(Table{.name = row[0], .schema = schema_});
      const std::string own = "AND CAST(table_name AS BINARY) = " + sql_text(table.name) +
                              " AND table_name = " + sql_text(table.name);
      const io::Strings selected = read_columns(table, own);
      read_keys(table, own);
      read_rows(table, selected);
    }
    read_foreign_keys();
    return std::move(database_);
  }

  Table ask(const std::string& query, std::string& refusal) override {
    const bool has_run = mysql_real_query(get(), query.data(), query.size()) == 0;
    const io::Owner<MYSQL_RES, mysql_free_result> result(has_run ? mysql_use_result(get())
                                                                 : nullptr);
    Table table;
    std::vector<Numbering> numberings(result ? mysql_num_fields(result.get()) : 0);
    for (unsigned at = 0; at < numberings.size(); ++at) {
      const MYSQL_FIELD& field = *mysql_fetch_field_direct(result.get(), at);
      const bool is_bytes = field.charsetnr == binary_charset &&
                            (field.type >= MYSQL_TYPE_TINY_BLOB || field.type == MYSQL_TYPE_BIT);
      Column& column = table.columns.emplace_back();
      column.name = field.name;
      if (is_bytes) column.type.kind = Kind::binary;
    }
    for (MYSQL_ROW row = nullptr; result && (row = mysql_fetch_row(result.get())) != nullptr;) {
      const unsigned long* sizes = mysql_fetch_lengths(result.get());
      for (std::size_t at = 0; Column & column : table.columns) {
        const std::string_view value(row[at], sizes[at]);
        const bool is_bytes = column.type.kind == Kind::binary && !is_null(value);
        column.cells.push_back(is_bytes ? numberings[at].add(binary_text(value))
                                        : numberings[at].add(value));
        ++at;
      }
    }
    if (mysql_errno(get()) != 0) {
      refusal = mysql_error(get());
      return {};
    }
    for (std::size_t at = 0; Column & column : table.columns)
      column.values = std::move(numberings[at++].texts);
    return table;
  }

 private:
  [[nodiscard]] MYSQL* get() const { return connection_.get(); }

  [[noreturn]] static void fail(std::string_view message) {
    io::fail("cannot read the seed from MySQL or MariaDB: {}", io::excerpt(message));
  }

  static std::string sql_text(std::string_view text) {
    return '\'' + io::replace_all(text, "'", "''") + '\'';
  }

  Table result_of(const std::string& query) {
    std::string refusal;
    Table table = ask(query, refusal);
    if (table.columns.empty()) fail(refusal);
    return table;
  }

  static std::vector<io::Strings> rows_of(const Table& table) {
    std::vector<io::Strings> rows(table.columns.empty() ? 0 : table.rows());
    for (const Column& column : table.columns) {
      for (Index row = 0; row < rows.size(); ++row) {
        const bool is_bytes = column.type.kind == Kind::binary;
        rows[row].push_back(is_bytes ? bytes_of(column.at(row)) : std::string(column.at(row)));
      }
    }
    return rows;
  }

  std::vector<io::Strings> about(std::string_view columns, std::string_view catalog,
                                 std::string_view condition, std::string_view order) {
    return rows_of(result_of(fmt::format(
        "SELECT {} FROM information_schema.{} WHERE table_schema = DATABASE() {} ORDER BY {}",
        columns, catalog, condition, order)));
  }

  // Returns the expressions that give their values.
  io::Strings read_columns(Table& table, const std::string& own) {
    io::Strings selected;
    for (const io::Strings& row :
         about("column_name, data_type, column_type, is_nullable, collation_name", "columns", own,
               "ordinal_position")) {
      Column& column =
          table.columns.emplace_back(Column{row[0], mysql_type(row[1], row[2]), row[3] == "NO"});
      if (row[4].ends_with("_ci")) column.collation = Collation::caseless;
      const std::string name = sql_name(column.name);
      selected.push_back(row[1] == "bit" ? name + " + 0" : name);
      if (column.type.name == "geometry") {
        selected.back() = "ST_AsText(" + name + ')';
        column.type = {};
      }
    }
    const auto definition = rows_of(result_of("SHOW CREATE TABLE " + sql_name(table.name)));
    mark_checked(table, definition[0][1]);
    return selected;
  }

  void read_keys(Table& table, const std::string& own) {
    std::vector<Key> keys;
    for (const io::Strings& row :
         about("seq_in_index, index_name, column_name", "statistics", own + " AND non_unique = 0",
               "index_name <> 'PRIMARY', 2, 1")) {
      if (row[0] == "1") keys.push_back({{}, row[1] == "PRIMARY"});
      keys.back().columns.push_back(index_named(table.columns, row[2]));
    }
    for (const Key& key : keys) {
      if (!io::contains(key.columns, no_index)) table.add_key(key);
    }
  }

  // The rows come in the order in which PostgreSQL's are read.
  void read_rows(Table& table, const io::Strings& selected) {
    const bool has_primary = !table.keys.empty() && table.keys[0].is_primary;
    io::Strings order;
    for (const Index at : has_primary ? table.keys[0].columns : table.all_columns()) {
      const bool is_number = table.columns[at].type.is_number();
      if (!has_primary) order.push_back(selected[at] + " IS NULL");
      order.push_back(is_number ? selected[at] : "CAST(" + selected[at] + " AS BINARY)");
    }
    Table result = result_of(fmt::format("SELECT {} FROM {} ORDER BY {}", io::join(selected),
                                         sql_name(table.name), io::join(order)));
    for (const Index at : table.all_columns()) {
      Column& column = table.columns[at];
      column.values = std::move(result.columns[at].values);
      column.cells = std::move(result.columns[at].cells);
      if (column.type.is_moment() || column.type.kind == Kind::time) tidy_times(table, column);
      fit_values(table, column, true);
    }
  }

  // MySQL fills fractions of seconds up with zeros, and has dates with zeros for "not known".
  static void tidy_times(const Table& table, Column& column) {
    Numbering tidied;
    std::string_view unknown;
    for (Index& cell : column.cells) {
      std::string_view value = column.values[cell];
      if (io::contains(value, '.')) value = value.substr(0, value.find_last_not_of('0') + 1);
      if (value.ends_with('.')) value.remove_suffix(1);
      if (column.type.is_moment() && !is_null(value) && !day_of(value))
        unknown = std::exchange(value, {});
      cell = tidied.add(value);
    }
    if (!is_null(unknown)) {
      io::warn("{}.{} holds '{}', which is no date, so such values become NULL", table.name,
               column.name, unknown);
      column.is_required = false;
    }
    column.values = std::move(tidied.texts);
  }

  void read_foreign_keys() {
    for (const io::Strings& row :
         about("table_name, constraint_name, ordinal_position, column_name, referenced_table_name, "
               "referenced_column_name, referenced_table_schema = table_schema",
               "key_column_usage", "AND referenced_table_name IS NOT NULL", "1, 2, 3")) {
      Table& table = database_.tables[index_named(database_.tables, row[0])];
      const Index parent = row[6] == "1" ? index_named(database_.tables, row[4]) : no_index;
      if (parent == no_index) {
        if (row[2] != "1") continue;
        io::warn("{} of {} refers to a table outside the database, and is left out", row[1],
                 table.name);
        continue;
      }
      if (row[2] == "1") table.foreign_keys.push_back({{}, parent});
      ForeignKey& key = table.foreign_keys.back();
      key.columns.push_back(index_named(table.columns, row[3]));
      key.parent_columns.push_back(index_named(database_.tables[parent].columns, row[5]));
    }
  }

  io::Owner<MYSQL, mysql_close> connection_;
  std::string schema_;
  Database database_;
};

}  // namespace

Source read_mysql(const std::string& uri, const Needs& needs) {
  auto reader = std::make_unique<MysqlReader>(address_of(uri));
  Database database = reader->read(needs);
  return {std::move(database), std::move(reader)};
}

}  // namespace triplemill::gen::vig
