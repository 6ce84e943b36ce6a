package dev.gatun.network.file;

import dev.gatun.network.yaml.Mapping;
import dev.gatun.packet.Address;
import dev.gatun.packet.Prefix;
import dev.gatun.text.Family;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads {@code nodes}. */
final class NodeReader {
    private static final String UNIX = "unix:";
    private static final Pattern API =
            Pattern.compile("(?:(\\[[0-9A-Fa-f:.]+]|[A-Za-z0-9][A-Za-z0-9.-]{0,252}):)?(\\d{1,5})");
    private static final Pattern ROUTER = Pattern.compile("[\\w.-]{1,255}");
    private static final int USID_BLOCK_BITS = 32;
    private static final int USID_LOCATOR_BITS = 48;
    private static final int FIRST_LOCAL_USID = 0xe000;
    private static final int LONGEST_LOCATOR = 64;

    private final String network;
    private final Network.Sids sids;
    private final boolean tls;
    private final Path folder;

    NodeReader(String network, Network.Sids sids, boolean tls, Path folder) {
        this.network = network;
        this.sids = sids;
        this.tls = tls;
        this.folder = folder;
    }

    SortedMap<String, Node> read(Mapping file) {
        SortedMap<String, Node> nodes = new TreeMap<>();
        Map<String, String> owners = new HashMap<>();
        file.named("nodes", Words::name, "api locator router").forEach((name, entry) -> {
            Node node = new Node(
                    name,
                    entry.one("api", UNIX + "/run/gatun/" + network + "/" + name + ".api", this::api),
                    entry.required("locator", this::locator),
                    entry.optional("router", NodeReader::router),
                    entry.place());
            claim(owners, entry, "api", node.api(), name);
            if (node.router() != null) {
                claim(owners, entry, "router", node.router(), name);
            }
            nodes.put(name, node);
        });
        if (nodes.isEmpty()) {
            throw file.refusal("nodes", "a network needs nodes");
        }
        checkLocators(nodes.values());
        return nodes;
    }

    private static void claim(Map<String, String> owners, Mapping entry, String key, String value, String node) {
        String other = owners.putIfAbsent(key + " " + value, node);
        if (other != null) {
            throw entry.refusal(key, "node " + other + " has the same " + key);
        }
    }

    /** A host's name is not looked up, because reading a file asks nobody. */
    private String api(String word) {
        if (word.startsWith(UNIX) && word.length() > UNIX.length()) {
            return UNIX + NetworkFile.resolve(folder, word.substring(UNIX.length()));
        }
        Matcher parts = API.matcher(word);
        if (!parts.matches()) {
            throw new Refusal(
                    Refusal.quote(word) + " is no API address; write HOST:PORT, \"[IPV6]:PORT\" or unix:PATH");
        }
        String host = parts.group(1) == null ? "127.0.0.1" : parts.group(1);
        if (!isLoopback(host) && !tls) {
            throw new Refusal(word
                    + " is not on the loopback, so it needs mutual TLS; add tls: {cert: FILE, key: FILE, ca: FILE}");
        }
        return host + ":" + Values.number("the port", parts.group(2), 1, 65535);
    }

    private static boolean isLoopback(String host) {
        if (!host.startsWith("[") && !host.matches("[0-9.]+")) {
            return host.equals("localhost");
        }
        Address address = Values.address(host.replaceAll("[\\[\\]]", ""), Family.of(!host.startsWith("[")));
        return InetAddress.ofLiteral(address.toString()).isLoopbackAddress();
    }

    private static String router(String word) {
        if (!ROUTER.matcher(word).matches()) {
            throw new Refusal(Refusal.quote(word) + " is no hostname, system ID or router ID");
        }
        return word;
    }

    private Prefix locator(String word) {
        Prefix locator = Words.network(word, Family.IPV6);
        Values.routable(locator.address());
        if (sids == Network.Sids.FULL) {
            if (locator.length() > LONGEST_LOCATOR) {
                throw new Refusal("the locator " + locator + " leaves no room for SIDs; use a /64 or a shorter prefix");
            }
            return locator;
        }
        long usid = locator.address().high() >>> (Long.SIZE - USID_LOCATOR_BITS) & 0xffff;
        if (locator.length() != USID_LOCATOR_BITS || usid == 0 || usid >= FIRST_LOCAL_USID) {
            throw new Refusal(
                    "the locator " + locator + " is unfit for uSID; use a /48 whose third group is from 1 to dfff,"
                            + " such as fcbb:bb00:1::/48");
        }
        return locator;
    }

    /** In sorted order, a prefix that holds others is followed by one of them. */
    private void checkLocators(Collection<Node> nodes) {
        List<Node> sorted =
                nodes.stream().sorted(Comparator.comparing(Node::locator)).toList();
        for (int i = 1; i < sorted.size(); i++) {
            Node before = sorted.get(i - 1);
            Node node = sorted.get(i);
            if (before.locator().contains(node.locator().address())) {
                throw conflict(before, node, "overlaps");
            }
            if (sids == Network.Sids.USID && !block(before).equals(block(node))) {
                throw conflict(before, node, "must share its first 32 bits, the uSID block, with");
            }
        }
    }

    private static Prefix block(Node node) {
        return new Prefix(node.locator().address(), USID_BLOCK_BITS).network();
    }

    private static Refusal conflict(Node one, Node other, String relation) {
        if (one.place().line() > other.place().line()) {
            return conflict(other, one, relation);
        }
        return other.place()
                .refusal("the locator " + other.locator() + " " + relation + " " + one.locator() + " of node "
                        + one.name() + " on line " + one.place().line());
    }
}
