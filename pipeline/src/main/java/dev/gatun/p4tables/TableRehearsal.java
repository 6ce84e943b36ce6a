package dev.gatun.p4tables;

import dev.gatun.chain.Context;
import dev.gatun.p4externs.Meter;
import dev.gatun.p4externs.Rates;
import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.P4Object.ActionCall;
import dev.gatun.p4model.P4Object.MatchKind;
import java.math.BigInteger;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;

/**
 * Takes each common way through the lookups, in small tables of its own. The JIT compiler leaves out what it has never seen
 * run. Without this, a program that is loaded with empty tables would be compiled anew, under traffic, at its first hit, its
 * first collision and its first longer prefix.
 */
public final class TableRehearsal {
    private static final int WIDTH = 16;
    private static final int ENTRIES = 64;
    private static final int LOOKUPS = 256;
    private static final ActionCall NOTHING = new ActionCall(0, List.of());

    private static final Table EXACT = table(MatchKind.EXACT, 1, _ -> WIDTH);
    private static final Table SHARED = table(MatchKind.EXACT, 2, _ -> WIDTH);
    private static final Table PREFIXES = table(MatchKind.LPM, 1, entry -> entry % 8 == 0 ? 8 : WIDTH - entry % 2);
    private static final Table ONE_MASK = table(MatchKind.TERNARY, 1, _ -> WIDTH);
    private static final Table RANGES = table(MatchKind.RANGE, 1, entry -> WIDTH - entry % 10);

    private TableRehearsal() {}

    /** It spoils the context's words. */
    public static void play(Context context) {
        SplittableRandom random = new SplittableRandom(context.nowNs());
        for (int lookup = 0; lookup < LOOKUPS; lookup++) {
            long value = value(random.nextInt(ENTRIES)) ^ (lookup % 3 == 0 ? random.nextInt(2 << (lookup % WIDTH)) : 0);
            long key = value << (Long.SIZE - WIDTH);
            context.words[0] = key;
            Table exact = lookup % 2 == 0 ? EXACT : SHARED;
            long row = exact.exact(key, 0, 0, 1);
            long handle = Head.handle(exact.word(row, 0));
            exact.count(context, handle, 1);
            context.batch.touched += exact.meter(context, handle, 1, Meter.GREEN)
                    + exact.choose(row, lookup)
                    + PREFIXES.prefix(key, 0, 0, 1)
                    + ONE_MASK.find(context, 0)
                    + RANGES.find(context, 0);
        }
    }

    /** Four entries share each first byte. */
    private static int value(int entry) {
        return (entry / 4) << 11 | (entry % 4) << 3;
    }

    private static Table table(MatchKind kind, int workers, IntUnaryOperator lengthOfEntry) {
        P4Object.Direct direct = new P4Object.Direct("direct", P4Object.Unit.BYTES);
        P4Object.Table shape = new P4Object.Table(
                "rehearsal",
                List.of(new P4Object.Key(new Field("key", WIDTH), kind)),
                List.of(new P4Object.Action("nothing", List.of(), false, false)),
                NOTHING,
                false,
                List.of(),
                false,
                ENTRIES,
                direct,
                direct,
                new P4Object.Profile("members", 1, P4Object.HashAlgorithm.IDENTITY, WIDTH),
                null,
                false);
        TableStore store = new TableStore(shape, workers);
        for (int entry = 0; entry < ENTRIES; entry++) {
            BigInteger mask = Masks.prefix(lengthOfEntry.applyAsInt(entry), WIDTH);
            EntryKey key = new EntryKey(
                    List.of(new Match.Masked(BigInteger.valueOf(value(entry)).and(mask), mask)), 0);
            store.put(key, new Target.Call(NOTHING));
            store.setMeter(key, entry % 2 == 0 ? null : new Rates(1, entry / 8, 2, entry / 4));
        }
        return store.snapshot();
    }
}
