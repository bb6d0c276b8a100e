import java.io.*;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.tree.*;
import org.antlr.v4.tool.*;

/** For each line `parser.g4 TAB lexer.g4 TAB input`, prints the tree of ANTLR's interpreter. Text is in hexadecimal. */
public class Trees {
    public static void main(String[] arguments) throws IOException {
        var lines = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = lines.readLine()) != null; ) {
            String[] fields = line.split("\t", -1);
            System.out.println(tree(fields[0], fields[1], new String(java.util.HexFormat.of().parseHex(fields[2]), "UTF-8")));
        }
    }

    static String tree(String parserFile, String lexerFile, String input) throws IOException {
        Grammar vocabulary = load(lexerFile, null);
        Grammar grammar = parserFile.equals(lexerFile) ? vocabulary : load(parserFile, vocabulary);
        Lexer lexer = vocabulary.createLexerInterpreter(CharStreams.fromString(input));
        ParserInterpreter parser = grammar.createParserInterpreter(new CommonTokenStream(lexer));
        boolean[] failed = {false};
        for (Recognizer<?, ?> recognizer : new Recognizer<?, ?>[] {lexer, parser}) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(new BaseErrorListener() {
                public void syntaxError(Recognizer<?, ?> by, Object at, int line, int column, String message, RecognitionException cause) {
                    failed[0] = true;
                }
            });
        }
        ParseTree tree = parser.parse(0);
        boolean isWhole = parser.getInputStream().LA(1) == Token.EOF;
        return failed[0] || !isWhole ? "error" : print(tree, parser.getRuleNames()).trim();
    }

    static Grammar load(String file, Grammar vocabulary) {
        Tool tool = new Tool();
        tool.grammarEncoding = "UTF-8";
        tool.libDirectory = new File(file).getParent();
        tool.inputDirectory = new File(tool.libDirectory);
        tool.addListener(new DefaultToolListener(tool) {
            public void warning(ANTLRMessage message) {}
        });
        if (vocabulary == null) {
            return tool.loadGrammar(file);
        }
        Grammar grammar = new Grammar(tool, tool.parseGrammar(file)) {
            public void importTokensFromTokensFile() {
                importVocab(vocabulary);
            }
        };
        GrammarTransformPipeline.setGrammarPtr(grammar, grammar.ast);
        grammar.fileName = file;
        tool.process(grammar, false);
        return grammar;
    }

    static String print(ParseTree tree, String[] rules) throws IOException {
        if (tree instanceof TerminalNode leaf) {
            boolean isEnd = leaf.getSymbol().getType() == Token.EOF;
            return isEnd ? "" : " '" + java.util.HexFormat.of().formatHex(leaf.getText().getBytes("UTF-8")) + "'";
        }
        String text = " (" + rules[((RuleContext) tree).getRuleIndex()];
        for (int child = 0; child < tree.getChildCount(); child++) {
            text += print(tree.getChild(child), rules);
        }
        return text + ")";
    }
}
