package dev.gatun.p4lower;

import dev.gatun.codegen.Expression;
import dev.gatun.p4model.Masks;
import dev.gatun.p4packet.WideNumbers;
import dev.gatun.p4tree.Type;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** P4's operators on numbers of any width, as operations on their words. */
final class Numbers {
    /** Multiplying and dividing take time by the square of the width. */
    private static final int MAX_PRODUCT_WIDTH = 2048;

    /** Above any width. */
    private static final int FAR = 1 << 30;

    private final Emitter out;

    Numbers(Emitter out) {
        this.out = out;
    }

    /** Each word as the function gives it, cut to the type's width. */
    private static Value build(Type type, IntFunction<Expression> word) {
        List<Expression> words = new ArrayList<>();
        for (int i = 0; i < Value.size(type); i++) {
            words.add(Ops.mask(word.apply(i), Value.width(type) - i * Long.SIZE));
        }
        return new Value(type, words);
    }

    private static Value wordwise(Value left, Value right, BinaryOperator<Expression> operator) {
        return new Value(
                left.type(),
                IntStream.range(0, left.words().size())
                        .mapToObj(i -> operator.apply(left.word(i), right.word(i)))
                        .toList());
    }

    private Value shared(Value value) {
        return value.words().size() > 1 ? out.simple(value) : value;
    }

    Value slice(Value whole, int low, int width) {
        Value value = width > Long.SIZE ? out.simple(whole) : whole;
        int skipped = low % Long.SIZE;
        return build(new Type.Bits(width, false), i -> {
            int from = low / Long.SIZE + i;
            Expression lower = Ops.shiftRight(value.word(from), skipped);
            return skipped + Math.min(width - i * Long.SIZE, Long.SIZE) <= Long.SIZE
                    ? lower
                    : Ops.or(lower, Ops.shiftLeft(value.word(from + 1), Long.SIZE - skipped));
        });
    }

    /** The first part is the most significant. */
    Value concatenate(List<Value> parts) {
        int width = parts.stream().mapToInt(Value::width).sum();
        List<Expression> words = new ArrayList<>(Value.zeros(width).words());
        int low = 0;
        for (Value part : parts.reversed()) {
            int skipped = low % Long.SIZE;
            for (int i = 0; i * Long.SIZE < part.width(); i++) {
                int at = low / Long.SIZE + i;
                boolean straddles = skipped + Math.min(part.width() - i * Long.SIZE, Long.SIZE) > Long.SIZE;
                Expression word = straddles ? out.simple(part.word(i)) : part.word(i);
                words.set(at, out.bounded(Ops.or(words.get(at), Ops.shiftLeft(word, skipped))));
                if (straddles) {
                    words.set(at + 1, Ops.shiftRight(word, Long.SIZE - skipped));
                }
            }
            low += part.width();
        }
        return Value.unsigned(width, words);
    }

    /** The words of a number from the top down, with zeros after its last bit. */
    List<Expression> asString(Value number) {
        return concatenate(List.of(number, Value.zeros(-number.width() & (Long.SIZE - 1))))
                .words()
                .reversed();
    }

    private Expression bit(Value value, int index) {
        return index < 0 ? Ops.ZERO : slice(value, index, 1).first();
    }

    /** Every bit turned round if the truth is 1. */
    private Value invertIf(Value value, Expression truth) {
        Expression all = out.simple(Ops.fill(truth));
        return wordwise(value, build(value.type(), _ -> all), Ops::xor);
    }

    /** Does to a negative number, turned round, what the function does to a positive one. */
    private Value keepingSign(Value operand, UnaryOperator<Value> unsigned) {
        if (!operand.isSigned()) {
            return unsigned.apply(operand);
        }
        Value value = out.simple(operand);
        Expression negative = out.simple(bit(value, value.width() - 1));
        return invertIf(unsigned.apply(invertIf(value, negative)), negative);
    }

    Value cast(Value value, Type type) {
        return Value.width(type) <= value.width()
                ? build(type, value::word)
                : keepingSign(value, positive -> build(type, positive::word));
    }

    Value unary(String operator, Value operand) {
        return switch (operator) {
            case "-" -> subtract(Value.zeros(operand.type()), operand);
            case "+" -> operand;
            default -> invertIf(operand, Ops.ONE);
        };
    }

    Value binary(String operator, Value left, Value right) {
        return switch (operator) {
            case "&" -> wordwise(left, right, Ops::and);
            case "|" -> wordwise(left, right, Ops::or);
            case "^" -> wordwise(left, right, Ops::xor);
            case "+" -> add(left, right, Ops.ZERO);
            case "-" -> subtract(left, right);
            case "|+|" -> saturate("+", left, right);
            case "|-|" -> saturate("-", left, right);
            case "*", "/", "%" -> multiplyOrDivide(operator, left, right);
            case "<<" -> shift(left, small(right), true);
            case ">>" -> keepingSign(left, positive -> shift(positive, small(right), false));
            case "++" -> concatenate(List.of(left, right));
            case "==" -> Value.truth(equal(left, right));
            case "!=" -> Value.truth(Ops.not(equal(left, right)));
            case "<" -> Value.truth(less(left, right));
            case ">" -> Value.truth(less(/* left= */ right, /* right= */ left));
            case "<=" -> Value.truth(Ops.not(less(/* left= */ right, /* right= */ left)));
            case ">=" -> Value.truth(Ops.not(less(left, right)));
            default -> throw out.position.refuse("the operator " + operator + " cannot be used here");
        };
    }

    /** An index or an amount as one word. What is negative or huge is beyond any width or size. */
    Expression small(Value number) {
        if (!number.isSigned() && number.width() <= 30) {
            return number.first();
        }
        Value value = out.simple(
                number.isSigned() && number.width() < Long.SIZE
                        ? cast(number, new Type.Bits(Long.SIZE, true))
                        : number);
        Expression high = Ops.ZERO;
        for (int i = 1; i < value.words().size(); i++) {
            high = out.bounded(Ops.or(high, value.word(i)));
        }
        return Ops.min(Ops.or(value.first(), Ops.fill(Ops.not(Ops.equal(high, 0)))), FAR);
    }

    private Value add(Value leftOperand, Value right, Expression firstCarry) {
        Value left = shared(leftOperand);
        List<Expression> sums = new ArrayList<>();
        Expression carry = firstCarry;
        for (int i = 0; i < left.words().size() - 1; i++) {
            Expression both = out.simple(Ops.add(left.word(i), right.word(i)));
            sums.add(out.simple(Ops.add(both, carry)));
            carry = out.simple(Ops.or(Ops.below(both, left.word(i)), Ops.below(sums.getLast(), both)));
        }
        sums.add(Ops.add(Ops.add(left.word(sums.size()), right.word(sums.size())), carry));
        return build(left.type(), sums::get);
    }

    private Value subtract(Value left, Value right) {
        return left.words().size() == 1
                ? Value.of(left.type(), Ops.subtract(left.first(), right.first()))
                : add(left, invertIf(right, Ops.ONE), Ops.ONE);
    }

    private Value saturate(String operator, Value left, Value right) {
        int width = left.width();
        Type wider = new Type.Bits(width + 1, left.isSigned());
        Value exact = out.simple(binary(operator, cast(left, wider), cast(right, wider)));
        Expression top = out.simple(bit(exact, width));
        Value limit = left.isSigned()
                ? invertIf(Value.constant(left.type(), Masks.ones(width - 1)), top)
                : invertIf(Value.zeros(left.type()), operator.equals("+") ? Ops.ONE : Ops.ZERO);
        return pick(left.isSigned() ? Ops.xor(top, bit(exact, width - 1)) : top, limit, cast(exact, left.type()));
    }

    /** Without a branch, for any type. */
    Value pick(Expression truth, Value then, Value otherwise) {
        if (then.type().equals(Type.BOOL) && (Ops.is(then.first(), 1) || Ops.is(otherwise.first(), 0))) {
            return Value.truth(
                    Ops.is(then.first(), 1) ? Ops.or(truth, otherwise.first()) : Ops.and(truth, then.first()));
        }
        Expression all = out.simple(Ops.fill(truth));
        return wordwise(
                then,
                otherwise,
                (first, second) -> Ops.or(Ops.and(first, all), Ops.and(second, Ops.xor(all, Ops.constant(-1)))));
    }

    private Value multiplyOrDivide(String operator, Value left, Value right) {
        int size = left.words().size();
        if (size == 1) {
            return Value.of(
                    left.type(),
                    switch (operator) {
                        case "*" -> Ops.multiply(left.first(), right.first());
                        case "/" -> Ops.divide(left.first(), right.first());
                        default -> Ops.modulo(left.first(), right.first());
                    });
        }
        if (left.width() > MAX_PRODUCT_WIDTH) {
            throw out.position.refuse(operator + " takes at most " + MAX_PRODUCT_WIDTH + " bits");
        }
        int result = out.pass(
                Stream.concat(left.words().stream(), right.words().stream()).toList(), size);
        out.run(Ops.call(
                WideNumbers.class,
                operator.equals("*") ? "multiply" : "divide",
                Ops.constant(Emitter.OPERANDS),
                Ops.constant(size)));
        return build(left.type(), out.result(left.type(), operator.equals("/") ? Emitter.OPERANDS : result)::word);
    }

    /** Zeros come in. */
    Value shift(Value value, Expression amount, boolean toLeft) {
        int width = value.width();
        if (amount instanceof Expression.Constant(long bits)) {
            int moved = (int) Math.min(bits, width);
            return (toLeft
                            ? slice(concatenate(List.of(value, Value.zeros(moved))), 0, width)
                            : slice(value, moved, width))
                    .as(value.type());
        }
        Expression bits = out.simple(amount);
        int size = value.words().size();
        if (size == 1) {
            Expression moved = toLeft ? Ops.shiftLeft(value.first(), bits) : Ops.shiftRight(value.first(), bits);
            return Value.of(value.type(), Ops.and(moved, Ops.fill(Ops.below(bits, Ops.constant(Long.SIZE)))));
        }
        int result = out.pass(value.words(), size);
        out.run(Ops.call(
                WideNumbers.class,
                "shift",
                Ops.constant(Emitter.OPERANDS),
                Ops.constant(size),
                toLeft ? Ops.subtract(Ops.ZERO, bits) : bits));
        return build(value.type(), out.result(value.type(), result)::word);
    }

    /** The whole with other bits from {@code low} on. */
    Value replace(Value whole, Expression low, Value part) {
        Value ones = invertIf(Value.zeros(part.width()), Ops.ONE);
        Value hole = invertIf(shift(build(whole.type(), ones::word), low, true), Ops.ONE);
        return binary("|", binary("&", whole, hole), shift(build(whole.type(), part::word), low, true));
    }

    /** For any type. Headers that are both invalid are equal. */
    Expression equal(Value left, Value right) {
        if (!(left.type() instanceof Type.Composite || left.type() instanceof Type.Array)) {
            return all(left.words().size(), i -> Ops.equal(left.word(i), right.word(i)));
        }
        List<Value> first = left.parts();
        List<Value> second = right.parts();
        Expression parts = all(first.size(), i -> equal(first.get(i), second.get(i)));
        return left.is(Type.Kind.HEADER)
                ? Ops.and(Ops.equal(left.first(), right.first()), Ops.or(Ops.not(left.first()), parts))
                : parts;
    }

    /** Whether so many truths all hold. */
    Expression all(int count, IntFunction<Expression> truth) {
        Expression all = count == 0 ? Ops.ONE : truth.apply(0);
        for (int i = 1; i < count; i++) {
            all = out.bounded(Ops.and(all, truth.apply(i)));
        }
        return all;
    }

    private Expression less(Value left, Value right) {
        Value signBit = Value.constant(
                left.type(), left.isSigned() ? BigInteger.ONE.shiftLeft(left.width() - 1) : BigInteger.ZERO);
        Value first = shared(wordwise(left, signBit, Ops::xor));
        Value second = shared(wordwise(right, signBit, Ops::xor));
        Expression less = Ops.below(first.first(), second.first());
        for (int i = 1; i < first.words().size(); i++) {
            less = out.bounded(Ops.or(
                    Ops.below(first.word(i), second.word(i)), Ops.and(Ops.equal(first.word(i), second.word(i)), less)));
        }
        return less;
    }
}
