import java.nio.file.*;
import java.util.Arrays;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.PredictionMode;

/** Prints the median seconds that a warm parser takes on a file: with a tree, and then without. */
public class Timer {
    static final int ROUNDS = 9;

    public static void main(String[] arguments) throws Exception {
        String text = Files.readString(Path.of(arguments[0]));
        for (boolean buildsTree : new boolean[] {true, false}) {
            double[] seconds = new double[ROUNDS];
            // The first half of the rounds only warms up.
            for (int round = 0; round < 2 * ROUNDS; round++) {
                seconds[round % ROUNDS] = time(CharStreams.fromString(text), buildsTree);
            }
            Arrays.sort(seconds);
            System.out.println(seconds[ROUNDS / 2]);
        }
    }

    static double time(CharStream input, boolean buildsTree) {
        long start = System.nanoTime();
        var parser = new StatementsParser(new CommonTokenStream(new StatementsLexer(input)));
        parser.setBuildParseTree(buildsTree);
        // The faster of its two modes, which is enough for this grammar.
        parser.getInterpreter().setPredictionMode(PredictionMode.SLL);
        parser.setErrorHandler(new BailErrorStrategy());
        parser.program();
        return (System.nanoTime() - start) / 1e9;
    }
}
