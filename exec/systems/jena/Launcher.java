import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.query.QueryExecutionFactory;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.ResultSet;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.reasoner.Reasoner;
import org.apache.jena.reasoner.ReasonerRegistry;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.riot.RDFLanguages;
import org.apache.jena.sys.JenaSystem;

/**
 * Serves Jena. Arguments: the port, and "memory" or "tdb2". /reason and /reason-target take a
 * reasoner's name; /update takes an update; /load, /load-target, /construct and /unload take file
 * names, one on each line.
 */
public class Launcher extends Endpoint {
  private final boolean isOnDisk;
  private final Store source;
  /** Only data exchange has one. */
  private volatile Store target;

  Launcher(String kind) {
    isOnDisk = kind.equals("tdb2");
    source = new Store(isOnDisk ? "store/source" : null);
  }

  public static void main(String[] arguments) throws IOException {
    JenaSystem.init();
    new Launcher(arguments[1]).serve(arguments[0]);
  }

  @Override
  void query(String text, HttpExchange exchange) {
    source.reading(() -> answer(text, exchange));
  }

  @Override
  void act(String path, String body) {
    List<String> files = List.of(body.split("\n"));
    switch (path) {
      case "/load":
        source.load(files);
        break;
      case "/update":
        source.update(body);
        break;
      case "/reason":
        source.reasonWith(reasonerNamed(body));
        break;
      case "/load-target":
        target = new Store(isOnDisk ? "store/target" : null);
        target.load(files);
        break;
      case "/construct":
        source.reading(() -> target.writing(() -> files.forEach(this::construct)));
        break;
      case "/reason-target":
        target.materialise(reasonerNamed(body));
        break;
      case "/unload":
        target.unload(body);
        break;
      default:
        throw new IllegalArgumentException("no such path: " + path);
    }
  }

  Reasoner reasonerNamed(String name) {
    switch (name) {
      case "rdfs":
        return ReasonerRegistry.getRDFSReasoner();
      case "owl-micro":
        return ReasonerRegistry.getOWLMicroReasoner();
      default:
        throw new IllegalArgumentException("unknown reasoner " + name);
    }
  }

  QueryExecution execution(Query query, Model model) {
    return QueryExecutionFactory.create(query, model);
  }

  private void construct(String file) {
    Query query = QueryFactory.read(file);
    try (QueryExecution execution = execution(query, source.model())) {
      target.add(execution.execConstructTriples());
    }
  }

  private void answer(String text, HttpExchange exchange) {
    long start = System.nanoTime();
    Query query = QueryFactory.create(text);
    try (QueryExecution execution = execution(query, source.model())) {
      // This optimises and plans. Rows are worked out only as they are asked for.
      ResultSet rows = query.isSelectType() ? execution.execSelect() : null;
      long planned = System.nanoTime();
      exchange.getResponseHeaders().set("Server-Timing", phase("rewrite", start, planned));
      Lang format = query.isSelectType() || query.isAskType()
          ? formatAccepted(exchange.getRequestHeaders().getFirst("Accept")) : Lang.NTRIPLES;
      Consumer<OutputStream> answer = answerOf(execution, rows, format);
      OutputStream out = begin(exchange, format.getHeaderString());
      answer.accept(out);
      out.flush();
      // The header has long gone, but the reply does not end before this line is written.
      System.out.println(phase("execute", planned, System.nanoTime()));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Starts on the answer before the reply begins, so that an early failure is reported as one. */
  private static Consumer<OutputStream> answerOf(
      QueryExecution execution, ResultSet rows, Lang format) {
    Query query = execution.getQuery();
    if (query.isSelectType()) {
      rows.hasNext();
      return out -> ResultSetFormatter.output(out, rows, format);
    }
    if (query.isAskType()) {
      boolean truth = execution.execAsk();
      return out -> ResultSetFormatter.output(out, truth, format);
    }
    Model graph = query.isDescribeType() ? execution.execDescribe() : execution.execConstruct();
    return out -> RDFDataMgr.write(out, graph, format);
  }

  private static Lang formatAccepted(String accept) {
    // The constants for these have other names in the Jena that Openllet needs.
    List<String> others =
        List.of("application/sparql-results+xml", "text/tab-separated-values", "text/csv");
    return RDFLanguages.contentTypeToLang(
        accept != null && others.contains(accept) ? accept : "application/sparql-results+json");
  }
}
