package dev.gatun.eclat;

import dev.gatun.chain.Context;
import dev.gatun.chainscript.ScriptText;
import dev.gatun.chainscript.Symbol;
import dev.gatun.chainscript.Term;
import dev.gatun.chainscript.Token;
import dev.gatun.codegen.Expression;
import dev.gatun.codegen.Operation;
import dev.gatun.codegen.Resource;
import dev.gatun.codegen.Routine;
import dev.gatun.codegen.Statement;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;

/** Translates the statements of one chain. */
final class Body {
    private static final int MAX_PARAMETERS = 8;

    private final ScriptText text;
    private final Callees callees;
    private final Names names;
    private final Terms terms;

    /** For each loop around the statement in hand, the label of the whole. That of its round is the next number. */
    private final Deque<Integer> loops = new ArrayDeque<>();

    private int nextLabel = 1;

    Body(ScriptText text, Names top, Callees callees) {
        this.text = text;
        this.callees = callees;
        names = new Names(top);
        terms = new Terms(text, names, callees::call);
    }

    Symbol.Defined translate(Line.Definition definition) {
        int parameters = definition.parameters().size();
        if (parameters > MAX_PARAMETERS) {
            throw definition.name().mistake("a chain has up to " + MAX_PARAMETERS + " parameters");
        }
        List<Statement> steps = new ArrayList<>();
        for (Line.Declaration parameter : definition.parameters()) {
            // The chain narrows its own arguments, since a caller in another language knows no types.
            int local = names.declare(parameter.name(), parameter.type());
            if (parameter.type().bits < Long.SIZE) {
                Value narrowed = Value.wrapped(new Expression.Local(local), parameter.type());
                steps.add(new Statement.Evaluate(new Expression.Assign(local, narrowed.word())));
            }
        }
        definition.body().forEach(line -> steps.add(statement(line)));
        Statement body = new Statement.Block(List.copyOf(steps));
        return new Symbol.Defined(
                Collections.nCopies(parameters, Resource.MapSpec.Key.INT),
                text.routine(definition.name(), parameters, names.locals(), body, callees::routine));
    }

    private Statement block(List<Line> lines) {
        names.enterBlock();
        List<Statement> steps = lines.stream().map(this::statement).toList();
        names.leaveBlock();
        return new Statement.Block(steps);
    }

    private Statement statement(Line line) {
        String step = text.step(line.at());
        return switch (line) {
            case Line.If choice ->
                new Statement.If(noted(step, choice.condition()), block(choice.then()), block(choice.otherwise()));
            case Line.While loop -> loop(loop, step);
            case Line.Declaration(var _, IntType type, Token name, Term value) -> {
                Expression first =
                        value == null ? Value.ZERO : terms.value(value).as(type).word();
                yield Statement.notedAssignment(step, names.declare(name, type), first);
            }
            case Line.Assignment(Token name, Term value) -> assign(step, name, terms.value(value));
            case Line.Evaluation(var _, Term value) ->
                Statement.noted(step, new Statement.Evaluate(terms.value(value).word()));
            case Line.Return(var _, Term value) ->
                value == null
                        ? Statement.noted(step, new Statement.Return(Value.ZERO))
                        : new Statement.Return(noted(step, value));
            case Line.Bare(Token word) ->
                word.is("pass") ? new Statement.Note(step) : Statement.noted(step, jump(word));
            case Line.Import _, Line.Definition _, Line.Contents _ ->
                throw line.at().mistake("this belongs at the top of the script");
        };
    }

    private Expression noted(String step, Term term) {
        return new Expression.Noted(step, terms.value(term).word());
    }

    private Statement assign(String step, Token name, Value value) {
        Value old = names.find(name);
        if (old != null && old.word() instanceof Expression.Local(int local)) {
            return Statement.notedAssignment(step, local, value.as(old.type()).word());
        }
        if (Names.isCapitalised(name) && value.word() instanceof Expression.Constant) {
            names.define(name, value);
            return new Statement.Block(List.of());
        }
        if (old != null) {
            throw name.mistake(name.shown() + " is a constant; a chain can change only its own variables");
        }
        return Statement.notedAssignment(
                step, names.declareUntyped(name, value.type().common(IntType.S64)), value.word());
    }

    private Statement jump(Token word) {
        if (loops.isEmpty()) {
            throw word.mistake(word.text() + " is outside a loop");
        }
        return new Statement.Leave(loops.getFirst() + (word.is("break") ? 0 : 1));
    }

    /** Each round first pays for the most that it can take, out of one allowance for all the loops that the packet meets. */
    private Statement loop(Line.While loop, String step) {
        int whole = nextLabel;
        nextLabel += 2;
        Expression condition = noted(step, loop.condition());
        loops.push(whole);
        Statement round = new Statement.If(
                condition, new Statement.Labelled(whole + 1, block(loop.body())), new Statement.Leave(whole));
        loops.pop();
        long steps = Routine.of("round", 0, 0, round, callees::routine).steps();
        Statement pay = new Statement.Evaluate(Value.invoke(
                Operation.of(Context.class, "spendOnLoop"), text.place(loop.at()), new Expression.Constant(steps)));
        return new Statement.Labelled(whole, new Statement.Forever(new Statement.Block(List.of(pay, round))));
    }
}
