package dev.gatun.chainscript;

import dev.gatun.chain.Context;
import dev.gatun.codegen.Expression;
import dev.gatun.codegen.Operation;
import dev.gatun.codegen.Resource;
import dev.gatun.codegen.Routine;
import dev.gatun.codegen.Statement;
import dev.gatun.codegen.Unit;
import dev.gatun.graph.Trace;
import java.util.ArrayList;
import java.util.List;

/** Translates the statements of one function. */
final class Body {
    private static final int MAX_PARAMETERS = 8;

    private final ScriptScope scope;
    private final Variables variables = new Variables();
    private final Terms terms;
    private int loops;

    Body(ScriptScope scope) {
        this.scope = scope;
        terms = new Terms(scope, variables);
    }

    Symbol.Defined translate(Line.Definition definition) {
        List<Resource.MapSpec.Key> types = new ArrayList<>();
        for (Token parameter : definition.parameters()) {
            if (types.size() == MAX_PARAMETERS || variables.byName.containsKey(parameter.text())) {
                throw parameter.mistake(
                        "a function has up to " + MAX_PARAMETERS + " parameters, each with a name of its own");
            }
            types.add(
                    definition.addresses().contains(parameter)
                            ? Resource.MapSpec.Key.ADDRESS
                            : Resource.MapSpec.Key.INT);
            variables.declare(scope.unused(parameter), types.getLast().words);
        }
        int parameters = variables.count;
        Statement body = block(definition.body());
        Routine routine = scope.text.routine(definition.name(), parameters, variables.count, body, scope::routine);
        return new Symbol.Defined(List.copyOf(types), routine);
    }

    private Statement block(List<Line> lines) {
        List<Statement> steps = new ArrayList<>();
        for (Line line : lines) {
            steps.add(statement(line));
        }
        return new Statement.Block(List.copyOf(steps));
    }

    private Statement statement(Line line) {
        String step = scope.step(line.at());
        return switch (line) {
            case Line.If choice ->
                new Statement.If(
                        new Expression.Noted(step, terms.integer(choice.condition())),
                        block(choice.then()),
                        block(choice.otherwise()));
            case Line.AllFrames _ -> Unit.ALL_FRAMES;
            case Line.For loop -> loop(loop, step);
            case Line.Assignment assignment -> assign(assignment, step);
            case Line.Action(var _, Term.Apply call) ->
                Statement.noted(step, new Programs(scope, terms).statement(call));
            case Line.Return(var _, Term value) ->
                value == null
                        ? Statement.noted(step, new Statement.Return(Terms.ZERO))
                        : new Statement.Return(new Expression.Noted(step, terms.integer(value)));
            case Line.Bare(Token word) -> {
                if (loops == 0 && !word.is("pass")) {
                    throw word.mistake(word.text() + " is outside a loop");
                }
                yield Statement.noted(
                        step, word.is("pass") ? new Statement.Block(List.of()) : new Statement.Jump(word.is("break")));
            }
            case Line.Import _, Line.Definition _ ->
                throw line.at().mistake(line.at().text() + " belongs at the top of the script");
        };
    }

    private Statement loop(Line.For loop, String step) {
        if (!(loop.range() instanceof Term.Apply(Token name, List<Term> ends, var options))
                || !name.text().equals("range")
                || ends.isEmpty()
                || ends.size() > 2
                || !options.isEmpty()) {
            throw loop.range().at().mistake("a loop runs over range(END) or range(START, END)");
        }
        long first = ends.size() == 1 ? 0 : bound(ends.getFirst());
        long end = Math.max(bound(ends.getLast()), first);
        if (Long.compareUnsigned(end - first, Routine.MAX_STEPS) > 0) {
            throw name.mistake("a loop has at most " + Routine.MAX_STEPS + " rounds");
        }
        int local = declare(loop.variable(), 1).getFirst();
        loops++;
        Statement round = new Statement.Evaluate(new Expression.Noted(step, new Expression.Local(local)));
        Statement body = new Statement.Block(List.of(round, block(loop.body())));
        loops--;
        return new Statement.Repeat(local, first, (int) (end - first), body);
    }

    private long bound(Term term) {
        if (terms.integer(term) instanceof Expression.Constant(long value)) {
            return value;
        }
        throw term.at().mistake("a loop's bound must be a constant; loop to the most it can be, and break out");
    }

    private List<Integer> declare(Token name, int words) {
        List<Integer> locals = variables.declare(scope.unused(name), words);
        if (locals.size() != words) {
            throw name.mistake(name.shown() + " holds " + Terms.type(locals.size()) + ", not " + Terms.type(words));
        }
        return locals;
    }

    private Statement assign(Line.Assignment line, String step) {
        Token operator = line.operator();
        Token name = line.target().at();
        if (line.target() instanceof Term.Index index && !name.text().equals("scratch")) {
            return Statement.noted(
                    step, new Statement.Evaluate(new MapUses(scope, terms).assign(index, operator, line.value())));
        }
        Term value = operator.is("=")
                ? line.value()
                : new Term.Binary(
                        new Token(
                                operator.kind(), operator.text().replace("=", ""), operator.line(), operator.column()),
                        line.target(),
                        line.value());
        if (line.target() instanceof Term.Index index) {
            return Statement.noted(step, new Statement.Evaluate(setScratch(index, operator, line.value())));
        }
        if (!(line.target() instanceof Term.Atom)) {
            throw line.at().mistake("only a variable, a field or a map's entry can be given a value");
        }
        Library.Field field = Library.field(name.text());
        if (field != null) {
            if (field.writer() == null) {
                throw name.mistake(name.text() + " cannot be written");
            }
            return Statement.noted(
                    step,
                    new Statement.Evaluate(terms.invoke(
                            name,
                            field.writer(),
                            terms.words(value, field.readers().size()))));
        }
        if (name.text().contains(".") && scope.find(name) == null) {
            throw scope.unknown(name, List.of());
        }
        List<Expression> words = terms.words(value);
        List<Integer> locals = declare(name, words.size());
        if (words.size() == 1) {
            return Statement.notedAssignment(step, locals.getFirst(), words.getFirst());
        }
        return new Statement.Block(List.of(
                Statement.notedAssignment(step, locals.getFirst(), words.getFirst()),
                Statement.notedAssignment(Trace.LOW_HALF, locals.getLast(), words.getLast())));
    }

    /** The index is evaluated once, and first. */
    private Expression setScratch(Term.Index target, Token operator, Term operand) {
        Expression.Assign index = terms.keep(terms.scratchIndex(target));
        Expression value = terms.integer(operand);
        if (!operator.is("=")) {
            Expression old = terms.invoke(
                    target.at(), Operation.of(Context.class, "scratch"), List.of(new Expression.Local(index.index())));
            value = terms.arithmetic(operator, operator.text().replace("=", ""), old, value);
        }
        return terms.invoke(target.at(), Operation.of(Context.class, "setScratch"), List.of(index, value));
    }
}
