package dev.gatun.p4tables;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.P4Object.MatchKind;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Puts fields side by side in few words, for the compiler and for the tables alike. Each word fills from its top, and a piece
 * that does not fit begins the next word. So the words, read in order, are one bit string with some zeros in it.
 */
public final class Packing {
    /** For each word that the fields have as {@link Field} lays them out. */
    public final List<Piece> pieces;

    /** At least one. */
    public final int words;

    private final List<Field> fields;

    /** Up to 64 bits of a field, which lie in that word, so far above its lowest bit. */
    public record Piece(int word, int shift, int width) {
        long mask() {
            return Masks.ones(width).longValue() << shift;
        }
    }

    private Packing(List<Field> fields, Comparator<Integer> order) {
        this.fields = fields;
        Piece[] placed = new Piece[Field.words(fields)];
        int word = 0;
        int free = Long.SIZE;
        for (int field : IntStream.range(0, fields.size()).boxed().sorted(order).toList()) {
            int first = firstPiece(field);
            int width = fields.get(field).width();
            for (int part = Field.words(width) - 1; part >= 0; part--) {
                int bits = Math.min(Long.SIZE, width - part * Long.SIZE);
                if (bits > free) {
                    word++;
                    free = Long.SIZE;
                }
                free -= bits;
                placed[first + part] = new Piece(word, free % Long.SIZE, bits);
            }
        }
        pieces = List.of(placed);
        words = word + 1;
    }

    public static Packing ofData(P4Object.Action action) {
        return new Packing(action.parameters(), Comparator.naturalOrder());
    }

    /** It leaves out selector keys. An LPM key comes last, so that an entry is a prefix of the whole string. */
    public static Packing ofKeys(List<P4Object.Key> keys) {
        List<P4Object.Key> matched = matched(keys);
        return new Packing(
                matched.stream().map(P4Object.Key::field).toList(),
                Comparator.comparing(key -> matched.get(key).kind() == MatchKind.LPM));
    }

    static List<P4Object.Key> matched(List<P4Object.Key> keys) {
        List<P4Object.Key> matched = new ArrayList<>(keys);
        matched.removeIf(key -> key.kind() == MatchKind.SELECTOR);
        return matched;
    }

    /** The most significant comes first. */
    List<Piece> piecesOf(int field) {
        int first = firstPiece(field);
        return pieces.subList(first, first + Field.words(fields.get(field).width()))
                .reversed();
    }

    private int firstPiece(int field) {
        return Field.words(fields.subList(0, field));
    }

    long[] pack(List<BigInteger> values) {
        long[] packed = new long[words];
        for (int field = 0, at = 0; field < fields.size(); field++) {
            for (int part = 0; part < Field.words(fields.get(field).width()); part++) {
                Piece piece = pieces.get(at++);
                packed[piece.word] |=
                        values.get(field).shiftRight(part * Long.SIZE).longValue() << piece.shift;
            }
        }
        return packed;
    }
}
