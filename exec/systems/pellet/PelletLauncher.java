import java.io.IOException;
import openllet.jena.PelletInfGraph;
import openllet.jena.PelletReasonerFactory;
import openllet.query.sparqldl.jena.SparqlDLExecutionFactory;
import openllet.query.sparqldl.jena.SparqlDLExecutionFactory.QueryEngineType;
import org.apache.jena.query.DatasetFactory;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.reasoner.Reasoner;
import org.apache.jena.sys.JenaSystem;

/** Serves Jena in memory with Openllet as its reasoner. The argument is the port. */
public final class PelletLauncher extends Launcher {
  private PelletLauncher() {
    super("memory");
  }

  public static void main(String[] arguments) throws IOException {
    JenaSystem.init();
    new PelletLauncher().serve(arguments[0]);
  }

  @Override
  Reasoner reasonerNamed(String name) {
    return PelletReasonerFactory.theInstance().create();
  }

  /** Pellet's own engine takes each group of patterns whole, and Jena does the rest. */
  @Override
  QueryExecution execution(Query query, Model model) {
    if (!(model.getGraph() instanceof PelletInfGraph)) {
      return super.execution(query, model);
    }
    return SparqlDLExecutionFactory.create(
        query, DatasetFactory.create(model), null, QueryEngineType.MIXED);
  }
}
