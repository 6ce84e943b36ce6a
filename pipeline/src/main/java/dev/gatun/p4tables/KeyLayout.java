package dev.gatun.p4tables;

import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.P4Object.MatchKind;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Turns a table's entries into the words of its packed key. */
final class KeyLayout {
    /** Without the selector keys. */
    final List<P4Object.Key> keys;

    final int words;
    final Packing packing;

    /** The pieces of each range key, the most significant first. */
    final List<List<Packing.Piece>> ranges;

    KeyLayout(List<P4Object.Key> all) {
        keys = Packing.matched(all);
        packing = Packing.ofKeys(all);
        words = packing.words;
        ranges = IntStream.range(0, keys.size())
                .filter(key -> keys.get(key).kind() == MatchKind.RANGE)
                .mapToObj(packing::piecesOf)
                .toList();
    }

    Pattern pattern(EntryKey entry) {
        List<BigInteger> values = new ArrayList<>();
        List<BigInteger> masks = new ArrayList<>();
        for (int key = 0; key < keys.size(); key++) {
            Match.Masked cover =
                    cover(entry.matches().get(key), keys.get(key).field().width());
            values.add(cover.value());
            masks.add(cover.mask());
        }
        return new Pattern(
                entry.priority(),
                packing.pack(values),
                packing.pack(masks),
                ranges.isEmpty() ? Rows.NO_WORDS : ends(entry));
    }

    private long[] ends(EntryKey entry) {
        List<Match.Range> spans = IntStream.range(0, keys.size())
                .mapToObj(key ->
                        span(entry.matches().get(key), keys.get(key).field().width()))
                .toList();
        long[] low = packing.pack(spans.stream().map(Match.Range::low).toList());
        long[] high = packing.pack(spans.stream().map(Match.Range::high).toList());
        return ranges.stream()
                .flatMap(List::stream)
                .flatMapToLong(
                        piece -> LongStream.of(low[piece.word()] & piece.mask(), high[piece.word()] & piece.mask()))
                .toArray();
    }

    /** Ranges with the same cover all hold its middle, so ranges that do not overlap never share one. */
    private static Match.Masked cover(Match match, int width) {
        return switch (match) {
            case Match.Masked masked -> masked;
            case Match.Range(BigInteger low, BigInteger high) -> {
                BigInteger mask = Masks.prefix(width - low.xor(high).bitLength(), width);
                yield new Match.Masked(low.and(mask), mask);
            }
        };
    }

    private static Match.Range span(Match match, int width) {
        return switch (match) {
            case Match.Range range -> range;
            case Match.Masked(BigInteger value, BigInteger mask) ->
                new Match.Range(value, value.or(Masks.ones(width).andNot(mask)));
        };
    }
}
