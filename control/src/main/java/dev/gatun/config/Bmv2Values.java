package dev.gatun.config;

import static java.util.stream.Collectors.joining;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.state.P4Text;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Reads keys and values as {@code simple_switch_CLI} has them. */
final class Bmv2Values {
    /** It stands between an entry's keys and its action's data. */
    static final String ARROW = "=>";

    private Bmv2Values() {}

    static long handle(String what, Words words) {
        return words.number("the " + what + "'s handle", 0, Values.MAX_U32);
    }

    /** One for each parameter. */
    static List<BigInteger> arguments(P4Object.Action action, List<String> words) {
        List<Field> fields = action.parameters();
        checkCount("action " + action.name(), "parameter", fields, words);
        return IntStream.range(0, words.size())
                .mapToObj(i -> P4Values.value(fields.get(i), words.get(i)))
                .toList();
    }

    /** Takes all that is left, after an arrow that may stand there. */
    static List<BigInteger> arguments(P4Object.Action action, Words words) {
        words.accept(ARROW);
        return arguments(action, words.rest());
    }

    static List<Match> matches(P4Object.Table table, List<String> words) {
        List<P4Object.Key> keys = P4Text.matched(table.keys());
        checkCount(
                "table " + table.name(),
                "key",
                keys.stream().map(P4Object.Key::field).toList(),
                words);
        return IntStream.range(0, words.size())
                .mapToObj(i -> match(keys.get(i), words.get(i)))
                .toList();
    }

    private static void checkCount(String owner, String noun, List<Field> fields, List<String> words) {
        if (words.size() != fields.size()) {
            throw new Refusal(owner + " takes " + fields.size() + " " + noun + (fields.size() == 1 ? "" : "s")
                    + (fields.isEmpty() ? "" : fields.stream().map(Field::name).collect(joining(", ", " (", ")")))
                    + ", not " + words.size());
        }
    }

    /** BMv2 holds a field in whole bytes, so a mask or the end of a range may go beyond the field's own bits. */
    private static Match match(P4Object.Key key, String word) {
        Field field = key.field();
        Field inBytes = new Field(field.name(), Math.ceilDiv(field.width(), Byte.SIZE) * Byte.SIZE);
        BigInteger all = Masks.ones(field.width());
        String[] range = word.split("->", 2);
        if (range.length == 2 && key.kind() == P4Object.MatchKind.RANGE) {
            return new Match.Range(
                    P4Values.value(field, range[0]),
                    P4Values.value(inBytes, range[1]).min(all));
        }
        if (range.length == 2) {
            throw new Refusal(field.name() + " is not a range key, so it cannot take " + Refusal.quote(word));
        }
        String[] masked = word.split("&&&", 2);
        return P4Values.match(
                key,
                masked.length == 2 && !inBytes.equals(field)
                        ? masked[0] + "&&&" + P4Values.value(inBytes, masked[1]).and(all)
                        : word);
    }

    /** For one number that holds several fields, the first of them in its top bits. */
    static List<BigInteger> split(String name, List<Field> fields, String word) {
        int left = fields.stream().mapToInt(Field::width).sum();
        BigInteger whole = P4Values.value(new Field(name, left), word);
        List<BigInteger> values = new ArrayList<>();
        for (Field field : fields) {
            left -= field.width();
            values.add(whole.shiftRight(left).and(Masks.ones(field.width())));
        }
        return List.copyOf(values);
    }
}
