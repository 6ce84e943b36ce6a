package dev.gatun.p4tables;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.chain.Context;
import dev.gatun.p4externs.Workers;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.P4Object.MatchKind;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Holds tables of every mix of kinds, and their older snapshots, against a linear search. */
class MatchingPropertiesTest {
    private static final int[] WIDTHS = {1, 3, 8, 12, 16, 32, 48, 63, 64, 65, 70, 128, 131};
    private static final List<MatchKind> KINDS = List.of(MatchKind.values());

    private final Context context = new Workers(1).context(0);
    private final Random random = new Random(1);

    private record Version(Object table, Map<EntryKey, Long> entries) {}

    @Test
    void shouldAgreeForEveryMixOfUpToThreeKinds() {
        for (MatchKind first : KINDS) {
            check(List.of(first), 300);
            for (MatchKind second : KINDS) {
                check(List.of(first, second), 200);
                KINDS.forEach(third -> check(List.of(first, second, third), 60));
            }
        }
    }

    @Test
    void shouldAgreeForPrefixesAndRangesOfEveryWidth() {
        for (int width : WIDTHS) {
            checkKeys(List.of(Shapes.key(MatchKind.LPM, width)), 500);
            checkKeys(List.of(Shapes.key(MatchKind.EXACT, 1), Shapes.key(MatchKind.LPM, width)), 300);
            checkKeys(List.of(Shapes.key(MatchKind.RANGE, width)), 300);
        }
    }

    @Test
    void shouldAgreeWhileLargeTablesGrowAndShrink() {
        for (MatchKind kind : List.of(MatchKind.EXACT, MatchKind.LPM, MatchKind.TERNARY, MatchKind.RANGE)) {
            checkKeys(List.of(Shapes.key(kind, 32)), 3000);
        }
    }

    @Test
    void shouldAgreeForManyScatteredMasks() {
        checkKeys(Collections.nCopies(3, Shapes.key(MatchKind.TERNARY, 12)), 3000);
    }

    @Test
    void shouldAgreeForASieveOfManyParts() {
        checkKeys(List.of(Shapes.key(MatchKind.TERNARY, 32), Shapes.key(MatchKind.RANGE, 16)), 8000);
    }

    @Test
    void shouldKeepASievesRanksWhileBlocksSplitAndEmpty() {
        P4Object.Table shape = Shapes.table("t", List.of(Shapes.key(MatchKind.RANGE, 16)), null);
        Store store = new Store(List.of(shape), 1);
        int block = BlocksWriter.BLOCK_RULES;
        // A rule takes all values from its own rank up, so each value shows the best rule at or below it.
        IntFunction<EntryKey> rule = rank -> new EntryKey(List.of(Shapes.range(rank, 0xffff)), rank);
        TreeSet<Integer> ranks = new TreeSet<>();
        IntConsumer add = rank -> {
            store.table("t").put(rule.apply(rank), Shapes.send(rank));
            ranks.add(rank);
        };
        IntStream.range(0, 6 * block).map(place -> 4 * place).forEach(add);
        // With a second mask, the table's snapshots are sieves from here on.
        store.table("t").put(new EntryKey(List.of(Shapes.range(0xffff, 0xffff)), 0), Shapes.send(0));
        assertThat(store.resource(shape)).extracting("entries").isInstanceOf(Sieve.class);

        IntStream.range(4 * block, 7 * block).filter(rank -> rank % 2 == 1).forEach(add);
        for (int rank = 12 * block; rank < 16 * block; rank += 4) {
            assertThat(store.table("t").remove(rule.apply(rank))).isTrue();
            ranks.remove(rank);
        }

        for (int value = 0; value < 24 * block; value += 7) {
            assertThat(Shapes.port(store.resource(shape), shape.keys(), context, List.of(BigInteger.valueOf(value))))
                    .isEqualTo(requireNonNull(ranks.floor(value)).longValue());
        }
    }

    private void check(List<MatchKind> kinds, int changes) {
        checkKeys(
                kinds.stream()
                        .map(kind -> Shapes.key(kind, WIDTHS[random.nextInt(WIDTHS.length)]))
                        .toList(),
                changes);
    }

    private void checkKeys(List<P4Object.Key> keys, int changes) {
        P4Object.Table shape = Shapes.table("t", keys, null);
        Store store = new Store(List.of(shape), 1);
        TableStore table = store.table("t");
        Map<EntryKey, Long> model = new HashMap<>();
        List<EntryKey> added = new ArrayList<>();
        List<List<BigInteger>> packets = new ArrayList<>();
        List<Version> versions = new ArrayList<>();
        for (int change = 0; change < changes; change++) {
            packets.add(packet(keys, packets));
            EntryKey key = change % 4 == 3 ? pick(added) : entryFor(shape, packets.getLast());
            assertThat(Checks.entry(shape, key, Shapes.send(change))).isEmpty();
            if (change % 8 == 7) {
                assertThat(table.remove(key)).isEqualTo(model.remove(key) != null);
            } else {
                table.put(key, Shapes.send(change));
                model.put(key, (long) change);
                added.add(key);
            }
            sometimesKeep(versions, () -> store.resource(shape), model, changes);
        }
        versions.add(new Version(store.resource(shape), Map.copyOf(model)));
        assertThat(table.size()).isEqualTo(model.size());
        Collections.shuffle(added, random);
        for (EntryKey key : added) {
            assertThat(table.remove(key)).isEqualTo(model.remove(key) != null);
            sometimesKeep(versions, () -> store.resource(shape), model, changes);
        }
        versions.add(new Version(store.resource(shape), Map.of()));
        for (Version version : versions) {
            for (int i = 0; i < Math.min(changes / 4, 60); i++) {
                List<BigInteger> packet = random.nextBoolean() ? pick(packets) : packet(keys, packets);
                compare(keys, pick(versions), packet);
                compare(keys, version, packet);
            }
        }
    }

    private void sometimesKeep(
            List<Version> versions, Supplier<Object> commit, Map<EntryKey, Long> model, int changes) {
        // Commits have one change or many.
        int draw = random.nextInt(changes);
        Object table = draw < 100 ? commit.get() : null;
        if (draw < 3) {
            versions.add(new Version(requireNonNull(table), Map.copyOf(model)));
        }
    }

    private void compare(List<P4Object.Key> keys, Version version, List<BigInteger> packet) {
        List<BigInteger> matched = IntStream.range(0, keys.size())
                .filter(key -> keys.get(key).kind() != MatchKind.SELECTOR)
                .mapToObj(packet::get)
                .toList();
        List<EntryKey> hits = version.entries.keySet().stream()
                .filter(entry -> IntStream.range(0, matched.size())
                        .allMatch(key -> holds(entry.matches().get(key), matched.get(key))))
                .toList();
        Function<EntryKey, Long> rank =
                Checks.hasPriorities(keys) ? EntryKey::priority : MatchingPropertiesTest::maskBits;
        long best = hits.stream().mapToLong(rank::apply).max().orElse(0);
        List<Long> allowed = hits.stream()
                .filter(entry -> rank.apply(entry) == best)
                .map(version.entries::get)
                .toList();

        assertThat(Shapes.port(version.table, keys, context, matched))
                .as("%s in %s", packet, keys)
                .isIn(hits.isEmpty() ? List.of(Shapes.MISS) : allowed);
    }

    private static long maskBits(EntryKey entry) {
        return entry.matches().stream()
                .mapToLong(match -> ((Match.Masked) match).mask().bitCount())
                .sum();
    }

    private static boolean holds(Match match, BigInteger value) {
        return switch (match) {
            case Match.Masked masked -> value.and(masked.mask()).equals(masked.value());
            case Match.Range range -> range.low().compareTo(value) <= 0 && value.compareTo(range.high()) <= 0;
        };
    }

    /** It differs from an earlier packet in some low bits of one key, so that entries overlap and nearly match. */
    private List<BigInteger> packet(List<P4Object.Key> keys, List<List<BigInteger>> earlier) {
        if (earlier.isEmpty()) {
            return keys.stream()
                    .map(key -> new BigInteger(key.field().width(), random))
                    .toList();
        }
        List<BigInteger> packet = new ArrayList<>(pick(earlier));
        int key = random.nextInt(keys.size());
        packet.set(key, packet.get(key).xor(lowBits(keys.get(key).field().width())));
        return packet;
    }

    private EntryKey entryFor(P4Object.Table shape, List<BigInteger> packet) {
        List<Match> matches = IntStream.range(0, packet.size())
                .filter(key -> shape.keys().get(key).kind() != MatchKind.SELECTOR)
                .mapToObj(key -> matchFor(shape.keys().get(key), packet.get(key)))
                .toList();
        return new EntryKey(matches, Checks.hasPriorities(shape) ? random.nextInt(200) : 0);
    }

    private Match matchFor(P4Object.Key key, BigInteger value) {
        int width = key.field().width();
        BigInteger all = Masks.ones(width);
        if (key.kind() == MatchKind.RANGE) {
            return new Match.Range(
                    value.subtract(lowBits(width)).max(BigInteger.ZERO),
                    value.add(lowBits(width)).min(all));
        }
        BigInteger mask = switch (key.kind()) {
            case LPM -> all.andNot(Masks.ones(random.nextInt(width + 1)));
            case TERNARY -> all.andNot(lowBits(width));
            case OPTIONAL -> random.nextBoolean() ? all : BigInteger.ZERO;
            default -> all;
        };
        return new Match.Masked(value.and(mask), mask);
    }

    private BigInteger lowBits(int width) {
        return new BigInteger(random.nextInt(width + 1), random);
    }

    private <T> T pick(List<T> list) {
        return list.get(random.nextInt(list.size()));
    }

    @Test
    void shouldBreakTiesAlikeWhateverTheOrderOfAdding() {
        P4Object.Table shape = Shapes.table("t", List.of(Shapes.key(MatchKind.TERNARY, 10)), null);
        List<EntryKey> entries = random.ints(200, 0, 1024)
                .mapToObj(mask -> new EntryKey(List.of(Shapes.masked(random.nextInt() & mask, mask)), 1))
                .distinct()
                .toList();
        Store forwards = new Store(List.of(shape), 1);
        Store backwards = new Store(List.of(shape), 1);
        entries.forEach(entry -> forwards.table("t").put(entry, Shapes.send(entries.indexOf(entry))));
        entries.reversed().forEach(entry -> backwards.table("t").put(entry, Shapes.send(entries.indexOf(entry))));

        for (int value = 0; value < 1024; value++) {
            List<BigInteger> packet = List.of(BigInteger.valueOf(value));
            assertThat(Shapes.port(forwards.resource(shape), shape.keys(), context, packet))
                    .isEqualTo(Shapes.port(backwards.resource(shape), shape.keys(), context, packet));
        }
    }
}
