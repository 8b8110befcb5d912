import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.util.List;
import org.apache.jena.query.Dataset;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.query.QueryExecutionFactory;
import org.apache.jena.query.ResultSet;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.rdf.model.InfModel;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.ModelFactory;
import org.apache.jena.reasoner.Reasoner;
import org.apache.jena.reasoner.ReasonerRegistry;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.riot.resultset.ResultSetLang;
import org.apache.jena.sys.JenaSystem;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;
import org.apache.jena.tdb2.loader.DataLoader;
import org.apache.jena.tdb2.loader.LoaderFactory;

/**
 * Serves Jena on loopback, to those who know LAUNCHER_TOKEN. Arguments: the port, and "memory" or
 * "tdb2". /load takes file names, one on each line; /reason takes a reasoner's name; /sparql takes
 * a form with a SELECT query.
 */
public final class Launcher {
  private final byte[] authorization =
      ("Bearer " + System.getenv().get("LAUNCHER_TOKEN")).getBytes(UTF_8);
  /** Null for a store in memory. */
  private final Dataset onDisk;
  private final Model stated;
  private Model queried;

  private Launcher(String store) {
    onDisk = store.equals("tdb2") ? TDB2Factory.connectDataset("store") : null;
    stated = onDisk == null ? ModelFactory.createDefaultModel() : onDisk.getDefaultModel();
    queried = stated;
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
    server.start();
    System.out.println("listening");
  }

  private void handle(HttpExchange exchange) throws IOException {
    String given = exchange.getRequestHeaders().getFirst("Authorization");
    if (given == null || !MessageDigest.isEqual(given.getBytes(UTF_8), authorization)) {
      respond(exchange, 401, "wrong token");
      return;
    }
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    try {
      switch (exchange.getRequestURI().getPath()) {
        case "/load":
          load(List.of(body.split("\n")));
          respond(exchange, 200, "loaded");
          break;
        case "/reason":
          reading(() -> reason(body));
          respond(exchange, 200, "reasoned");
          break;
        case "/sparql":
          reading(() -> query(formField(body, "query"), exchange));
          exchange.close();
          break;
        default:
          respond(exchange, 404, "no such path");
      }
    } catch (RuntimeException | StackOverflowError error) {
      error.printStackTrace();
      // Where the reply has begun this throws, and the server cuts the connection.
      respond(exchange, 500, error.toString());
    }
  }

  private void load(List<String> files) {
    if (onDisk == null) {
      files.forEach(file -> RDFDataMgr.read(stated, file));
      return;
    }
    DataLoader loader = LoaderFactory.createLoader(onDisk.asDatasetGraph(), (text, values) -> { });
    loader.startBulk();
    loader.load(files);
    loader.finishBulk();
  }

  private void reason(String name) {
    InfModel inferred = ModelFactory.createInfModel(reasonerNamed(name), stated);
    inferred.prepare();
    queried = inferred;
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

  private void query(String text, HttpExchange exchange) {
    Lang format = formatAccepted(exchange.getRequestHeaders().getFirst("Accept"));
    try (QueryExecution execution = QueryExecutionFactory.create(text, queried)) {
      ResultSet rows = execution.execSelect();
      rows.hasNext();  // An early failure can still be reported as one.
      exchange.getResponseHeaders().set("Content-Type", format.getHeaderString());
      exchange.sendResponseHeaders(200, 0);
      OutputStream out = new BufferedOutputStream(exchange.getResponseBody(), 1 << 16);
      ResultSetFormatter.output(out, rows, format);
      out.flush();
    } catch (IOException error) {
      throw new IllegalStateException(error);
    }
  }

  private static Lang formatAccepted(String accept) {
    for (Lang format : List.of(ResultSetLang.RS_XML, ResultSetLang.RS_TSV, ResultSetLang.RS_CSV)) {
      if (format.getHeaderString().equals(accept)) {
        return format;
      }
    }
    return ResultSetLang.RS_JSON;
  }

  private void reading(Runnable action) {
    if (onDisk == null) {
      action.run();
    } else {
      Txn.executeRead(onDisk, action);
    }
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
