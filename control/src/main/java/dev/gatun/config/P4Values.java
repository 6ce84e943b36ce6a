package dev.gatun.config;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.Pass;
import dev.gatun.text.Family;
import dev.gatun.text.Refusal;
import dev.gatun.text.Text;
import dev.gatun.text.Values;
import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the values and matches of P4 fields. */
final class P4Values {
    private static final Pattern NUMBER = Pattern.compile("(?i)(-?)(?:0x(\\p{XDigit}+)|0b([01]+)|(\\d+))");
    private static final Pattern MASK_SIGN = Pattern.compile("&&&|/");
    private static final Pattern MAC = Pattern.compile("\\p{XDigit}+(:\\p{XDigit}+){5}");

    /** Room for any address, and for zeros in front, beyond a digit for each bit. */
    private static final int SPARE_CHARACTERS = 64;

    private P4Values() {}

    /** A negative number stands for its two's complement, as an {@code int<N>} holds it. */
    static BigInteger value(Field field, String word) {
        BigInteger value = word.length() > field.width() + SPARE_CHARACTERS ? null : parse(field, word);
        if (value == null || value.bitLength() + (value.signum() < 0 ? 1 : 0) > field.width()) {
            throw new Refusal(Refusal.quote(word) + " does not fit " + describe(field));
        }
        return value.and(Masks.ones(field.width()));
    }

    private static String describe(Field field) {
        return "the " + field.width() + (field.width() == 1 ? " bit of " : " bits of ") + field.name();
    }

    private static BigInteger parse(Field field, String word) {
        Matcher number = NUMBER.matcher(word);
        if (number.matches()) {
            return number.group(2) != null
                    ? new BigInteger(number.group(1) + number.group(2), 16)
                    : number.group(3) != null
                            ? new BigInteger(number.group(1) + number.group(3), 2)
                            : new BigInteger(word);
        }
        if (MAC.matcher(word).matches()) {
            return BigInteger.valueOf(Values.mac(word));
        }
        if (isAddress(word)) {
            return new BigInteger(1, Values.address(word, Family.ANY).bytes());
        }
        return BigInteger.valueOf(
                switch (word) {
                    case "false" -> 0;
                    case "true" -> 1;
                    case "cpu" -> Pass.CPU_PORT;
                    case "recirculate" -> Pass.RECIRCULATE_PORT;
                    default ->
                        throw new Refusal(field.name() + " needs a number or an address, not " + Refusal.quote(word));
                });
    }

    private static boolean isAddress(String word) {
        return word.contains(":") || word.contains(".");
    }

    /** In the one form that its kind of key has, so that equal keys are equal however they were written. */
    static Match match(P4Object.Key key, String word) {
        Field field = key.field();
        boolean isRange = key.kind() == P4Object.MatchKind.RANGE;
        int dots = word.indexOf("..");
        if (dots >= 0) {
            if (!isRange) {
                throw misfit(key, word);
            }
            return new Match.Range(value(field, word.substring(0, dots)), value(field, word.substring(dots + 2)));
        }
        Match.Masked masked = masked(field, word);
        BigInteger all = Masks.ones(field.width());
        BigInteger mask = masked.mask();
        boolean fits = switch (key.kind()) {
            case EXACT, SELECTOR -> mask.equals(all);
            case OPTIONAL -> mask.equals(all) || mask.signum() == 0;
            case LPM, RANGE -> mask.equals(Masks.prefix(mask.bitCount(), field.width()));
            case TERNARY -> true;
        };
        if (!fits) {
            throw misfit(key, word);
        }
        return isRange ? new Match.Range(masked.value(), masked.value().or(all.andNot(mask))) : masked;
    }

    private static Refusal misfit(P4Object.Key key, String word) {
        String forms = switch (key.kind()) {
            case EXACT, SELECTOR -> "one value";
            case OPTIONAL -> "one value, or any";
            case LPM -> "VALUE/LENGTH, one value, or any";
            case TERNARY -> "VALUE&&&MASK, VALUE/LENGTH, one value, or any";
            case RANGE -> "LOW..HIGH, VALUE/LENGTH, one value, or any";
        };
        return new Refusal("the " + Text.keyword(key.kind()) + " key "
                + key.field().name() + " takes " + forms + ", not " + Refusal.quote(word));
    }

    private static Match.Masked masked(Field field, String word) {
        if (word.equals("any")) {
            return new Match.Masked(BigInteger.ZERO, BigInteger.ZERO);
        }
        String[] parts = MASK_SIGN.split(word, 2);
        BigInteger value = value(field, parts[0]);
        BigInteger mask = parts.length == 1
                ? Masks.ones(field.width())
                : word.startsWith("/", parts[0].length())
                        ? prefixMask(field, parts[0], parts[1])
                        : value(field, parts[1]);
        return new Match.Masked(value.and(mask), mask);
    }

    private static BigInteger prefixMask(Field field, String value, String length) {
        // The length counts from the field's top bit, where a shorter address would not begin.
        if (isAddress(value) && field.width() != (MAC.matcher(value).matches() ? 48 : value.contains(":") ? 128 : 32)) {
            throw new Refusal("a prefix of " + Refusal.quote(value) + " does not fit " + describe(field));
        }
        return Masks.prefix((int) Values.number("the prefix length", length, 0, field.width()), field.width());
    }
}
