package dev.gatun.p4tables;

import dev.gatun.p4externs.Counter;
import dev.gatun.p4externs.Digest;
import dev.gatun.p4externs.MeterStore;
import dev.gatun.p4externs.Register;
import dev.gatun.p4model.P4Object;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * The tables and externs of one loaded program, for the control thread. Workers see changes to entries, members, groups, value
 * sets and rates only in what {@link #resource} gives afterwards. Counts, registers and digests belong to no commit.
 */
public final class Store {
    /** The most cells that a counter, a meter or a register may have. */
    public static final long MAX_CELLS = 1 << 24;

    /** The most that a program may take when it is loaded. */
    public static final long MAX_BYTES = 1 << 30;

    private static final int EMPTY_OBJECT_BYTES = 4096;

    /** An entry's share of a trie's nodes, or of buckets and bit vectors. */
    private static final int SEARCH_WORDS = 32;

    private final Map<String, Held> objects = new HashMap<>();
    private final Map<String, ProfileStore> profiles = new HashMap<>();

    private record Held(P4Object shape, Object state) {}

    /** The objects must have no {@link #problem}. */
    public Store(List<P4Object> shapes, int workers) {
        this(shapes, workers, Map.of(), Map.of());
    }

    /**
     * For a program that replaces another, with as many workers. It shares each object whose shape is unchanged, and keeps the
     * members and groups of a profile if it keeps one of its tables. Afterwards only one of the two stores may be changed.
     */
    public Store(List<P4Object> shapes, int workers, Store old) {
        this(shapes, workers, old.objects, old.profiles);
    }

    private Store(
            List<P4Object> shapes, int workers, Map<String, Held> oldObjects, Map<String, ProfileStore> oldProfiles) {
        Map<String, List<TableStore>> sharers = new HashMap<>();
        for (P4Object shape : shapes) {
            Held old = oldObjects.get(shape.name());
            Held held = old != null && old.shape.equals(shape) ? old : new Held(shape, make(shape, workers));
            objects.put(shape.name(), held);
            if (shape instanceof P4Object.Table table && table.profile() != null) {
                sharers.computeIfAbsent(table.profile().name(), _ -> new ArrayList<>())
                        .add((TableStore) held.state);
            }
        }
        sharers.forEach((name, tables) -> {
            ProfileStore profile = new ProfileStore(tables);
            ProfileStore old = oldProfiles.get(name);
            if (old != null && profile.sharesTableWith(old)) {
                profile.copyFrom(old);
            }
            profiles.put(name, profile);
        });
    }

    private static Object make(P4Object shape, int workers) {
        return switch (shape) {
            case P4Object.Table table -> new TableStore(table, workers);
            case P4Object.ValueSet set -> new ValueSetStore(set);
            case P4Object.Counter counter -> new Counter(counter, workers);
            case P4Object.Meter meter -> new MeterStore(meter.unit(), workers);
            case P4Object.Register register -> new Register(register, workers);
            case P4Object.Digest digest -> new Digest(digest, workers);
        };
    }

    /** What compiled code is linked with. It is the same object until something in it is changed. */
    public Object resource(P4Object shape) {
        return switch (state(shape.name(), Object.class)) {
            case TableStore table -> table.snapshot();
            case ValueSetStore set -> set.snapshot();
            case MeterStore meter -> meter.snapshot();
            case Object live -> live;
        };
    }

    public TableStore table(String name) {
        return state(name, TableStore.class);
    }

    public ProfileStore profile(String name) {
        return Objects.requireNonNull(profiles.get(name), name);
    }

    public ValueSetStore valueSet(String name) {
        return state(name, ValueSetStore.class);
    }

    public Counter counter(String name) {
        return state(name, Counter.class);
    }

    public MeterStore meter(String name) {
        return state(name, MeterStore.class);
    }

    public Register register(String name) {
        return state(name, Register.class);
    }

    public Digest digest(String name) {
        return state(name, Digest.class);
    }

    private <T> T state(String name, Class<T> type) {
        return type.cast(Objects.requireNonNull(objects.get(name), name).state);
    }

    /** Why these objects cannot be made, if they are over a limit. */
    public static Optional<String> problem(List<P4Object> shapes, int workers) {
        for (P4Object shape : shapes) {
            if (Long.compareUnsigned(cells(shape), MAX_CELLS) > 0) {
                return Optional.of("%s has %s cells, and the most is %d"
                        .formatted(shape.name(), Long.toUnsignedString(cells(shape)), MAX_CELLS));
            }
        }
        long bytes = bytes(shapes, workers);
        return bytes <= MAX_BYTES
                ? Optional.empty()
                : Optional.of("the program's tables and externs need %d MiB, and the most is %d MiB"
                        .formatted(Math.ceilDiv(bytes, 1 << 20), MAX_BYTES >> 20));
    }

    private static long cells(P4Object shape) {
        return switch (shape) {
            case P4Object.Counter counter -> counter.size();
            case P4Object.Meter meter -> meter.size();
            case P4Object.Register register -> register.size();
            default -> 0;
        };
    }

    /** About how much of the heap the objects take when they are made. Entries and meters take more as they are set. */
    public static long bytes(List<P4Object> shapes, int workers) {
        return shapes.stream()
                .mapToLong(shape -> EMPTY_OBJECT_BYTES
                        + switch (shape) {
                            case P4Object.Table table -> table.entries().size() * entryBytes(table, workers);
                            case P4Object.Counter counter -> Counter.bytes(counter, workers);
                            case P4Object.Register register -> Register.bytes(register, workers);
                            case P4Object.Digest digest -> Digest.bytes(digest, workers);
                            case P4Object.ValueSet _, P4Object.Meter _ -> 0;
                        })
                .sum();
    }

    /** About how much of the heap an entry takes. */
    public static long entryBytes(P4Object.Table table, int workers) {
        // Rows have room to spare, and are copied as they grow.
        long words = 3L * (2 + Packing.ofKeys(table.keys()).words + new Calls(table).dataWords);
        words += Lookup.of(table.keys()) == Lookup.EXACT ? 0 : SEARCH_WORDS;
        words += DirectCellsWriter.hasCells(table) ? DirectCells.length(workers) + 3 : 0;
        return words * Long.BYTES + (table.meter() == null ? 0 : MeterStore.CELL_BYTES);
    }
}
