package dev.gatun.commit;

import static java.util.Objects.requireNonNull;

import dev.gatun.codegen.Resource.MapSpec;
import dev.gatun.maps.ChainCounter;
import dev.gatun.maps.ChainMap;
import dev.gatun.maps.SharedTable;
import dev.gatun.state.MapEntries;
import dev.gatun.state.Pace;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the chains' maps equal to the state. A map outlives its script's replacement if its kind and key stay. */
public final class MapTable {
    private final State state;
    private final int workers;
    private final Pace pace;
    private Map<String, Held> maps = Map.of();

    /** What {@link #prepare} has set aside for {@link #update}. */
    private @Nullable Map<String, Held> next;

    /** The object is a {@link ChainCounter} or a {@link ChainMap}. */
    private record Held(MapSpec spec, Object object) {}

    /** Made on first use, because that takes a moment. */
    private static final class Seeds {
        static final SecureRandom RANDOM = new SecureRandom();
    }

    MapTable(State state, int workers, Pace pace) {
        this.pace = pace;
        this.state = state;
        this.workers = workers;
    }

    public Object get(MapSpec spec) {
        return requireNonNull(maps.get(spec.name())).object;
    }

    /** Null if the map has gone, or has another shape by now. */
    public @Nullable Object find(MapSpec spec) {
        Held held = maps.get(spec.name());
        return held == null || !held.spec.isLike(spec) ? null : held.object;
    }

    static Object create(MapSpec spec, int size, int workers) {
        try {
            return spec.kind() == MapSpec.Kind.COUNTER
                    ? new ChainCounter(spec.size(), workers)
                    : new ChainMap(size, spec.keyWords(), spec.isByPrefix(), Seeds.RANDOM.nextLong());
        } catch (OutOfMemoryError lack) {
            throw new Refusal("there is no memory for " + spec.name() + ", which takes "
                    + (SharedTable.bytes(size, spec.keyWords()) >> 20) + " MB; lower its size");
        }
    }

    /** Gets the memory, and refuses what will not fit. It changes nothing yet. */
    void prepare() {
        next = null;
        if (state.chains.scripts.changed().isEmpty()
                && state.mapEntries.edits().isEmpty()
                && state.mapEntries.lasting.changed().isEmpty()) {
            return;
        }
        Map<String, Held> wanted = new HashMap<>();
        for (MapSpec spec : state.chains.maps()) {
            Held held = maps.get(spec.name());
            wanted.put(spec.name(), held != null && held.spec.equals(spec) ? checked(held) : fresh(spec));
        }
        next = wanted;
    }

    private Held checked(Held held) {
        Predicate<List<Long>> lasts = key -> state.mapEntries.lasting.has(new MapEntries.Key(held.spec.name(), key));
        List<List<Long>> added = state.mapEntries.edits().stream()
                .flatMap(edit -> edit instanceof MapEntries.Put put
                                && put.map().equals(held.spec)
                                && (put.lifeNs() != 0 || lasts.test(put.key()))
                        ? Stream.of(put.key())
                        : Stream.empty())
                .toList();
        if (held.object instanceof ChainMap map && !map.table.canPin(added, lasts)) {
            throw new Refusal(held.spec.name() + " has no room; raise its size");
        }
        return held;
    }

    /** Now and then the keys crowd one bucket, and a saved configuration must load all the same. */
    private Held fresh(MapSpec spec) {
        List<List<Long>> keys =
                state.mapEntries.keysOf(spec).map(MapEntries.Key::words).toList();
        for (int size = spec.size(); ; size += size / 8) {
            Object object = create(spec, size, workers);
            if (!(object instanceof ChainMap map) || map.table.canPin(keys, _ -> false)) {
                return new Held(spec, object);
            }
        }
    }

    void update(List<MapEntries.Key> changed, long nowNs) {
        if (next == null) {
            return;
        }
        Map<String, Held> before = maps;
        maps = next;
        next = null;
        List<MapEntries.Key> gone = changed.stream()
                .filter(key -> !state.mapEntries.lasting.has(key))
                .toList();
        for (MapEntries.Key key : gone) {
            pace.step();
            Held held = before.get(key.map());
            if (held != null && held.object instanceof ChainMap map) {
                map.table.remove(SharedTable.words(key.words()), nowNs);
            }
        }
        maps.forEach((name, held) -> {
            Held old = before.get(name);
            if (old != null && !old.spec.equals(held.spec) && old.spec.isLike(held.spec)) {
                copy(old.object, held.object, nowNs);
            }
        });
        for (MapEntries.Edit edit : state.mapEntries.edits()) {
            pace.step();
            Held held = maps.get(edit.map().name());
            if (held != null && held.spec.isLike(edit.map())) {
                apply(edit, held.object, nowNs);
            }
        }
        state.mapEntries.forgetEdits();
    }

    private static void copy(Object from, Object to, long nowNs) {
        if (to instanceof ChainMap map) {
            ((ChainMap) from).table.entries(nowNs).forEach(entry -> map.force(entry, nowNs));
        } else {
            ((ChainCounter) to).continueFrom((ChainCounter) from);
        }
    }

    private static void apply(MapEntries.Edit edit, Object object, long nowNs) {
        if (!(object instanceof ChainMap map)) {
            ((ChainCounter) object).clear();
            return;
        }
        switch (edit) {
            case MapEntries.Put put ->
                map.force(
                        new SharedTable.Entry(
                                put.key(), put.value(), put.lifeNs() == 0 ? SharedTable.PINNED : nowNs + put.lifeNs()),
                        nowNs);
            case MapEntries.Remove remove -> map.table.remove(SharedTable.words(remove.key()), nowNs);
            case MapEntries.Flush _ -> map.table.clear();
        }
    }
}
