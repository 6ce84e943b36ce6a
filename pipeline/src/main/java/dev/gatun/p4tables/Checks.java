package dev.gatun.p4tables;

import dev.gatun.p4externs.Rates;
import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.P4Object.Action;
import dev.gatun.p4model.P4Object.ActionCall;
import dev.gatun.p4model.P4Object.MatchKind;
import dev.gatun.p4model.P4Object.Profile;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * Whether a change fits a program. Each check gives the cause if it does not, and changes nothing. What depends on the rest of
 * the configuration is left to the caller: whether a table is full, and whether a member or group exists.
 */
public final class Checks {
    public static final int MAX_GROUP_MEMBERS = 4096;

    private Checks() {}

    public static boolean hasPriorities(P4Object.Table table) {
        return hasPriorities(table.keys());
    }

    static boolean hasPriorities(List<P4Object.Key> keys) {
        for (P4Object.Key key : keys) {
            if (key.kind() == MatchKind.TERNARY || key.kind() == MatchKind.RANGE || key.kind() == MatchKind.OPTIONAL) {
                return true;
            }
        }
        return false;
    }

    public static Optional<String> entry(P4Object.Table table, EntryKey key, Target target) {
        return key(table, key).or(() -> target(table, target));
    }

    /** For an entry that is to be changed or removed. */
    public static Optional<String> key(P4Object.Table table, EntryKey key) {
        return when(table.constantEntries(), "the entries of table %s are constant", table.name())
                .or(() -> when(
                        table.keys().isEmpty(), "table %s has no key, so it has only a default action", table.name()))
                .or(() -> when(key.priority() < 0, "a priority cannot be negative"))
                .or(() -> when(
                        key.priority() != 0 && !hasPriorities(table),
                        "table %s has no ternary, range or optional key, so its entries have no priority",
                        table.name()))
                .or(() -> matches(table.keys(), key.matches()));
    }

    public static Optional<String> matches(List<P4Object.Key> keys, List<Match> matches) {
        List<P4Object.Key> matched = Packing.matched(keys);
        if (matches.size() != matched.size()) {
            return Optional.of("expected " + counted(matched.size(), "key") + ", not " + matches.size());
        }
        Optional<String> cause = Optional.empty();
        for (int i = 0; cause.isEmpty() && i < matched.size(); i++) {
            cause = match(matched.get(i), matches.get(i));
        }
        return cause;
    }

    private static Optional<String> match(P4Object.Key key, Match match) {
        Field field = key.field();
        return switch (match) {
            case Match.Range(BigInteger low, BigInteger high) ->
                when(key.kind() != MatchKind.RANGE, "%s is not a range key", field.name())
                        .or(() -> fits(field, low))
                        .or(() -> fits(field, high))
                        .or(() -> when(low.compareTo(high) > 0, "the range of %s ends before it begins", field.name()));
            case Match.Masked(BigInteger value, BigInteger mask) ->
                fits(field, value)
                        .or(() -> fits(field, mask))
                        .or(() -> mask(key, mask))
                        .or(() -> when(
                                value.andNot(mask).signum() != 0,
                                "the value of %s has bits outside its mask",
                                field.name()));
        };
    }

    private static Optional<String> mask(P4Object.Key key, BigInteger mask) {
        String name = key.field().name();
        int width = key.field().width();
        boolean whole = mask.bitCount() == width;
        return switch (key.kind()) {
            case EXACT -> when(!whole, "%s is an exact key, so it needs one whole value", name);
            case OPTIONAL ->
                when(!whole && mask.signum() != 0, "%s is an optional key, so it needs one whole value or none", name);
            case LPM, RANGE ->
                when(!mask.equals(Masks.prefix(mask.bitCount(), width)), "the mask of %s is not a prefix", name);
            case TERNARY, SELECTOR -> Optional.empty();
        };
    }

    private static Optional<String> target(P4Object.Table table, Target target) {
        Profile profile = table.profile();
        if (profile == null) {
            return target instanceof Target.Call(ActionCall call)
                    ? entryCall(table, call)
                    : Optional.of("table " + table.name() + " has no action profile, so its entries name actions");
        }
        return switch (target) {
            case Target.Call _ ->
                Optional.of("the entries of table %s name members of %s, not actions"
                        .formatted(table.name(), profile.name()));
            case Target.Member(long id) -> id(id);
            case Target.Group(long id) -> group(profile, id, List.of());
        };
    }

    private static Optional<String> entryCall(P4Object.Table table, ActionCall call) {
        return call(table, call).or(() -> {
            Action action = table.actions().get(call.action());
            return when(
                    action.defaultOnly(), "%s can only be the default action of table %s", action.name(), table.name());
        });
    }

    public static Optional<String> defaultAction(P4Object.Table table, ActionCall call) {
        return when(table.constantDefault(), "the default action of table %s is constant", table.name())
                .or(() -> call(table, call))
                .or(() -> {
                    Action action = table.actions().get(call.action());
                    return when(
                            action.tableOnly(),
                            "%s cannot be the default action of table %s",
                            action.name(),
                            table.name());
                });
    }

    public static Optional<String> emptyGroupAction(P4Object.Table table, ActionCall call) {
        return when(
                        table.profile() == null || table.profile().algorithm() == null,
                        "table %s has no action selector, so it has no groups",
                        table.name())
                .or(() -> call(table, call));
    }

    static Optional<String> call(P4Object.Table table, ActionCall call) {
        if (call.action() < 0 || call.action() >= table.actions().size()) {
            return Optional.of("table " + table.name() + " has no such action");
        }
        Action action = table.actions().get(call.action());
        return values(action.parameters(), call.arguments()).map(cause -> "action " + action.name() + ": " + cause);
    }

    /** Negative if the table has none of that name. */
    static int actionNumber(P4Object.Table table, String action) {
        return table.actions().stream().map(Action::name).toList().indexOf(action);
    }

    /** A member must suit every table that shares the profile. */
    public static Optional<String> member(
            List<P4Object> objects, String profile, long id, String action, List<BigInteger> arguments) {
        Optional<String> cause = id(id);
        for (P4Object object : objects) {
            if (object instanceof P4Object.Table table
                    && table.profile() != null
                    && table.profile().name().equals(profile)) {
                int number = actionNumber(table, action);
                cause = cause.or(() -> when(number < 0, "table %s has no action %s", table.name(), action))
                        .or(() -> entryCall(table, new ActionCall(number, arguments)));
            }
        }
        return cause;
    }

    public static Optional<String> group(Profile profile, long id, List<Long> members) {
        return when(profile.algorithm() == null, "%s is not an action selector, so it has no groups", profile.name())
                .or(() -> id(id))
                .or(() -> when(members.size() > MAX_GROUP_MEMBERS, "a group has at most %s members", MAX_GROUP_MEMBERS))
                .or(() ->
                        members.stream().flatMap(member -> id(member).stream()).findFirst());
    }

    private static Optional<String> id(long id) {
        return when(id < 0 || id > Target.MAX_ID, "members and groups are numbered from 0 to %s", Target.MAX_ID);
    }

    public static Optional<String> rates(Rates rates) {
        return when(
                        LongStream.of(rates.cir(), rates.cbs(), rates.pir(), rates.pbs())
                                .anyMatch(value -> value < 0 || value > Rates.MAX),
                        "a meter's rates and bursts must be from 0 to %s",
                        Rates.MAX)
                .or(() -> when(rates.pir() < rates.cir(), "a meter's peak rate cannot be below its committed rate"));
    }

    /** Of a counter or a meter. */
    public static Optional<String> index(String name, long size, long index) {
        return index(name, size, BigInteger.valueOf(index));
    }

    private static Optional<String> index(String name, long size, BigInteger index) {
        return when(
                index.signum() < 0 || index.compareTo(BigInteger.valueOf(size)) >= 0,
                "%s has %s, so it has no index %s",
                name,
                counted(size, "cell"),
                index);
    }

    public static Optional<String> registerIndex(P4Object.Register register, List<BigInteger> index) {
        return values(register.index(), index)
                .or(() -> register.sparse()
                        ? Optional.empty()
                        : index(register.name(), register.size(), index.getFirst()));
    }

    public static Optional<String> values(List<Field> fields, List<BigInteger> values) {
        if (values.size() != fields.size()) {
            return Optional.of("expected " + counted(fields.size(), "value") + ", not " + values.size());
        }
        Optional<String> cause = Optional.empty();
        for (int i = 0; cause.isEmpty() && i < fields.size(); i++) {
            cause = fits(fields.get(i), values.get(i));
        }
        return cause;
    }

    private static Optional<String> fits(Field field, BigInteger value) {
        return value.signum() < 0 || value.bitLength() > field.width()
                ? Optional.of(value + " does not fit the " + counted(field.width(), "bit") + " of " + field.name())
                : Optional.empty();
    }

    private static String counted(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private static Optional<String> when(boolean wrong, String format, Object... arguments) {
        return wrong ? Optional.of(format.formatted(arguments)) : Optional.empty();
    }
}
