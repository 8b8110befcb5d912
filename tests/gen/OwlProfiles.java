import java.io.File;
import java.util.Map;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.TurtleDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.model.OWLOntology;
import org.semanticweb.owlapi.model.OWLOntologyCreationException;
import org.semanticweb.owlapi.profiles.OWL2DLProfile;
import org.semanticweb.owlapi.profiles.OWL2ELProfile;
import org.semanticweb.owlapi.profiles.OWL2QLProfile;
import org.semanticweb.owlapi.profiles.OWL2RLProfile;
import org.semanticweb.owlapi.profiles.OWLProfile;

/** Takes pairs of a profile and a file. Prints each file's logical axioms and its violations. */
final class OwlProfiles {
  private OwlProfiles() { }

  public static void main(String[] arguments) throws OWLOntologyCreationException {
    Map<String, OWLProfile> profiles = Map.of("dl", new OWL2DLProfile(), "el", new OWL2ELProfile(),
        "ql", new OWL2QLProfile(), "rl", new OWL2RLProfile());
    var manager = OWLManager.createOWLOntologyManager();
    for (int i = 0; i < arguments.length; i += 2) {
      OWLOntology ontology = manager.loadOntologyFromOntologyDocument(
          new FileDocumentSource(new File(arguments[i + 1]), new TurtleDocumentFormat()));
      var violations = profiles.get(arguments[i]).checkOntology(ontology).getViolations();
      System.out.println(
          ontology.getLogicalAxiomCount() + " " + violations.toString().replace('\n', ' '));
      manager.removeOntology(ontology);
    }
  }
}
