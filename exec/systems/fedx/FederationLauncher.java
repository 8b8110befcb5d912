import java.io.IOException;
import java.util.List;
import org.eclipse.rdf4j.federated.FedXConfig;
import org.eclipse.rdf4j.federated.FedXFactory;

/** Serves FedX. Arguments: the port, the size of a join's blocks, and the URLs of the members. */
public final class FederationLauncher {
  private FederationLauncher() { }

  public static void main(String[] arguments) throws IOException {
    // The study has the time limit, and FedX's own would end a query after 30 s.
    FedXConfig settings = new FedXConfig()
        .withEnforceMaxQueryTime(0)
        .withBoundJoinBlockSize(Integer.parseInt(arguments[1]));
    List<String> members = List.of(arguments).subList(2, arguments.length);
    new RepositoryEndpoint(
        FedXFactory.newFederation().withConfig(settings).withSparqlEndpoints(members).create())
        .serve(arguments[0]);
  }
}
