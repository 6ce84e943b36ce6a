package dev.gatun.chainscript;

import dev.gatun.text.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** A parser's way through the tokens of a script. */
public abstract class TokenReader {
    private static final int MAX_DEPTH = 100;

    private final List<Token> tokens;
    private int at;
    private int depth;

    protected TokenReader(List<String> text, Language language) {
        tokens = Lexer.cut(text, language);
    }

    /** Makes a language's statement of the parts of an {@code if}. */
    protected interface Branching<L> {
        L of(Token at, Term condition, List<L> then, List<L> otherwise);
    }

    /** Reads an expression, by the language's own precedence. */
    protected abstract Term term();

    protected final Token peek() {
        return tokens.get(at);
    }

    /** The one after the next, which must not be the end. */
    protected final Token peekSecond() {
        return tokens.get(at + 1);
    }

    protected final Token take() {
        return tokens.get(at++);
    }

    protected final boolean sees(Set<String> symbols) {
        return peek().kind() == Token.Kind.SYMBOL && symbols.contains(peek().text());
    }

    protected final boolean accept(String symbol) {
        boolean found = peek().is(symbol);
        at += found ? 1 : 0;
        return found;
    }

    protected final void expect(String symbol) {
        if (!accept(symbol)) {
            throw expected(Refusal.quote(symbol));
        }
    }

    protected final Token expect(Token.Kind kind, String what) {
        if (peek().kind() != kind) {
            throw expected(what);
        }
        return take();
    }

    protected Mistake expected(String what) {
        return peek().mistake("expected " + what + ", not " + peek().shown());
    }

    protected final Token plainName() {
        if (peek().text().contains(".")) {
            throw expected("a name without a dot");
        }
        return expect(Token.Kind.NAME, "a name");
    }

    protected final <T> T nested(Supplier<T> part) {
        if (++depth > MAX_DEPTH) {
            throw peek().mistake("this is nested too deeply");
        }
        T result = part.get();
        depth--;
        return result;
    }

    /** Takes the end too. */
    protected final <T> List<T> until(Token.Kind end, Supplier<T> item) {
        List<T> items = new ArrayList<>();
        while (peek().kind() != end) {
            items.add(nested(item));
        }
        at++;
        return items;
    }

    protected final void separated(String end, Runnable item) {
        while (!accept(end)) {
            item.run();
            if (!accept(",") && !peek().is(end)) {
                throw expected("a comma or " + Refusal.quote(end));
            }
        }
    }

    protected final Term joined(Set<String> operators, Supplier<Term> operand) {
        Term left = operand.get();
        while (sees(operators)) {
            left = new Term.Binary(take(), left, operand.get());
        }
        return left;
    }

    /** Takes the end too. */
    protected final List<Term> terms(String end) {
        List<Term> terms = new ArrayList<>();
        separated(end, () -> terms.add(term()));
        return terms;
    }

    /** What follows the word {@code if}. An {@code elif} becomes another such statement, alone in the {@code else}. */
    protected final <L> L conditional(Token first, Supplier<List<L>> block, Branching<L> branching) {
        Term condition = term();
        List<L> then = block.get();
        Token next = peek();
        List<L> otherwise = accept("elif")
                ? List.of(nested(() -> conditional(next, block, branching)))
                : accept("else") ? block.get() : List.of();
        return branching.of(first, condition, then, otherwise);
    }
}
