import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Dataset;
import org.apache.jena.rdf.model.InfModel;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.ModelFactory;
import org.apache.jena.reasoner.Reasoner;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.system.Txn;
import org.apache.jena.tdb2.TDB2Factory;
import org.apache.jena.tdb2.loader.DataLoader;
import org.apache.jena.tdb2.loader.LoaderFactory;
import org.apache.jena.update.UpdateAction;

/** One graph, in memory or in TDB2, with or without a reasoner over it. */
final class Store {
  /** Null for a store in memory. */
  private final Dataset onDisk;
  private final Model stated;
  private volatile Model visible;
  /** A model in memory has no transactions to keep a writer and its readers apart. */
  private final ReadWriteLock inMemory = new ReentrantReadWriteLock(true);

  /** Without a folder it is in memory. */
  Store(String folder) {
    onDisk = folder == null ? null : TDB2Factory.connectDataset(folder);
    stated = onDisk == null ? ModelFactory.createDefaultModel() : onDisk.getDefaultModel();
    visible = stated;
  }

  /** To be used inside {@link #reading}. */
  Model model() {
    return visible;
  }

  void load(List<String> files) {
    if (onDisk == null) {
      files.forEach(file -> RDFDataMgr.read(stated, file));
      return;
    }
    DataLoader loader =
        LoaderFactory.parallelLoader(onDisk.asDatasetGraph(), (text, values) -> { });
    loader.startBulk();
    loader.load(files);
    loader.finishBulk();
  }

  /** A reasoner does not notice this, and has to be set again. */
  void update(String text) {
    writing(() -> UpdateAction.parseExecute(text, stated));
  }

  /** Forward rules run now, and backward rules in each query. */
  void reasonWith(Reasoner reasoner) {
    reading(() -> {
      InfModel inferred = ModelFactory.createInfModel(reasoner, stated);
      inferred.prepare();
      visible = inferred;
    });
  }

  /** Stores all that the reasoner can derive. */
  void materialise(Reasoner reasoner) {
    writing(() -> add(reasoner.bind(stated.getGraph()).find().toList().iterator()));
  }

  /** To be used inside {@link #writing}. A range gives literals a type, which RDF cannot say. */
  void add(Iterator<Triple> triples) {
    triples.forEachRemaining(triple -> {
      if (!triple.getSubject().isLiteral()) {
        stated.getGraph().add(triple);
      }
    });
  }

  void unload(String file) {
    try (OutputStream out = new BufferedOutputStream(new FileOutputStream(file))) {
      reading(() -> RDFDataMgr.writeTriples(out, stated.getGraph().find()));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Several threads may read at once, but not through a reasoner, which caches as it goes. */
  void reading(Runnable action) {
    if (visible == stated) {
      inReadTransaction(action);
      return;
    }
    synchronized (this) {
      inReadTransaction(action);
    }
  }

  private void inReadTransaction(Runnable action) {
    if (onDisk == null) {
      holding(inMemory.readLock(), action);
    } else {
      Txn.executeRead(onDisk, action);
    }
  }

  void writing(Runnable action) {
    if (onDisk == null) {
      holding(inMemory.writeLock(), action);
    } else {
      Txn.executeWrite(onDisk, action);
    }
  }

  private static void holding(Lock lock, Runnable action) {
    lock.lock();
    try {
      action.run();
    } finally {
      lock.unlock();
    }
  }
}
