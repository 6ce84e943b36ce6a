package dev.gatun.state;

import static java.util.stream.Collectors.joining;

import dev.gatun.p4externs.Rates;
import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import dev.gatun.p4model.Match;
import dev.gatun.p4model.P4Object;
import dev.gatun.p4model.Pass;
import dev.gatun.p4switch.CloneSession;
import dev.gatun.p4switch.Replica;
import dev.gatun.p4tables.Checks;
import dev.gatun.p4tables.EntryKey;
import dev.gatun.p4tables.Target;
import dev.gatun.packet.Address;
import dev.gatun.packet.Ethernet;
import dev.gatun.text.Text;
import java.math.BigInteger;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes the keys, values and settings of P4 programs as the commands take them. */
public final class P4Text {
    /** A program says nothing of what a field means, so an address is told by its width and its name. */
    private static final Pattern ADDRESS_NAME = Pattern.compile("(?i).*(addr|mac|ip|src|dst|sid|source|dest).*");

    private static final int LONGEST_DECIMAL_BITS = 32;

    private P4Text() {}

    public static String value(Field field, BigInteger value) {
        boolean isAddress = ADDRESS_NAME.matcher(field.name()).matches();
        if (isAddress && field.width() == 32) {
            return Address.ofIpv4(value.intValue()).toString();
        }
        if (isAddress && field.width() == 48) {
            return Ethernet.format(value.longValue());
        }
        if (isAddress && field.width() == 128) {
            return new Address(value.shiftRight(Long.SIZE).longValue(), value.longValue(), false).toString();
        }
        return value.bitLength() <= LONGEST_DECIMAL_BITS ? value.toString() : hex(value);
    }

    private static String hex(BigInteger value) {
        return "0x" + value.toString(16);
    }

    public static List<String> values(List<Field> fields, List<BigInteger> values) {
        return IntStream.range(0, fields.size())
                .mapToObj(i -> value(fields.get(i), values.get(i)))
                .toList();
    }

    /** The keys that an entry has a match for. */
    public static List<P4Object.Key> matched(List<P4Object.Key> keys) {
        return keys.stream()
                .filter(key -> key.kind() != P4Object.MatchKind.SELECTOR)
                .toList();
    }

    public static List<String> matches(List<P4Object.Key> keys, List<Match> matches) {
        List<P4Object.Key> matched = matched(keys);
        return IntStream.range(0, matches.size())
                .mapToObj(i -> match(matched.get(i), matches.get(i)))
                .toList();
    }

    private static String match(P4Object.Key key, Match match) {
        Field field = key.field();
        BigInteger all = Masks.ones(field.width());
        return switch (match) {
            case Match.Range(BigInteger low, BigInteger high) when low.equals(high) -> value(field, low);
            case Match.Range(BigInteger low, BigInteger high) ->
                low.signum() == 0 && high.equals(all) ? "any" : value(field, low) + ".." + value(field, high);
            case Match.Masked(BigInteger value, BigInteger mask) when mask.equals(all) -> value(field, value);
            case Match.Masked(BigInteger _, BigInteger mask) when mask.signum() == 0 -> "any";
            case Match.Masked(BigInteger value, BigInteger mask) ->
                value(field, value)
                        + (mask.equals(Masks.prefix(mask.bitCount(), field.width()))
                                ? "/" + mask.bitCount()
                                : "&&&" + hex(mask));
        };
    }

    /** " keyword word word", or nothing for no words. */
    public static String list(String keyword, List<?> words) {
        return words.isEmpty()
                ? ""
                : words.stream().map(String::valueOf).collect(joining(" ", " " + keyword + " ", ""));
    }

    /** Like the methods below, it begins with a space. A null key stands for the default entry. */
    public static String key(P4Object.Table table, @Nullable EntryKey key) {
        return key == null
                ? " default"
                : list("key", matches(table.keys(), key.matches()))
                        + (Checks.hasPriorities(table) ? " priority " + key.priority() : "");
    }

    public static String call(P4Object.Action action, List<BigInteger> arguments) {
        return " action " + Text.word(action.name()) + list("data", values(action.parameters(), arguments));
    }

    public static String call(P4Object.Table table, P4Object.ActionCall call) {
        return call(table.actions().get(call.action()), call.arguments());
    }

    public static String entry(P4Object.Table table, P4Setting.Entry entry) {
        return key(table, entry.key())
                + switch (entry.target()) {
                    case Target.Call(P4Object.ActionCall call) -> call(table, call);
                    case Target.Member(long id) -> " member " + id;
                    case Target.Group(long id) -> " group " + id;
                }
                + (entry.idleTimeout().isZero() ? "" : " idle-timeout " + Text.duration(entry.idleTimeout()))
                + (entry.metadata().isEmpty() ? "" : " metadata " + entry.metadata());
    }

    public static P4Object.Action actionOf(LoadedP4 loaded, P4Setting.Member member) {
        return loaded.actionsOf(member.profile())
                .filter(action -> action.name().equals(member.action()))
                .findFirst()
                .orElseThrow();
    }

    public static String rates(Rates rates) {
        return " cir " + rates.cir() + " cburst " + rates.cbs() + " pir " + rates.pir() + " pburst " + rates.pbs();
    }

    public static String port(long number) {
        return number == Pass.CPU_PORT
                ? "cpu"
                : number == Pass.RECIRCULATE_PORT ? "recirculate" : Long.toString(number);
    }

    public static String port(P4Setting.Port port) {
        return port(port.number()) + " " + (Text.keyword(port.peer()) + " " + port.device()).strip();
    }

    public static List<String> replicas(List<Replica> replicas) {
        return replicas.stream()
                .map(replica -> port(replica.port()) + (replica.instance() == 0 ? "" : ":" + replica.instance()))
                .toList();
    }

    public static String session(CloneSession session) {
        return Text.option("class", session.classOfService())
                + Text.option("truncate", session.truncateBytes())
                + list("ports", replicas(session.replicas()));
    }

    public static String cell(P4Object.Register register, List<BigInteger> index, List<BigInteger> value) {
        return list("index", values(register.index(), index)) + list("value", values(register.fields(), value));
    }

    /** Each value behind the name of its field. */
    public static String named(List<Field> fields, List<BigInteger> values) {
        return IntStream.range(0, fields.size())
                .mapToObj(i -> " " + fields.get(i).name() + " " + value(fields.get(i), values.get(i)))
                .collect(joining());
    }
}
