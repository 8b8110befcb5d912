import java.io.File;
import java.io.IOException;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.sail.inferencer.fc.SchemaCachingRDFSInferencer;
import org.eclipse.rdf4j.sail.nativerdf.NativeStore;

/** Serves the NativeStore in store/. Arguments: the port, the indexes, and "none" or "rdfs". */
public final class NativeLauncher {
  private NativeLauncher() { }

  public static void main(String[] arguments) throws IOException {
    NativeStore store = new NativeStore(new File("store"), arguments[1]);
    boolean reasons = arguments[2].equals("rdfs");
    new RepositoryEndpoint(
        new SailRepository(reasons ? new SchemaCachingRDFSInferencer(store) : store))
        .serve(arguments[0]);
  }
}
