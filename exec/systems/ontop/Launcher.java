import com.google.common.collect.ImmutableMultimap;
import com.google.inject.Injector;
import com.sun.net.httpserver.HttpExchange;
import it.unibz.inf.ontop.exception.OBDASpecificationException;
import it.unibz.inf.ontop.injection.OntopMappingSQLAllConfiguration;
import it.unibz.inf.ontop.injection.OntopSystemSQLConfiguration;
import it.unibz.inf.ontop.rdf4j.repository.OntopRepository;
import it.unibz.inf.ontop.rdf4j.repository.OntopRepositoryConnection;
import it.unibz.inf.ontop.spec.OBDASpecInput;
import it.unibz.inf.ontop.spec.OBDASpecification;
import it.unibz.inf.ontop.spec.OBDASpecificationExtractor;
import it.unibz.inf.ontop.spec.ontology.InconsistentOntologyException;
import it.unibz.inf.ontop.spec.ontology.Ontology;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Optional;
import java.util.Properties;
import org.apache.commons.rdf.api.RDF;
import org.eclipse.rdf4j.model.Model;
import org.eclipse.rdf4j.query.BooleanQuery;
import org.eclipse.rdf4j.query.GraphQuery;
import org.eclipse.rdf4j.query.GraphQueryResult;
import org.eclipse.rdf4j.query.Query;
import org.eclipse.rdf4j.query.QueryLanguage;
import org.eclipse.rdf4j.query.QueryResults;
import org.eclipse.rdf4j.query.TupleQuery;
import org.eclipse.rdf4j.query.TupleQueryResult;
import org.eclipse.rdf4j.query.resultio.sparqljson.SPARQLResultsJSONWriter;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.rio.Rio;
import org.eclipse.rdf4j.rio.helpers.BasicWriterSettings;

/**
 * Serves Ontop. The argument is the port. /fold-names takes a mapping's file; /open takes a kind of
 * reasoning and the files of the mapping and the ontology, one on each line.
 */
public final class Launcher extends Endpoint {
  private static final String JSON = "application/sparql-results+json";

  private final Properties settings = new Properties();
  private volatile OntopRepository repository;

  private Launcher() throws IOException {
    try (InputStream in = new FileInputStream("ontop.properties")) {
      settings.load(in);
    }
    settings.setProperty("jdbc.password", System.getenv("PGPASSWORD"));
  }

  public static void main(String[] arguments) throws IOException {
    Phases.install();
    new Launcher().serve(arguments[0]);
  }

  @Override
  void act(String path, String body) throws IOException {
    String[] lines = body.split("\n");
    try {
      if (path.equals("/open")) {
        open(lines[0], new File(lines[1]), lines[2]);
      } else if (path.equals("/fold-names")) {
        foldNames(lines[0]);
      } else {
        throw new IllegalArgumentException("no such path: " + path);
      }
    } catch (SQLException | OBDASpecificationException | InconsistentOntologyException error) {
      throw new IOException(error.getMessage(), error);
    }
  }

  private void foldNames(String mappingFile) throws IOException, SQLException {
    try (Connection database = DriverManager.getConnection(settings.getProperty("jdbc.url"),
        settings.getProperty("jdbc.user"), settings.getProperty("jdbc.password"))) {
      Names.fold(database, read(mappingFile, RDFFormat.TURTLE));
    }
  }

  private void open(String reasoning, File mapping, String ontologyFile)
      throws IOException, OBDASpecificationException, InconsistentOntologyException {
    OntopMappingSQLAllConfiguration mapper = OntopMappingSQLAllConfiguration.defaultBuilder()
        .properties(settings).r2rmlMappingFile(mapping).build();
    Injector parts = mapper.getInjector();
    Axioms axioms = new Axioms(read(ontologyFile, RDFFormat.NTRIPLES),
        read(mapping.getPath(), RDFFormat.TURTLE), parts.getInstance(RDF.class),
        mapper.getTermFactory());
    Optional<Ontology> ontology =
        reasoning.equals("none") ? Optional.empty() : Optional.of(axioms.ontology());
    OBDASpecification specification = parts.getInstance(OBDASpecificationExtractor.class).extract(
        OBDASpecInput.defaultBuilder().build(), mapper.loadProvidedPPMapping(), ontology,
        axioms.facts());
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
  @Override
  void query(String text, HttpExchange exchange) throws IOException {
    Phases phases = Phases.begin();
    OutputStream out;
    try (OntopRepositoryConnection connection = repository.getConnection()) {
      // The form without headers takes every query for a SELECT.
      Query query = connection.prepareQuery(QueryLanguage.SPARQL, text, ImmutableMultimap.of());
      if (query instanceof TupleQuery) {
        try (TupleQueryResult rows = ((TupleQuery) query).evaluate()) {
          rows.hasNext();
          out = begin(exchange, JSON, phases);
          QueryResults.report(rows, jsonWriter(out));
        }
      } else if (query instanceof BooleanQuery) {
        boolean truth = ((BooleanQuery) query).evaluate();
        out = begin(exchange, JSON, phases);
        jsonWriter(out).handleBoolean(truth);
      } else {
        try (GraphQueryResult triples = ((GraphQuery) query).evaluate()) {
          triples.hasNext();
          out = begin(exchange, "application/n-triples", phases);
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

  private static OutputStream begin(HttpExchange exchange, String mediaType, Phases phases)
      throws IOException {
    if (phases.areKnown()) {
      exchange.getResponseHeaders().set("Server-Timing", phases.translation());
    }
    return begin(exchange, mediaType);
  }
}
