package dev.gatun.p4lower;

import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4tree.Declaration;
import dev.gatun.p4tree.Keyset;
import dev.gatun.p4tree.Term;
import dev.gatun.text.Text;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Describes a table for the control plane. */
final class TableShapes {
    private static final long DEFAULT_SIZE = 1024;
    private static final int MAX_ROWS = 64;

    private final Lowering lowering;
    private final Declaration.Table table;

    private TableShapes(Lowering lowering, Declaration.Table table) {
        this.lowering = lowering;
        this.table = table;
    }

    static P4Object.Table of(Lowering lowering, String name, Declaration.Table table) {
        lowering.out.position = table.position();
        return new TableShapes(lowering, table).describe(name);
    }

    private P4Object.Table describe(String name) {
        List<P4Object.Key> keys =
                table.keys().stream().flatMap(TableShapes::keys).toList();
        List<P4Object.Entry> entries = new ArrayList<>();
        long priority = table.entries().size();
        for (Declaration.Entry entry : table.entries()) {
            lowering.out.position = entry.position();
            for (List<Match> matches : rows(entry)) {
                entries.add(new P4Object.Entry(matches, hasPriorities(keys) ? priority : 0, call(entry.action())));
            }
            priority--;
        }
        lowering.out.position = table.position();
        Term idle = table.properties().get("psa_idle_timeout");
        Term timeout = table.properties().get("support_timeout");
        boolean v1model = lowering.instances.isV1Model();
        Binding.Instance profile = v1model
                ? extern("implementation", "action_profile", "action_selector")
                : extern("psa_implementation", "ActionProfile", "ActionSelector");
        return new P4Object.Table(
                name,
                keys,
                table.actions().stream().map(this::action).toList(),
                call(table.defaultAction()),
                table.constantDefault(),
                entries,
                table.constantEntries(),
                Math.max(entries.size(), size(lowering, table)),
                v1model ? direct("counters", "direct_counter") : direct("psa_direct_counter", "DirectCounter"),
                v1model ? direct("meters", "direct_meter") : direct("psa_direct_meter", "DirectMeter"),
                profile == null ? null : profile(lowering, profile),
                emptyGroupAction(),
                v1model
                        ? timeout != null
                                && lowering.constant(lowering.terms.value(timeout))
                                                .signum()
                                        != 0
                        : idle != null
                                && lowering.member(lowering.terms.value(idle)).equals("NOTIFY_CONTROL"));
    }

    static long size(Lowering lowering, Declaration.Table table) {
        Term size = table.properties().get("size");
        return size == null ? DEFAULT_SIZE : lowering.instances.size(lowering, lowering.terms.value(size));
    }

    static String name(Lowering lowering, Declaration.Function action) {
        return (action.global() ? lowering.instances.top : lowering.scope).qualify(action.name());
    }

    private static boolean hasPriorities(List<P4Object.Key> keys) {
        return keys.stream().anyMatch(key -> switch (key.kind()) {
            case TERNARY, RANGE, OPTIONAL -> true;
            case EXACT, LPM, SELECTOR -> false;
        });
    }

    private static Stream<P4Object.Key> keys(Declaration.Key key) {
        P4Object.MatchKind kind = Arrays.stream(P4Object.MatchKind.values())
                .filter(each -> Text.keyword(each).equals(key.matchKind()))
                .findFirst()
                .orElseThrow(() -> key.position().refuse("there is no way to match by " + key.matchKind()));
        return Fields.of(key.name(), key.value().type(), key.position()).stream()
                .map(field -> new P4Object.Key(field, kind));
    }

    private List<BigInteger> constants(Term term) {
        return Fields.numbers(lowering.terms.value(term)).stream()
                .map(lowering::constant)
                .toList();
    }

    /** Tables compare unsigned numbers, so an entry with a signed range across zero becomes two. */
    private List<List<Match>> rows(Declaration.Entry entry) {
        List<List<Match>> rows = List.of(List.of());
        for (int i = 0; i < table.keys().size(); i++) {
            Declaration.Key key = table.keys().get(i);
            List<Field> fields = key.matchKind().equals("selector")
                    ? List.of()
                    : Fields.of(key.name(), key.value().type(), key.position());
            for (int field = 0; field < fields.size(); field++) {
                List<Match> choices = matches(
                        key, entry.keysets().get(i), field, fields.get(field).width());
                rows = rows.stream()
                        .flatMap(row -> choices.stream()
                                .map(match -> Stream.concat(row.stream(), Stream.of(match))
                                        .toList()))
                        .toList();
                if (rows.size() > MAX_ROWS) {
                    throw entry.position().refuse("too many of this entry's ranges cross zero");
                }
            }
        }
        return rows;
    }

    /** Any one of which matches. */
    private List<Match> matches(Declaration.Key key, Keyset keyset, int field, int width) {
        BigInteger all = Masks.ones(width);
        boolean ranges = key.matchKind().equals("range");
        return switch (keyset) {
            case Keyset.Any _ ->
                List.of(
                        ranges
                                ? new Match.Range(BigInteger.ZERO, all)
                                : new Match.Masked(BigInteger.ZERO, BigInteger.ZERO));
            case Keyset.Exact(Term term) -> {
                BigInteger value = constants(term).get(field);
                yield List.of(ranges ? new Match.Range(value, value) : new Match.Masked(value, all));
            }
            case Keyset.Masked(Term value, Term mask)
            when !ranges -> {
                BigInteger bits = constants(mask).get(field);
                yield List.of(new Match.Masked(constants(value).get(field).and(bits), bits));
            }
            case Keyset.Range(Term first, Term last)
            when ranges -> {
                BigInteger low = constants(first).get(field);
                BigInteger high = constants(last).get(field);
                if (lowering.constant(lowering.numbers.binary(
                                        ">", lowering.terms.value(first), lowering.terms.value(last)))
                                .signum()
                        != 0) {
                    yield List.of();
                }
                yield low.compareTo(high) <= 0
                        ? List.of(new Match.Range(low, high))
                        : List.of(new Match.Range(low, all), new Match.Range(BigInteger.ZERO, high));
            }
            default ->
                throw lowering.out.position.refuse(
                        "this does not fit " + key.name() + ", which is matched by " + key.matchKind());
        };
    }

    private P4Object.Action action(Declaration.ListedAction listed) {
        Declaration.Function action = listed.action();
        return new P4Object.Action(
                name(lowering, action),
                action.parameters().stream()
                        .skip(listed.bound().size())
                        .flatMap(parameter -> Fields.of(parameter.name, parameter.type, action.position()).stream())
                        .toList(),
                listed.tableOnly(),
                listed.defaultOnly());
    }

    private P4Object.ActionCall call(Declaration.ActionChoice choice) {
        return new P4Object.ActionCall(
                choice.action(),
                choice.data().stream().flatMap(term -> constants(term).stream()).toList());
    }

    private P4Object.@Nullable ActionCall emptyGroupAction() {
        Term property = table.properties().get("psa_empty_group_action");
        if (property == null) {
            return null;
        }
        for (int i = 0; i < table.actions().size(); i++) {
            Declaration.ListedAction listed = table.actions().get(i);
            if (property instanceof Term.Call call
                    && call.function().position().equals(listed.action().position())) {
                return call(new Declaration.ActionChoice(
                        i,
                        call.arguments()
                                .subList(listed.bound().size(), call.arguments().size())));
            }
        }
        throw table.position().refuse("psa_empty_group_action must be one of the table's actions");
    }

    private Binding.@Nullable Instance extern(String property, String... types) {
        Term term = table.properties().get(property);
        if (term instanceof Term.Aggregate list && list.parts().size() <= 1) {
            term = list.parts().isEmpty() ? null : list.parts().getFirst();
        }
        if (term == null) {
            return null;
        }
        Binding binding = term instanceof Term.New made
                ? lowering.instances.anonymous(
                        lowering, made, table.propertyNotes().getOrDefault(property, List.of()))
                : lowering.calls.binding(term);
        if (binding instanceof Binding.Instance instance && List.of(types).contains(instance.type.name())) {
            return instance;
        }
        throw table.position().refuse(property + " must be one " + String.join(" or ", types));
    }

    private P4Object.@Nullable Direct direct(String property, String type) {
        Binding.Instance instance = extern(property, type);
        return instance == null
                ? null
                : new P4Object.Direct(instance.name, Instances.choice(lowering, P4Object.Unit.class, instance, 0));
    }

    /** Null for any other extern. */
    static P4Object.@Nullable Profile profile(Lowering lowering, Binding.Instance instance) {
        Instances instances = lowering.instances;
        return switch (instance.type.name()) {
            case "ActionProfile", "action_profile" ->
                new P4Object.Profile(instance.name, instances.size(lowering, instance.value(0)), null, 0);
            case "ActionSelector", "action_selector" ->
                new P4Object.Profile(
                        instance.name,
                        instances.size(lowering, instance.value(1)),
                        instances.isV1Model()
                                ? V1Hashes.algorithm(lowering, instance.value(0))
                                : Instances.choice(lowering, P4Object.HashAlgorithm.class, instance, 0),
                        (int) Math.min(instances.size(lowering, instance.value(2)), Long.SIZE));
            default -> null;
        };
    }
}
