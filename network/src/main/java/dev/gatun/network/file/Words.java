package dev.gatun.network.file;

import dev.gatun.packet.Address;
import dev.gatun.packet.Prefix;
import dev.gatun.text.Family;
import dev.gatun.text.Keywords;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** The single values of a network's file. */
final class Words {
    /** Names go into commands, namespaces, labels and pages as they are. Dots and slashes are kept for joining them. */
    private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,31}");

    private Words() {}

    static String name(String word) {
        if (!NAME.matcher(word).matches()) {
            throw new Refusal(Refusal.quote(word)
                    + " cannot be a name; use up to 32 letters, digits, - and _, and begin with a letter or a digit");
        }
        return word;
    }

    static String port(String word) {
        if (word.startsWith("-") || word.equals("lo")) {
            throw new Refusal(Refusal.quote(word) + " cannot name a port");
        }
        return Values.deviceName(word);
    }

    /** Takes only those names. */
    static UnaryOperator<String> among(String what, Set<String> names) {
        return word -> {
            if (names.contains(word)) {
                return word;
            }
            throw new Refusal("unknown " + what + " " + Refusal.quote(word)
                    + Keywords.nearest(word, names)
                            .map(near -> "; did you mean " + Refusal.quote(near) + "?")
                            .orElse(""));
        };
    }

    static <E extends Enum<E>> Function<String, E> choice(String what, Class<E> type) {
        return word -> {
            List<E> all = List.of(type.getEnumConstants());
            Keywords words = new Keywords(all.stream().map(each -> each.name().toLowerCase(Locale.ROOT)));
            if (words.match(word) == null) {
                throw words.unknown(what, word);
            }
            return all.get(words.words().indexOf(word));
        };
    }

    static Function<String, Duration> duration(String what, String shortest, String longest) {
        Duration min = Values.duration(shortest);
        Duration max = Values.duration(longest);
        return word -> {
            Duration duration = Values.duration(word);
            if (duration.compareTo(min) < 0 || duration.compareTo(max) > 0) {
                throw new Refusal(what + " must be from " + shortest + " to " + longest);
            }
            return duration;
        };
    }

    /** A prefix without host bits. */
    static Prefix network(String word, Family family) {
        Prefix prefix = Values.prefix(word, family);
        if (!prefix.equals(prefix.network())) {
            throw new Refusal(prefix + " has host bits; did you mean " + prefix.network() + "?");
        }
        return prefix;
    }

    /** An address of a node on a port, with its subnet's length. */
    static Prefix portAddress(String word) {
        Prefix prefix = Values.prefix(word, Family.ANY);
        if (prefix.isHost() || prefix.length() == 0) {
            throw new Refusal(Refusal.quote(word) + " needs the length of its subnet, as in 10.1.0.1/24");
        }
        Values.routable(prefix.address());
        return prefix;
    }

    /** The subnet, of those that the node has on a port, in which a neighbour lies. */
    static Prefix subnetOf(Address neighbour, List<Prefix> own) {
        if (own.stream().anyMatch(prefix -> prefix.address().equals(neighbour))) {
            throw new Refusal(neighbour + " is the node's own address");
        }
        return own.stream()
                .filter(prefix -> prefix.contains(neighbour))
                .findFirst()
                .orElseThrow(() -> new Refusal(neighbour + " lies in none of the port's subnets"));
    }
}
