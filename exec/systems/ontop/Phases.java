import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.turbo.TurboFilter;
import ch.qos.logback.core.spi.FilterReply;
import it.unibz.inf.ontop.iq.IQ;
import it.unibz.inf.ontop.iq.IQTree;
import it.unibz.inf.ontop.iq.node.UnionNode;
import java.util.stream.DoubleStream;
import org.slf4j.LoggerFactory;
import org.slf4j.Marker;

/**
 * Times the phases of one query. Ontop's query log has only their sum, in whole milliseconds, but
 * it offers a debug message at each step. Those are noted here, and never formatted.
 */
final class Phases {
  /** Ontop starts a thread for each query. */
  private static final ThreadLocal<Phases> CURRENT = new InheritableThreadLocal<>();

  private long rewriting;
  private long unfolding;
  private long translated;
  private IQ rewritten;
  private IQ unfolded;

  static void install() {
    LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.WARN);
    context.addTurboFilter(new TurboFilter() {
      @Override
      public FilterReply decide(Marker marker, Logger logger, Level level, String format,
          Object[] arguments, Throwable error) {
        if (format != null && logger.getName().endsWith(".QuestQueryProcessor")) {
          Phases phases = CURRENT.get();
          if (phases != null) {
            phases.note(format, arguments);
          }
        }
        return FilterReply.NEUTRAL;
      }
    });
  }

  /** For the query that this thread runs next. */
  static Phases begin() {
    CURRENT.set(new Phases());
    return CURRENT.get();
  }

  private void note(String message, Object[] arguments) {
    if (message.startsWith("Start the rewriting")) {
      rewriting = System.nanoTime();
    } else if (message.startsWith("Rewritten IQ")) {
      rewritten = (IQ) arguments[0];
    } else if (message.startsWith("Start the unfolding")) {
      unfolding = System.nanoTime();
    } else if (message.startsWith("Planned query")) {
      unfolded = (IQ) arguments[0];
    } else if (message.startsWith("Reformulation time")) {
      translated = System.nanoTime();
    }
  }

  /** False if Ontop has not told of each step. */
  boolean areKnown() {
    return rewritten != null && rewriting != 0 && unfolding != 0 && translated != 0;
  }

  /** In the form of a Server-Timing header. */
  String translation() {
    return Endpoint.phase("rewrite", rewriting, unfolding) + ";size=" + size(rewritten)
        + ", " + Endpoint.phase("unfold", unfolding, translated) + ";size=" + size(unfolded);
  }

  String executionSoFar() {
    return Endpoint.phase("execute", translated, System.nanoTime());
  }

  private static double size(IQ query) {
    return query == null || query.getTree().isDeclaredAsEmpty() ? 0 : size(query.getTree());
  }

  /** The number of queries without a union of which the tree is the union, once multiplied out. */
  private static double size(IQTree tree) {
    DoubleStream sizes = tree.getChildren().stream().mapToDouble(Phases::size);
    return tree.getRootNode() instanceof UnionNode ? sizes.sum() : sizes.reduce(1, (a, b) -> a * b);
  }
}
