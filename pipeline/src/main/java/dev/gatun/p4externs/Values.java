package dev.gatun.p4externs;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** Moves numbers between the control plane's form and the words that {@link Field} describes. Not for workers. */
public final class Values {
    private Values() {}

    public static long[] toWords(List<Field> fields, List<BigInteger> values) {
        long[] words = new long[Field.words(fields)];
        for (int field = 0, at = 0; field < fields.size(); field++) {
            for (int word = 0; word < Field.words(fields.get(field).width()); word++) {
                words[at++] = values.get(field).shiftRight(word * Long.SIZE).longValue();
            }
        }
        return words;
    }

    public static List<BigInteger> fromWords(List<Field> fields, long[] words, int from) {
        List<BigInteger> values = new ArrayList<>();
        int at = from;
        for (Field field : fields) {
            BigInteger value = BigInteger.ZERO;
            for (int word = 0; word < Field.words(field.width()); word++) {
                value = value.or(BigInteger.valueOf(words[at++])
                        .and(Masks.ones(Long.SIZE))
                        .shiftLeft(word * Long.SIZE));
            }
            values.add(value);
        }
        return List.copyOf(values);
    }
}
