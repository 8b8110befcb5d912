import java.io.BufferedReader;
import java.io.FileReader;
import weka.attributeSelection.ReliefFAttributeEval;
import weka.core.Instances;

/**
 * Prints Weka's ReliefF weights for an ARFF file in full; its own command line rounds them.
 * The seconds that weighing took go to standard error.
 */
public final class WekaRelief {
  public static void main(String[] arguments) throws Exception {
    Instances data = new Instances(new BufferedReader(new FileReader(arguments[0])));
    data.setClassIndex(data.numAttributes() - 1);
    ReliefFAttributeEval relief = new ReliefFAttributeEval();
    long start = System.nanoTime();
    relief.buildEvaluator(data);
    System.err.println((System.nanoTime() - start) / 1e9);
    for (int i = 0; i < data.classIndex(); i++) {
      System.out.println(relief.evaluateAttribute(i));
    }
  }
}
