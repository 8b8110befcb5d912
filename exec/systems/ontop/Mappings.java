import java.util.HashSet;
import java.util.Set;
import org.eclipse.rdf4j.model.Model;
import org.eclipse.rdf4j.model.Resource;
import org.eclipse.rdf4j.model.Value;
import org.eclipse.rdf4j.model.util.Values;

/** What an R2RML mapping says of its properties. */
final class Mappings {
  private static final String RR = "http://www.w3.org/ns/r2rml#";

  private Mappings() { }

  static Set<Value> propertiesWithLiterals(Model mapping) {
    Set<Value> found = new HashSet<>();
    for (Value pair : all(mapping, null, "predicateObjectMap")) {
      if (all(mapping, pair, "object").stream().anyMatch(Value::isLiteral)
          || all(mapping, pair, "objectMap").stream().anyMatch(map -> isLiteral(mapping, map))) {
        found.addAll(all(mapping, pair, "predicate"));
        for (Value map : all(mapping, pair, "predicateMap")) {
          found.addAll(all(mapping, map, "constant"));
        }
      }
    }
    return found;
  }

  private static boolean isLiteral(Model mapping, Value map) {
    Set<Value> kinds = all(mapping, map, "termType");
    if (!kinds.isEmpty()) {
      return kinds.contains(Values.iri(RR, "Literal"));
    }
    return !all(mapping, map, "column").isEmpty() || !all(mapping, map, "datatype").isEmpty()
        || !all(mapping, map, "language").isEmpty()
        || all(mapping, map, "constant").stream().anyMatch(Value::isLiteral);
  }

  private static Set<Value> all(Model mapping, Value subject, String property) {
    return mapping.filter((Resource) subject, Values.iri(RR, property), null).objects();
  }
}
