import com.google.common.collect.ImmutableSet;
import it.unibz.inf.ontop.model.term.ObjectConstant;
import it.unibz.inf.ontop.model.term.RDFLiteralConstant;
import it.unibz.inf.ontop.model.term.TermFactory;
import it.unibz.inf.ontop.spec.ontology.ClassExpression;
import it.unibz.inf.ontop.spec.ontology.DataPropertyExpression;
import it.unibz.inf.ontop.spec.ontology.InconsistentOntologyException;
import it.unibz.inf.ontop.spec.ontology.OClass;
import it.unibz.inf.ontop.spec.ontology.ObjectPropertyExpression;
import it.unibz.inf.ontop.spec.ontology.Ontology;
import it.unibz.inf.ontop.spec.ontology.OntologyBuilder;
import it.unibz.inf.ontop.spec.ontology.RDFFact;
import it.unibz.inf.ontop.spec.ontology.impl.DatatypeImpl;
import it.unibz.inf.ontop.spec.ontology.impl.OntologyBuilderImpl;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.eclipse.rdf4j.model.IRI;
import org.eclipse.rdf4j.model.Literal;
import org.eclipse.rdf4j.model.Model;
import org.eclipse.rdf4j.model.Resource;
import org.eclipse.rdf4j.model.Statement;
import org.eclipse.rdf4j.model.Value;
import org.eclipse.rdf4j.model.util.Models;
import org.eclipse.rdf4j.model.util.RDFCollections;
import org.eclipse.rdf4j.model.vocabulary.OWL;
import org.eclipse.rdf4j.model.vocabulary.RDF;
import org.eclipse.rdf4j.model.vocabulary.RDFS;
import org.eclipse.rdf4j.model.vocabulary.XSD;

/**
 * Hands Ontop those axioms of an ontology that are in OWL 2 QL and can give answers. Its own reader
 * of ontologies is in modules that Maven cannot get. Disjointness gives no answers, and is left
 * out. Triples that are no axioms become facts, as they are in a triple store.
 */
final class Axioms {
  private final Model graph;
  private final org.apache.commons.rdf.api.RDF iris;
  private final TermFactory terms;
  private final OntologyBuilder builder;
  private final Set<Value> dataProperties = new HashSet<>();
  /** One for each property and filler of a qualified existential. */
  private final Map<List<Object>, ObjectPropertyExpression> auxiliaries = new HashMap<>();
  private final ImmutableSet.Builder<RDFFact> facts = ImmutableSet.builder();

  Axioms(Model graph, Model mapping, org.apache.commons.rdf.api.RDF iris, TermFactory terms)
      throws InconsistentOntologyException {
    this.graph = graph;
    this.iris = iris;
    this.terms = terms;
    builder = OntologyBuilderImpl.builder(iris, terms);
    findDataProperties(mapping);
    for (Statement triple : graph) {
      Value object = triple.getObject();
      boolean isType = triple.getPredicate().equals(RDF.TYPE);
      if (isType ? object.isIRI() && !isBuiltIn(object) : !isBuiltIn(triple.getPredicate())) {
        facts.add(RDFFact.createTripleFact(node(triple.getSubject()),
            terms.getConstantIRI(iri(triple.getPredicate())),
            object.isLiteral() ? literal((Literal) object) : node(object)));
      } else if (!isAnnotation(triple.getSubject())) {
        add(triple.getSubject(), triple.getPredicate(), object);
      }
    }
  }

  Ontology ontology() {
    return builder.build();
  }

  ImmutableSet<RDFFact> facts() {
    return facts.build();
  }

  /** RDFS does not declare them, so their values, a range or a related property have to tell. */
  private void findDataProperties(Model mapping) {
    dataProperties.addAll(Mappings.propertiesWithLiterals(mapping));
    graph.stream().filter(triple -> triple.getObject().isLiteral())
        .map(Statement::getPredicate).filter(property -> !isAnnotation(property))
        .forEach(dataProperties::add);
    dataProperties.removeAll(graph.filter(null, RDF.TYPE, OWL.OBJECTPROPERTY).subjects());
    dataProperties.addAll(graph.filter(null, RDF.TYPE, OWL.DATATYPEPROPERTY).subjects());
    for (Statement range : graph.filter(null, RDFS.RANGE, null)) {
      Value type = range.getObject();
      if (type.stringValue().startsWith(XSD.NAMESPACE) || type.equals(RDFS.LITERAL)
          || type.equals(RDF.LANGSTRING) || has(type, RDF.TYPE, RDFS.DATATYPE)) {
        dataProperties.add(range.getSubject());
      }
    }
    List<Statement> links = new ArrayList<>(graph.filter(null, RDFS.SUBPROPERTYOF, null));
    links.addAll(graph.filter(null, OWL.EQUIVALENTPROPERTY, null));
    for (int known = -1; known < dataProperties.size();) {
      known = dataProperties.size();
      for (Statement link : links) {
        List<Value> ends = List.of(link.getSubject(), link.getObject());
        if (ends.stream().anyMatch(dataProperties::contains)
            && ends.stream().noneMatch(this::isAnnotation)) {
          dataProperties.addAll(ends);
        }
      }
    }
  }

  private void add(Resource subject, IRI predicate, Value object)
      throws InconsistentOntologyException {
    boolean isData = dataProperties.contains(subject);
    if (predicate.equals(RDFS.SUBCLASSOF)) {
      include(subject, object);
    } else if (predicate.equals(OWL.EQUIVALENTCLASS) && !has(subject, RDF.TYPE, RDFS.DATATYPE)) {
      include(subject, object);
      include(object, subject);
    } else if (predicate.equals(RDFS.SUBPROPERTYOF)) {
      includeProperty(subject, object);
    } else if (predicate.equals(OWL.EQUIVALENTPROPERTY)) {
      includeProperty(subject, object);
      includeProperty(object, subject);
    } else if (predicate.equals(OWL.INVERSEOF) && subject.isIRI()) {
      builder.addSubPropertyOfAxiom(role(subject), role(object).getInverse());
      builder.addSubPropertyOfAxiom(role(object), role(subject).getInverse());
    } else if (predicate.equals(RDFS.DOMAIN)) {
      addSuperclass(domainOf(subject), object);
    } else if (predicate.equals(RDFS.RANGE) && !isData) {
      addSuperclass(role(subject).getRange(), object);
    } else if (predicate.equals(RDF.TYPE) && object.equals(OWL.SYMMETRICPROPERTY)) {
      builder.addSubPropertyOfAxiom(role(subject), role(subject).getInverse());
    } else if (predicate.equals(RDF.TYPE) && object.equals(OWL.TRANSITIVEPROPERTY)) {
      System.out.println("not in OWL 2 QL, and left out: that " + subject + " is transitive");
    }
  }

  private void includeProperty(Value sub, Value sup) throws InconsistentOntologyException {
    if (isAnnotation(sub) || isAnnotation(sup)) {
      return;
    }
    if (dataProperties.contains(sub)) {
      builder.addSubPropertyOfAxiom(attribute(sub), attribute(sup));
    } else {
      builder.addSubPropertyOfAxiom(role(sub), role(sup));
    }
  }

  private void include(Value sub, Value sup) throws InconsistentOntologyException {
    if (sub.isIRI()) {
      addSuperclass(named(sub), sup);
    } else if (OWL.THING.equals(fillerOf(sub)) || RDFS.LITERAL.equals(fillerOf(sub))) {
      addSuperclass(domainOf(one(sub, OWL.ONPROPERTY)), sup);
    } else {
      System.out.println("not in OWL 2 QL, and left out: a subclass of " + sup);
    }
  }

  private void addSuperclass(ClassExpression sub, Value sup) throws InconsistentOntologyException {
    Value filler = fillerOf(sup);
    if (sup.isIRI()) {
      builder.addSubClassOfAxiom(sub, named(sup));
    } else if (one(sup, OWL.INTERSECTIONOF) != null) {
      Resource list = (Resource) one(sup, OWL.INTERSECTIONOF);
      for (Value part : RDFCollections.asValues(graph, list, new ArrayList<>())) {
        addSuperclass(sub, part);
      }
    } else if (filler != null) {
      Value property = one(sup, OWL.ONPROPERTY);
      builder.addSubClassOfAxiom(sub, filler.equals(OWL.THING) || dataProperties.contains(property)
          ? domainOf(property) : qualified(role(property), filler).getDomain());
    } else if (one(sup, OWL.COMPLEMENTOF) == null) {
      System.out.println("not in OWL 2 QL, and left out: a superclass of " + sub);
    }
  }

  /** Ontop knows only unqualified existentials, so this is a subproperty with that range. */
  private ObjectPropertyExpression qualified(ObjectPropertyExpression role, Value filler)
      throws InconsistentOntologyException {
    ObjectPropertyExpression auxiliary = auxiliaries.get(List.of(role, filler));
    if (auxiliary == null) {
      auxiliary = builder.createAuxiliaryObjectProperty();
      auxiliary = role.isInverse() ? auxiliary.getInverse() : auxiliary;
      auxiliaries.put(List.of(role, filler), auxiliary);
      builder.addSubPropertyOfAxiom(auxiliary, role);
      addSuperclass(auxiliary.getRange(), filler);
    }
    return auxiliary;
  }

  /** Null unless the node says that a property has some value. */
  private Value fillerOf(Value node) {
    if (isOne(one(node, OWL.MINCARDINALITY))) {
      return OWL.THING;
    }
    if (isOne(one(node, OWL.MINQUALIFIEDCARDINALITY))) {
      Value type = one(node, OWL.ONCLASS);
      return type != null ? type : one(node, OWL.ONDATARANGE);
    }
    return one(node, OWL.SOMEVALUESFROM);
  }

  private ClassExpression domainOf(Value property) {
    return dataProperties.contains(property)
        ? attribute(property).getDomainRestriction(DatatypeImpl.rdfsLiteral)
        : role(property).getDomain();
  }

  private OClass named(Value name) {
    return builder.classes().contains(iri(name))
        ? builder.classes().get(iri(name)) : builder.declareClass(iri(name));
  }

  private ObjectPropertyExpression role(Value name) {
    if (name.isBNode()) {
      return role(one(name, OWL.INVERSEOF)).getInverse();
    }
    return builder.objectProperties().contains(iri(name))
        ? builder.objectProperties().get(iri(name)) : builder.declareObjectProperty(iri(name));
  }

  private DataPropertyExpression attribute(Value name) {
    return builder.dataProperties().contains(iri(name))
        ? builder.dataProperties().get(iri(name)) : builder.declareDataProperty(iri(name));
  }

  private ObjectConstant node(Value name) {
    return name.isIRI()
        ? terms.getConstantIRI(iri(name)) : terms.getConstantBNode(name.stringValue());
  }

  private RDFLiteralConstant literal(Literal value) {
    return value.getLanguage().isPresent()
        ? terms.getRDFLiteralConstant(value.getLabel(), value.getLanguage().get())
        : terms.getRDFLiteralConstant(value.getLabel(), iri(value.getDatatype()));
  }

  private boolean isAnnotation(Value name) {
    return has(name, RDF.TYPE, OWL.ANNOTATIONPROPERTY) || name.equals(RDFS.LABEL)
        || name.equals(RDFS.COMMENT) || name.equals(RDFS.SEEALSO) || name.equals(RDFS.ISDEFINEDBY);
  }

  private static boolean isBuiltIn(Value name) {
    return List.of(RDF.NAMESPACE, RDFS.NAMESPACE, OWL.NAMESPACE).stream()
        .anyMatch(name.stringValue()::startsWith);
  }

  private static boolean isOne(Value number) {
    return number != null && number.stringValue().equals("1");
  }

  private boolean has(Value subject, IRI predicate, Value object) {
    return subject.isResource() && graph.contains((Resource) subject, predicate, object);
  }

  private Value one(Value subject, IRI predicate) {
    return subject.isResource()
        ? Models.getProperty(graph, (Resource) subject, predicate).orElse(null) : null;
  }

  private org.apache.commons.rdf.api.IRI iri(Value name) {
    return iris.createIRI(name.stringValue());
  }
}
