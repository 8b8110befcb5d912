import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableSet;
import com.google.inject.Injector;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import it.unibz.inf.ontop.injection.OntopMappingSQLAllConfiguration;
import it.unibz.inf.ontop.injection.OntopSystemSQLConfiguration;
import it.unibz.inf.ontop.rdf4j.repository.OntopRepository;
import it.unibz.inf.ontop.spec.OBDASpecInput;
import it.unibz.inf.ontop.spec.OBDASpecification;
import it.unibz.inf.ontop.spec.OBDASpecificationExtractor;
import it.unibz.inf.ontop.spec.ontology.Ontology;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.Executors;
import org.apache.commons.rdf.api.RDF;
import org.eclipse.rdf4j.model.Model;
import org.eclipse.rdf4j.query.BooleanQuery;
import org.eclipse.rdf4j.query.GraphQuery;
import org.eclipse.rdf4j.query.GraphQueryResult;
import org.eclipse.rdf4j.query.Query;
import org.eclipse.rdf4j.query.QueryResults;
import org.eclipse.rdf4j.query.TupleQuery;
import org.eclipse.rdf4j.query.TupleQueryResult;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLResultsJSONWriter;
import org.eclipse.rdf4j.repository.RepositoryConnection;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.rio.Rio;
import org.eclipse.rdf4j.rio.helpers.BasicWriterSettings;

/**
 * Serves Ontop on loopback, to those who know PGPASSWORD. The argument is the port. /sparql takes a
 * form with a query; /fold-names takes a mapping's file; /open takes a kind of reasoning and the
 * files of the mapping and the ontology, one on each line.
 */
public final class Launcher {
  private static final String JSON = "application/sparql-results+json";

  private final Properties settings = new Properties();
  private final byte[] authorization;
  private volatile OntopRepository repository;

  private Launcher(String password) throws IOException {
    authorization = ("Bearer " + password).getBytes(UTF_8);
    try (InputStream in = new FileInputStream("ontop.properties")) {
      settings.load(in);
    }
    settings.setProperty("jdbc.password", password);
  }

  public static void main(String[] arguments) throws IOException {
    if (System.getenv("PGPASSWORD") == null) {
      throw new IllegalStateException("PGPASSWORD is not set");
    }
    Phases.install();
    Launcher launcher = new Launcher(System.getenv("PGPASSWORD"));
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
        query(formField(body, "query"), exchange);
        exchange.close();
      } else {
        act(path, body.split("\n"));
        respond(exchange, 200, "done");
      }
    } catch (Exception | StackOverflowError | LinkageError error) {
      error.printStackTrace();
      // Where the reply has begun this throws, and the server cuts the connection.
      respond(exchange, 500, error.toString().replaceAll("([a-z0-9]+\\.)+\\w+Exception: ", ""));
    }
  }

  private void act(String path, String[] lines) throws Exception {
    if (path.equals("/open")) {
      open(lines[0], new File(lines[1]), lines[2]);
    } else if (path.equals("/fold-names")) {
      try (Connection database = DriverManager.getConnection(settings.getProperty("jdbc.url"),
          settings.getProperty("jdbc.user"), settings.getProperty("jdbc.password"))) {
        Names.fold(database, read(lines[0], RDFFormat.TURTLE));
      }
    } else {
      throw new IllegalArgumentException("no such path: " + path);
    }
  }

  private void open(String reasoning, File mapping, String ontologyFile) throws Exception {
    OntopMappingSQLAllConfiguration mapper = OntopMappingSQLAllConfiguration.defaultBuilder()
        .properties(settings).r2rmlMappingFile(mapping).build();
    Injector parts = mapper.getInjector();
    Optional<Ontology> ontology = reasoning.equals("none") ? Optional.empty() : Optional.of(
        Axioms.of(read(ontologyFile, RDFFormat.NTRIPLES), parts.getInstance(RDF.class),
            mapper.getTermFactory()));
    OBDASpecification specification = parts.getInstance(OBDASpecificationExtractor.class).extract(
        OBDASpecInput.defaultBuilder().build(), mapper.loadProvidedPPMapping(), ontology,
        ImmutableSet.of());
    OntopRepository opened = OntopRepository.defaultRepository(
        OntopSystemSQLConfiguration.defaultBuilder().properties(settings)
            .obdaSpecification(specification)
            .enableExistentialReasoning(reasoning.equals("existential")).build());
    // The first connection sets up what would otherwise slow the first query.
    opened.getConnection().close();
    repository = opened;
  }

  private static Model read(String file, RDFFormat format) throws IOException {
    try (InputStream in = new FileInputStream(file)) {
      return Rio.parse(in, "http://example.com/base/", format);
    }
  }

  /** Starts on the answer before the reply begins, so that an early failure is reported as one. */
  private void query(String text, HttpExchange exchange) throws IOException {
    Phases phases = Phases.begin();
    OutputStream out = new BufferedOutputStream(exchange.getResponseBody(), 1 << 16);
    try (RepositoryConnection connection = repository.getConnection()) {
      Query query = connection.prepareQuery(text);
      if (query instanceof TupleQuery) {
        try (TupleQueryResult rows = ((TupleQuery) query).evaluate()) {
          rows.hasNext();
          begin(exchange, JSON, phases);
          QueryResults.report(rows, jsonWriter(out));
        }
      } else if (query instanceof BooleanQuery) {
        boolean truth = ((BooleanQuery) query).evaluate();
        begin(exchange, JSON, phases);
        jsonWriter(out).handleBoolean(truth);
      } else {
        try (GraphQueryResult triples = ((GraphQuery) query).evaluate()) {
          triples.hasNext();
          begin(exchange, "application/n-triples", phases);
          QueryResults.report(triples, Rio.createWriter(RDFFormat.NTRIPLES, out));
        }
      }
    }
    out.flush();
    // The header has long gone, but the reply does not end before this line is written.
    if (phases.areKnown()) {
      System.out.println(phases.executionSoFar());
    }
  }

  private static SPARQLResultsJSONWriter jsonWriter(OutputStream out) {
    SPARQLResultsJSONWriter writer = new SPARQLResultsJSONWriter(out);
    writer.getWriterConfig().set(BasicWriterSettings.PRETTY_PRINT, false);
    return writer;
  }

  private static void begin(HttpExchange exchange, String type, Phases phases) throws IOException {
    if (phases.areKnown()) {
      exchange.getResponseHeaders().set("Server-Timing", phases.translation());
    }
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.sendResponseHeaders(200, 0);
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
