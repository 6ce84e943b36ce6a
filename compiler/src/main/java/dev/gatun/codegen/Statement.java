package dev.gatun.codegen;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A step of a function. */
public sealed interface Statement extends Node {
    @Override
    default List<? extends Node> children() {
        return switch (this) {
            case Evaluate evaluate -> List.of(evaluate.value);
            case Return exit -> List.of(exit.value);
            case Block block -> block.steps;
            case If choice -> List.of(choice.condition, choice.then, choice.otherwise);
            case Repeat loop -> List.of(loop.body);
            case Store store -> List.of(store.index, store.value);
            case Labelled labelled -> List.of(labelled.body);
            case Forever loop -> List.of(loop.body);
            case Reframe _, Leave _, Jump _, Finish _, Divert _, Note _ -> List.of();
        };
    }

    /** Those of itself and of the statements in it. */
    default Set<Integer> labels() {
        return all().flatMap(node -> node instanceof Labelled inner ? Stream.of(inner.label) : Stream.empty())
                .collect(Collectors.toSet());
    }

    record Evaluate(Expression value) implements Statement {}

    /** Sets one of {@link Context#words}. */
    record Store(Expression index, Expression value) implements Statement {}

    record Block(List<Statement> steps) implements Statement {}

    /** Its label is above 0. */
    record Labelled(int label, Statement body) implements Statement {}

    /** To the end of the enclosing statement that has this label. */
    record Leave(int label) implements Statement {}

    record If(Expression condition, Statement then, Statement otherwise) implements Statement {}

    /** Each round begins by setting a local, so nothing in the body can make the loop longer. */
    record Repeat(int local, long first, int count, Statement body) implements Statement {}

    /** Until the body leaves it. */
    record Forever(Statement body) implements Statement {}

    /** Takes the packet's frame again, which may have moved. */
    record Reframe() implements Statement {}

    /** To the next round of the innermost loop, or out of it. */
    record Jump(boolean out) implements Statement {}

    record Return(Expression value) implements Statement {}

    /** Ends the whole chain. */
    record Finish(boolean drops) implements Statement {}

    /** Ends the whole chain, with a resource that is a {@link Decision}. */
    record Divert(Resource decision) implements Statement {}

    /** A trace shows the text. */
    record Note(String text) implements Statement {}

    /** A trace shows the text, and then the statement runs. */
    static Statement noted(String text, Statement statement) {
        return new Block(List.of(new Note(text), statement));
    }

    /** A trace shows the text with the value that the local gets. */
    static Statement notedAssignment(String text, int local, Expression value) {
        return new Evaluate(new Expression.Noted(text, new Expression.Assign(local, value)));
    }
}
