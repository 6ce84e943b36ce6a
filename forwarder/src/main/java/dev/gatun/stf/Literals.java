package dev.gatun.stf;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.text.Refusal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** The numbers of a test, and what they ask of a key. */
final class Literals {
    private static final Pattern NUMBER = Pattern.compile("[0-9]{1,4000}|0x[0-9a-f*]{1,4000}|0b[01*]{1,16000}");

    private Literals() {}

    /** A value, and the bits of it that were written as {@code *}. */
    private record Digits(BigInteger value, BigInteger open) {}

    private static Digits digits(String word, String what, int bits) {
        String text = word.toLowerCase(Locale.ROOT);
        if (!NUMBER.matcher(text).matches()) {
            throw new Refusal(what + " must be a number, not " + Refusal.quote(word));
        }
        int radix = text.startsWith("0x") ? 16 : text.startsWith("0b") ? 2 : 10;
        String digits = radix == 10 ? text : text.substring(2);
        BigInteger value = new BigInteger(digits.replace('*', '0'), radix);
        if (value.bitLength() > bits) {
            throw new Refusal(Refusal.quote(word) + " does not fit " + what + ", which has " + bits + " bits");
        }
        String open = digits.replaceAll("[^*]", "0").replace('*', Character.forDigit(radix - 1, radix));
        return new Digits(value, new BigInteger(open, radix));
    }

    static BigInteger unsigned(String word, String what, int bits) {
        if (word.contains("*")) {
            throw new Refusal(what + " must be a number, not " + Refusal.quote(word));
        }
        return digits(word, what, bits).value;
    }

    /** A negative number becomes its two's complement. */
    static BigInteger value(String word, Field field) {
        return word.startsWith("-")
                ? unsigned(word.substring(1), field.name(), field.width())
                        .negate()
                        .and(Masks.ones(field.width()))
                : unsigned(word, field.name(), field.width());
    }

    /** One word for each field. */
    static List<BigInteger> values(Line line, List<Field> fields) {
        List<BigInteger> values = new ArrayList<>();
        fields.forEach(field -> values.add(value(line.next("a value for " + field.name()), field)));
        return values;
    }

    /** Takes {@code 5}, {@code 0x0a**}, {@code 0x0a00/8}, {@code 5&&&7} and {@code 1->9}. */
    static Match match(String word, P4Object.Key key) {
        Field field = key.field();
        BigInteger all = Masks.ones(field.width());
        String[] range = word.split("->", 2);
        if (range.length == 2 || key.kind() == P4Object.MatchKind.RANGE) {
            return new Match.Range(value(range[0], field), value(range[range.length - 1], field));
        }
        String[] masked = word.split("&&&", 2);
        if (masked.length == 2) {
            return masked(value(masked[0], field), value(masked[1], field));
        }
        String[] prefix = word.split("/", 2);
        Digits digits = prefix[0].startsWith("-")
                ? new Digits(value(prefix[0], field), BigInteger.ZERO)
                : digits(prefix[0], field.name(), field.width());
        int length = prefix.length == 1
                ? field.width()
                : unsigned(prefix[1], "a prefix length", 16).intValue();
        if (length > field.width()) {
            throw new Refusal(field.name() + " has only " + field.width() + " bits");
        }
        return masked(digits.value, all.andNot(digits.open).andNot(Masks.ones(field.width() - length)));
    }

    /** For a key that an entry leaves out. */
    static Match any(P4Object.Key key) {
        return switch (key.kind()) {
            case EXACT -> throw new Refusal("the key " + key.field().name() + " is missing");
            case RANGE ->
                new Match.Range(BigInteger.ZERO, Masks.ones(key.field().width()));
            default -> masked(BigInteger.ZERO, BigInteger.ZERO);
        };
    }

    private static Match masked(BigInteger value, BigInteger mask) {
        return new Match.Masked(value.and(mask), mask);
    }
}
