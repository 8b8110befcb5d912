import com.sun.net.httpserver.HttpExchange;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.eclipse.rdf4j.common.transaction.IsolationLevels;
import org.eclipse.rdf4j.query.BooleanQuery;
import org.eclipse.rdf4j.query.GraphQuery;
import org.eclipse.rdf4j.query.Query;
import org.eclipse.rdf4j.query.QueryResults;
import org.eclipse.rdf4j.query.TupleQuery;
import org.eclipse.rdf4j.query.TupleQueryResult;
import org.eclipse.rdf4j.query.resultio.BooleanQueryResultFormat;
import org.eclipse.rdf4j.query.resultio.QueryResultIO;
import org.eclipse.rdf4j.query.resultio.TupleQueryResultFormat;
import org.eclipse.rdf4j.repository.Repository;
import org.eclipse.rdf4j.repository.RepositoryConnection;
import org.eclipse.rdf4j.rio.RDFFormat;
import org.eclipse.rdf4j.rio.Rio;

/**
 * Serves any repository of RDF4J. /update takes an update, and /load takes file names, one on each
 * line.
 */
class RepositoryEndpoint extends Endpoint {
  private final Repository repository;

  /** The repository is shut down on SIGTERM. */
  RepositoryEndpoint(Repository repository) {
    this.repository = repository;
    repository.init();
    Runtime.getRuntime().addShutdownHook(new Thread(repository::shutDown));
  }

  @Override
  void query(String text, HttpExchange exchange) throws IOException {
    try (RepositoryConnection connection = repository.getConnection()) {
      Query query = connection.prepareQuery(text);
      OutputStream out;
      if (query instanceof TupleQuery select) {
        TupleQueryResultFormat format = QueryResultIO
            .getWriterFormatForMIMEType(exchange.getRequestHeaders().getFirst("Accept"))
            .filter(TupleQueryResultFormat.class::isInstance)
            .map(TupleQueryResultFormat.class::cast)
            .orElse(TupleQueryResultFormat.JSON);
        try (TupleQueryResult rows = select.evaluate()) {
          rows.hasNext(); // So an early failure is reported as one.
          out = begin(exchange, format.getDefaultMIMEType());
          QueryResults.report(rows, QueryResultIO.createTupleWriter(format, out));
        }
      } else if (query instanceof BooleanQuery ask) {
        boolean truth = ask.evaluate();
        out = begin(exchange, BooleanQueryResultFormat.JSON.getDefaultMIMEType());
        QueryResultIO.writeBoolean(truth, BooleanQueryResultFormat.JSON, out);
      } else {
        out = begin(exchange, RDFFormat.NTRIPLES.getDefaultMIMEType());
        ((GraphQuery) query).evaluate(Rio.createWriter(RDFFormat.NTRIPLES, out));
      }
      out.flush();
    }
  }

  @Override
  void act(String path, String body) throws IOException {
    try (RepositoryConnection connection = repository.getConnection()) {
      switch (path) {
        case "/load":
          load(connection, body.split("\n"));
          break;
        case "/update":
          connection.begin();
          connection.prepareUpdate(body).execute();
          connection.commit();
          break;
        default:
          throw new IllegalArgumentException("no such path: " + path);
      }
    }
  }

  /** RDF4J's manual advises a transaction without isolation for loading in bulk. */
  private static void load(RepositoryConnection connection, String[] files) throws IOException {
    for (String file : files) {
      try (InputStream in = new FileInputStream(file)) {
        connection.begin(IsolationLevels.NONE);
        connection.add(in, RDFFormat.NTRIPLES);
        connection.commit();
      }
    }
  }
}
