package dev.gatun.eclat;

import dev.gatun.chainscript.Language;
import dev.gatun.chainscript.Term;
import dev.gatun.chainscript.Token;
import dev.gatun.chainscript.TokenReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads tokens as statements. They look like Python's, but eCLAT hands its expressions to C as they stand, so the precedence is C's. */
final class Parser extends TokenReader {
    private static final List<Set<String>> PRECEDENCE = List.of(
            Set.of("or"),
            Set.of("and"),
            Set.of("|"),
            Set.of("^"),
            Set.of("&"),
            Set.of("==", "!="),
            Set.of("<", "<=", ">", ">="),
            Set.of("<<", ">>"),
            Set.of("+", "-"),
            Set.of("*", "/", "%"));

    private Parser(List<String> text) {
        super(text, Language.ECLAT);
    }

    static List<Line> parse(List<String> text) {
        return new Parser(text).lines(Token.Kind.END);
    }

    private List<Line> lines(Token.Kind end) {
        return until(end, this::line).stream().flatMap(List::stream).toList();
    }

    private List<Line> block() {
        expect(":");
        if (peek().kind() != Token.Kind.NEWLINE) {
            return simpleLines();
        }
        take();
        expect(Token.Kind.INDENT, "an indented block");
        return lines(Token.Kind.DEDENT);
    }

    private List<Line> line() {
        Token first = peek();
        if (accept("def")) {
            Token name = plainName();
            List<Line.Declaration> parameters = new ArrayList<>();
            expect("(");
            separated(")", () -> parameters.add(typedName()));
            return List.of(new Line.Definition(first, name, parameters, block()));
        }
        if (accept("if")) {
            return List.of(conditional(first, this::block, Line.If::new));
        }
        if (accept("while")) {
            return List.of(new Line.While(first, term(), block()));
        }
        return simpleLines();
    }

    /** Those of one line, with semicolons between them. */
    private List<Line> simpleLines() {
        List<Line> lines = new ArrayList<>();
        do {
            if (!endsStatement()) {
                lines.add(simpleLine());
            }
        } while (accept(";"));
        expect(Token.Kind.NEWLINE, "the end of the line");
        return lines;
    }

    private boolean endsStatement() {
        return peek().kind() == Token.Kind.NEWLINE || peek().is(";");
    }

    private Line simpleLine() {
        Token first = peek();
        if (first.is("for")) {
            throw first.mistake("eCLAT has no for; count in a while loop");
        }
        if (first.is("import")) {
            throw first.mistake("an import is written from programs.PACKAGE import NAME");
        }
        if (accept("return")) {
            return new Line.Return(first, endsStatement() ? null : term());
        }
        if (accept("break") || accept("continue") || accept("pass")) {
            return new Line.Bare(first);
        }
        return first.kind() == Token.Kind.NAME ? afterName(first, peekSecond()) : new Line.Evaluation(first, term());
    }

    private Line afterName(Token first, Token second) {
        if (first.text().equals("from")) {
            return imports();
        }
        if (first.text().equals("configure") && second.kind() == Token.Kind.NAME) {
            throw first.mistake("eCLAT has no configure statement, so the settings of " + second.shown()
                    + " cannot be given here; change them in a copy of the program's chain file");
        }
        if (second.is(":")) {
            Line.Declaration typed = typedName();
            return new Line.Declaration(first, typed.type(), typed.name(), accept("=") ? term() : null);
        }
        if (second.is("=")) {
            plainName();
            take();
            return new Line.Assignment(first, term());
        }
        if (second.kind() == Token.Kind.SYMBOL && second.text().matches("([-+*%&|^]|<<|>>)=")) {
            throw second.mistake("eCLAT has no " + second.text() + "; write the assignment out");
        }
        return second.is("[") ? contents() : new Line.Evaluation(first, term());
    }

    private Line imports() {
        Token first = take();
        Token source = expect(Token.Kind.NAME, "programs.PACKAGE, loaders.PACKAGE or chains.PACKAGE");
        expect("import");
        List<Token> names = new ArrayList<>();
        do {
            names.add(plainName());
        } while (accept(",") && !endsStatement());
        return new Line.Import(first, source, names);
    }

    /** {@code TYPE : NAME}, or {@code NAME : TYPE} as eCLAT's published grammar has it. */
    private Line.Declaration typedName() {
        Token first = plainName();
        if (!accept(":")) {
            throw first.mistake("give " + first.shown() + " a type, as in u64 : " + first.text());
        }
        Token second = plainName();
        IntType before = IntType.named(first.text());
        IntType type = before != null ? before : IntType.named(second.text());
        if (type == null) {
            throw first.mistake(first.shown() + " is not a type; there are u8, u16, u32, u64, s8, s16, s32 and s64");
        }
        return new Line.Declaration(first, type, before != null ? second : first, null);
    }

    private Line contents() {
        Token owner = plainName();
        expect("[");
        Token map = plainName();
        expect("]");
        expect("=");
        expect("{");
        List<Line.Pair> pairs = new ArrayList<>();
        separated("}", () -> {
            Token first = peek();
            List<Term> key = list();
            expect(":");
            pairs.add(new Line.Pair(first, key, list()));
        });
        return new Line.Contents(owner, map, pairs);
    }

    private List<Term> list() {
        expect("(");
        return terms(")");
    }

    @Override
    protected Term term() {
        return nested(() -> binary(0));
    }

    private Term binary(int level) {
        return level == PRECEDENCE.size() ? unary() : joined(PRECEDENCE.get(level), () -> binary(level + 1));
    }

    private Term unary() {
        Token first = peek();
        if (accept("not") || accept("-") || accept("~")) {
            return new Term.Unary(first, nested(this::unary));
        }
        if (accept("(")) {
            Term inside = term();
            expect(")");
            return inside;
        }
        if (first.kind() == Token.Kind.NUMBER || first.kind() == Token.Kind.STRING) {
            return new Term.Atom(take());
        }
        expect(Token.Kind.NAME, "a value");
        return peek().is("(") ? new Term.Apply(first, list(), Map.of()) : new Term.Atom(first);
    }
}
