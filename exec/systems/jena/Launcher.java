import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.Executors;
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
import org.apache.jena.riot.resultset.ResultSetLang;
import org.apache.jena.sys.JenaSystem;

/**
 * Serves Jena on loopback, to those who know LAUNCHER_TOKEN. Arguments: the port, and "memory" or
 * "tdb2". /sparql takes a form with a query; /reason and /reason-target take a reasoner's
 * name; /update takes an update; /load, /load-target, /construct and /unload take file names, one
 * on each line.
 */
public final class Launcher {
  private final byte[] authorization =
      ("Bearer " + System.getenv().get("LAUNCHER_TOKEN")).getBytes(UTF_8);
  private final boolean isOnDisk;
  private final Store source;
  /** Only data exchange has one. */
  private volatile Store target;

  private Launcher(String kind) {
    isOnDisk = kind.equals("tdb2");
    source = new Store(isOnDisk ? "store/source" : null);
  }

  public static void main(String[] arguments) throws IOException {
    if (System.getenv("LAUNCHER_TOKEN") == null) {
      throw new IllegalStateException("LAUNCHER_TOKEN is not set");
    }
    JenaSystem.init();
    Launcher launcher = new Launcher(arguments[1]);
    InetSocketAddress address = new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0]));
    HttpServer server = HttpServer.create(address, 0);
    server.createContext("/", launcher::handle);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("listening");
  }

  private void handle(HttpExchange exchange) throws IOException {
    String given = exchange.getRequestHeaders().getFirst("Authorization");
    if (given == null || !MessageDigest.isEqual(given.getBytes(UTF_8), authorization)) {
      respond(exchange, 401, "wrong token");
      return;
    }
    String path = exchange.getRequestURI().getPath();
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    try {
      if (path.equals("/sparql")) {
        source.reading(() -> query(formField(body, "query"), exchange));
        exchange.close();
      } else {
        act(path, body);
        respond(exchange, 200, "done");
      }
    } catch (RuntimeException | StackOverflowError error) {
      error.printStackTrace();
      // Where the reply has begun this throws, and the server cuts the connection.
      respond(exchange, 500, error.toString());
    }
  }

  private void act(String path, String body) {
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

  private static Reasoner reasonerNamed(String name) {
    switch (name) {
      case "rdfs":
        return ReasonerRegistry.getRDFSReasoner();
      case "owl-micro":
        return ReasonerRegistry.getOWLMicroReasoner();
      default:
        throw new IllegalArgumentException("unknown reasoner " + name);
    }
  }

  private void construct(String file) {
    Query query = QueryFactory.read(file);
    try (QueryExecution execution = QueryExecutionFactory.create(query, source.model())) {
      target.add(execution.execConstructTriples());
    }
  }

  private void query(String text, HttpExchange exchange) {
    long start = System.nanoTime();
    Query query = QueryFactory.create(text);
    try (QueryExecution execution = QueryExecutionFactory.create(query, source.model())) {
      // This optimises and plans. Rows are worked out only as they are asked for.
      ResultSet rows = query.isSelectType() ? execution.execSelect() : null;
      long planned = System.nanoTime();
      exchange.getResponseHeaders().set("Server-Timing", phase("rewrite", start, planned));
      Lang format = query.isSelectType() || query.isAskType()
          ? formatAccepted(exchange.getRequestHeaders().getFirst("Accept")) : Lang.NTRIPLES;
      Consumer<OutputStream> answer = answerOf(execution, rows, format);
      exchange.getResponseHeaders().set("Content-Type", format.getHeaderString());
      exchange.sendResponseHeaders(200, 0);
      OutputStream out = new BufferedOutputStream(exchange.getResponseBody(), 1 << 16);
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

  private static String phase(String name, long startNanos, long endNanos) {
    return name + ";dur=" + (endNanos - startNanos) / 1e6;
  }

  private static Lang formatAccepted(String accept) {
    for (Lang format : List.of(ResultSetLang.RS_XML, ResultSetLang.RS_TSV, ResultSetLang.RS_CSV)) {
      if (format.getHeaderString().equals(accept)) {
        return format;
      }
    }
    return ResultSetLang.RS_JSON;
  }

  private static String formField(String form, String name) {
    for (String field : form.split("&")) {
      if (field.startsWith(name + "=")) {
        return URLDecoder.decode(field.substring(name.length() + 1), UTF_8);
      }
    }
    throw new IllegalArgumentException("the form has no " + name);
  }

  private static void respond(HttpExchange exchange, int code, String message) throws IOException {
    byte[] bytes = message.getBytes(UTF_8);
    exchange.sendResponseHeaders(code, bytes.length);
    exchange.getResponseBody().write(bytes);
    exchange.close();
  }
}
