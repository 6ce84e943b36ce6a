package dev.gatun.text;

import dev.gatun.packet.Address;
import dev.gatun.packet.Prefix;
import dev.gatun.packet.Srh;
import java.io.IOException;
import java.net.Inet6Address;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads numbers, addresses, names and durations as iproute2 does. */
public final class Values {
    public static final long MAX_U32 = 0xffff_ffffL;

    private static final Pattern DURATION = Pattern.compile("(\\d{1,9}(?:\\.\\d{1,9})?)(ms|s|m|h|)");
    private static final Pattern DEVICE_NAME = Pattern.compile("\\w[\\w.@+-]{0,14}");
    private static final Pattern MAC = Pattern.compile("\\p{XDigit}{1,2}(:\\p{XDigit}{1,2}){5}");
    private static final Path TABLE_NAMES = Path.of("/etc/iproute2/rt_tables");

    private Values() {}

    /** Decimal, or hexadecimal after {@code 0x}. */
    public static long number(String what, String word, long min, long max) {
        try {
            long value = word.regionMatches(true, 0, "0x", 0, 2)
                    ? Long.parseLong(word.substring(2), 16)
                    : Long.parseLong(word);
            if (value >= min && value <= max) {
                return value;
            }
        } catch (NumberFormatException notANumber) {
            // Refused below, as one out of range is.
        }
        throw new Refusal(what + " must be a number from " + min + " to " + max + ", not " + Refusal.quote(word));
    }

    public static Address address(String word, Family family) {
        return address(word, family, false);
    }

    /** Refuses an address that no route can lead to. */
    public static Address routable(Address address) {
        if (address.isAny() || address.isMulticast() || address.isLinkLocal()) {
            throw new Refusal(address + " is not routed; give a unicast address that is not link-local");
        }
        return address;
    }

    private static Address address(String word, Family family, boolean mayBeShort) {
        Address address = word.indexOf(':') >= 0 ? ipv6(word) : ipv4(word, mayBeShort);
        if (address == null || !family.allows(address.ipv4())) {
            String kind = family == Family.ANY ? "IP" : family == Family.IPV4 ? "IPv4" : "IPv6";
            throw new Refusal(Refusal.quote(word) + " is not an " + kind + " address");
        }
        return address;
    }

    private static @Nullable Address ipv6(String word) {
        if (word.indexOf('%') >= 0 || word.startsWith("[")) {
            return null;
        }
        try {
            Address address = Address.of(Inet6Address.ofLiteral(word).getAddress());
            // The JDK takes ::ffff:0:0/96 for IPv4.
            return address.ipv4() ? new Address(0, 0xffffL << 32 | address.high() >>> 32, false) : address;
        } catch (IllegalArgumentException malformed) {
            return null;
        }
    }

    private static @Nullable Address ipv4(String word, boolean mayBeShort) {
        int bits = 0;
        int parts = 0;
        for (int at = 0; at <= word.length(); at++) {
            int start = at;
            int part = 0;
            for (; at < word.length() && at - start < 3 && word.charAt(at) >= '0' && word.charAt(at) <= '9'; at++) {
                part = 10 * part + word.charAt(at) - '0';
            }
            boolean whole = at > start && (at == word.length() || word.charAt(at) == '.');
            // iproute2 would read a leading zero as octal, which few mean.
            if (!whole || parts == 4 || part > 255 || (at - start > 1 && word.charAt(start) == '0')) {
                return null;
            }
            bits |= part << (24 - 8 * parts++);
        }
        return parts == 4 || mayBeShort ? Address.ofIpv4(bits) : null;
    }

    /** Keeps the host bits. With no family given, {@code default} is IPv4. */
    public static Prefix prefix(String word, Family family) {
        if (isDefault(word)) {
            return Prefix.any(family != Family.IPV6);
        }
        int slash = word.indexOf('/');
        if (slash < 0) {
            return Prefix.host(address(word, family));
        }
        Address address = address(word.substring(0, slash), family, true);
        return new Prefix(address, (int) number("the prefix length", word.substring(slash + 1), 0, address.bits()));
    }

    public static boolean isDefault(String word) {
        return word.equals("default") || word.equals("all") || word.equals("any");
    }

    /** Whether a word that is no keyword was meant as an address. */
    public static boolean looksLikeAddress(String word) {
        return word.indexOf(':') >= 0 || isDefault(word) || (!word.isEmpty() && Character.isDigit(word.charAt(0)));
    }

    /** A SID list, with commas between. */
    public static List<Address> segments(String word) {
        List<Address> segments = Arrays.stream(word.split(",", -1))
                .map(sid -> address(sid, Family.IPV6))
                .toList();
        if (segments.size() > Srh.MAX_SEGMENTS) {
            throw new Refusal(
                    "a SID list holds at most " + Srh.MAX_SEGMENTS + " SIDs, and this one has " + segments.size());
        }
        return segments;
    }

    public static long mac(String word) {
        if (!MAC.matcher(word).matches()) {
            throw new Refusal(Refusal.quote(word) + " is not a MAC address");
        }
        return Arrays.stream(word.split(":", -1))
                .mapToLong(part -> Long.parseLong(part, 16))
                .reduce(0, (mac, part) -> mac << 8 | part);
    }

    /** Names end up in file names and in a driver's arguments, so they are kept plain. */
    public static String deviceName(String word) {
        if (!DEVICE_NAME.matcher(word).matches() || word.equals("all") || word.equals("default")) {
            throw new Refusal(
                    Refusal.quote(word) + " cannot name a device; use up to 15 letters, digits and _ . @ + -");
        }
        return word;
    }

    public static long table(String word) {
        return switch (word) {
            case "main", "0" -> TableIds.MAIN;
            case "local" -> TableIds.LOCAL;
            case "default" -> TableIds.DEFAULT;
            default ->
                number(
                        "the table",
                        word.isEmpty() || Character.isDigit(word.charAt(0)) ? word : tableNumber(word),
                        1,
                        MAX_U32);
        };
    }

    private static String tableNumber(String name) {
        try (Stream<String> lines = Files.lines(TABLE_NAMES, StandardCharsets.ISO_8859_1)) {
            return lines.map(line -> line.strip().split("\\s+", -1))
                    .filter(fields -> fields.length > 1 && fields[1].equals(name) && !fields[0].startsWith("#"))
                    .map(fields -> fields[0])
                    .findFirst()
                    .orElseThrow(IOException::new);
        } catch (IOException unknown) {
            throw new Refusal("unknown table " + Refusal.quote(name)
                    + "; use a number, main, local, default or a name from " + TABLE_NAMES);
        }
    }

    /** Such as 500ms, 5s, 2m or 1h. A bare number is seconds. */
    public static Duration duration(String word) {
        Matcher parts = DURATION.matcher(word);
        if (!parts.matches()) {
            throw new Refusal(Refusal.quote(word) + " is not a duration such as 500ms, 5s, 2m or 1h");
        }
        long unitMs = switch (parts.group(2)) {
            case "ms" -> 1;
            case "m" -> 60_000;
            case "h" -> 3_600_000;
            default -> 1000;
        };
        return Duration.ofMillis(Math.round(Double.parseDouble(parts.group(1)) * unitMs));
    }
}
