import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.eclipse.rdf4j.model.Model;
import org.eclipse.rdf4j.model.Value;

/**
 * The tables keep the letter case of the seed database. A mapping may name them without quotes,
 * which PostgreSQL reads as lower case, so those that it never quotes are renamed.
 */
final class Names {
  private Names() { }

  static void fold(Connection database, Model mapping) throws SQLException {
    String texts = mapping.objects().stream().filter(Value::isLiteral).map(Value::stringValue)
        .collect(Collectors.joining("\n"));
    List<String> columns = new ArrayList<>();
    List<String> tables = new ArrayList<>();
    try (Statement statement = database.createStatement()) {
      ResultSet rows = statement.executeQuery(
          "SELECT format('%I.%I', table_schema, table_name), table_name, column_name,"
          + " ordinal_position FROM information_schema.columns"
          + " WHERE table_schema NOT IN ('pg_catalog', 'information_schema')");
      while (rows.next()) {
        String alter = "ALTER TABLE " + rows.getString(1) + " RENAME ";
        String table = rows.getString(2);
        String column = rows.getString(3);
        if (isOnlyBare(column, texts)) {
          columns.add(alter + '"' + column + "\" TO " + folded(column));
        }
        if (rows.getInt(4) == 1 && isOnlyBare(table, texts)) {
          tables.add(alter + "TO " + folded(table));
        }
      }
      columns.addAll(tables);
      for (String renaming : columns) {
        statement.execute(renaming);
      }
    }
  }

  private static boolean isOnlyBare(String name, String texts) {
    return name.matches("\\w*[A-Z]\\w*") && !texts.contains('"' + name + '"');
  }

  private static String folded(String name) {
    return '"' + name.toLowerCase(Locale.ROOT) + '"';
  }
}
