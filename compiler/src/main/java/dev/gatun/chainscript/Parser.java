package dev.gatun.chainscript;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads tokens as statements, with Python's grammar and precedence. */
final class Parser extends TokenReader {
    private static final Set<String> COMPARISONS = Set.of("==", "!=", "<", "<=", ">", ">=", "in", "not");
    private static final List<Set<String>> ARITHMETIC = List.of(
            Set.of("|"), Set.of("^"), Set.of("&"), Set.of("<<", ">>"), Set.of("+", "-"), Set.of("*", "//", "%"));

    private Parser(List<String> text) {
        super(text, Language.CHAIN);
    }

    static List<Line> parse(List<String> text) {
        Parser parser = new Parser(text);
        return parser.until(Token.Kind.END, parser::line);
    }

    @Override
    protected Mistake expected(String what) {
        return peek().is("/") ? peek().mistake("there are only integers; divide with //") : super.expected(what);
    }

    private List<Line> block() {
        expect(":");
        if (peek().kind() != Token.Kind.NEWLINE) {
            return List.of(simpleLine());
        }
        take();
        expect(Token.Kind.INDENT, "an indented block");
        return until(Token.Kind.DEDENT, this::line);
    }

    private Line line() {
        Token first = peek();
        if (accept("def")) {
            return definition(first, List.of());
        }
        if (accept("@")) {
            if (!peek().text().equals("all_frames")) {
                throw expected("all_frames");
            }
            take();
            expect(Token.Kind.NEWLINE, "the end of the line");
            expect("def");
            return definition(first, List.of(new Line.AllFrames(first)));
        }
        if (accept("if")) {
            return conditional(first, this::block, Line.If::new);
        }
        if (accept("for")) {
            Token variable = plainName();
            expect("in");
            return new Line.For(first, variable, term(), block());
        }
        return simpleLine();
    }

    private Line definition(Token first, List<Line> decorators) {
        Token name = plainName();
        List<Token> parameters = new ArrayList<>();
        Set<Token> addresses = new HashSet<>();
        expect("(");
        separated(")", () -> {
            parameters.add(plainName());
            if (accept(":")) {
                if (!Set.of("address", "int").contains(peek().text())) {
                    throw expected("address or int");
                }
                if (plainName().text().equals("address")) {
                    addresses.add(parameters.getLast());
                }
            }
        });
        return new Line.Definition(
                first,
                name,
                parameters,
                addresses,
                Stream.concat(decorators.stream(), block().stream()).toList());
    }

    private Line simpleLine() {
        Token first = peek();
        Line line;
        if (accept("while")) {
            throw first.mistake("a while loop has no bound; write for NAME in range(CONSTANT), and break out of it");
        } else if (accept("import")) {
            line = new Line.Import(first, plainName(), List.of());
        } else if (beginsFromImport()) {
            line = fromImport(first);
        } else if (accept("return")) {
            line = new Line.Return(first, peek().kind() == Token.Kind.NEWLINE ? null : term());
        } else if (accept("break") || accept("continue") || accept("pass")) {
            line = new Line.Bare(first);
        } else {
            line = assignmentOrAction(first);
        }
        expect(Token.Kind.NEWLINE, "the end of the line");
        return line;
    }

    /** The word is no keyword, so a script may have a variable of that name. */
    private boolean beginsFromImport() {
        return peek().kind() == Token.Kind.NAME
                && peek().text().equals("from")
                && peekSecond().kind() == Token.Kind.NAME;
    }

    private Line fromImport(Token first) {
        take();
        Token script = plainName();
        expect("import");
        List<Token> names = new ArrayList<>();
        boolean inBrackets = accept("(");
        do {
            names.add(plainName());
        } while (accept(",") && !peek().is(")"));
        if (inBrackets) {
            expect(")");
        }
        return new Line.Import(first, script, names);
    }

    private Line assignmentOrAction(Token first) {
        Term term = term();
        if (peek().kind() == Token.Kind.SYMBOL && peek().text().endsWith("=") && !peek().is("!=")) {
            return new Line.Assignment(first, term, take(), term());
        }
        if (term instanceof Term.Apply call) {
            return new Line.Action(first, call);
        }
        if (peek().kind() != Token.Kind.NEWLINE) {
            throw expected("the end of the line");
        }
        throw first.mistake("this does nothing; a statement is a call, such as drop(), or an assignment");
    }

    @Override
    protected Term term() {
        return nested(() -> joined(Set.of("or"), () -> joined(Set.of("and"), this::negation)));
    }

    private Term negation() {
        Token first = peek();
        return accept("not") ? new Term.Unary(first, nested(this::negation)) : comparison();
    }

    private Term comparison() {
        Term left = arithmetic(0);
        if (!sees(COMPARISONS)) {
            return left;
        }
        Token not = peek().is("not") ? take() : null;
        if (not != null && !peek().is("in")) {
            throw expected("\"in\"");
        }
        Term comparison = new Term.Binary(take(), left, arithmetic(0));
        if (sees(COMPARISONS)) {
            throw peek().mistake("comparisons cannot be chained; join them with and");
        }
        return not == null ? comparison : new Term.Unary(not, comparison);
    }

    private Term arithmetic(int level) {
        return level == ARITHMETIC.size() ? signed() : joined(ARITHMETIC.get(level), () -> arithmetic(level + 1));
    }

    private Term signed() {
        Token first = peek();
        if (accept("-") || accept("~")) {
            return new Term.Unary(first, nested(this::signed));
        }
        if (accept("(")) {
            List<Term> parts = terms(")");
            return parts.size() == 1 ? parts.getFirst() : new Term.Tuple(first, parts);
        }
        if (first.kind() == Token.Kind.NUMBER || first.kind() == Token.Kind.STRING) {
            return new Term.Atom(take());
        }
        expect(Token.Kind.NAME, "a value");
        return accept("[") ? new Term.Index(first, terms("]")) : accept("(") ? call(first) : new Term.Atom(first);
    }

    private Term call(Token name) {
        List<Term> arguments = new ArrayList<>();
        Map<Token, Term> options = new LinkedHashMap<>();
        separated(")", () -> {
            if (peek().kind() == Token.Kind.NAME && peekSecond().is("=")) {
                Token option = plainName();
                expect("=");
                options.put(option, term());
            } else {
                arguments.add(term());
            }
        });
        return new Term.Apply(name, arguments, options);
    }
}
