package dev.gatun.run;

import static dev.gatun.libc.KernelFiles.linkedName;
import static dev.gatun.libc.KernelFiles.list;
import static dev.gatun.libc.KernelFiles.number;
import static dev.gatun.libc.KernelFiles.read;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.gatun.state.PortSpec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet4Address;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The kernel's interface on a NIC that keeps its kernel driver while DPDK drives it.
 *
 * @param root where /sys and /proc are
 * @param folder the interface's in /sys
 * @param driver the kernel's
 */
public record HostInterface(Path root, Path folder, String driver, long mac, int mtu) {
    /** DPDK works beside these kernel drivers, and not without them. */
    public static final Set<String> DRIVERS = Set.of("mlx4_core", "mlx5_core", "mana");

    static final Path THIS_MACHINE = Path.of("/");

    /** Empty for every other kind of port. Of several interfaces, it is the one whose port DPDK will open. */
    public static Optional<HostInterface> of(PortSpec port, Path root) {
        if (port.kind() != PortSpec.Kind.PCI) {
            return Optional.empty();
        }
        Path device = root.resolve("sys/bus/pci/devices").resolve(port.pciAddress());
        String driver = linkedName(device.resolve("driver"));
        if (!DRIVERS.contains(driver)) {
            return Optional.empty();
        }
        return list(device.resolve("net")).stream()
                // The representors of virtual functions lie beside their parent's interface.
                .filter(folder -> !read(folder.resolve("phys_port_name")).matches("(c\\d+)?pf\\d.*"))
                .filter(folder -> isChosen(port, "port=", folder.resolve("dev_port")))
                .filter(folder -> isChosen(port, "mac=", folder.resolve("address")))
                .min(Comparator.comparingLong(folder -> number(folder.resolve("dev_port"), 0)))
                .map(folder -> new HostInterface(root, folder, driver, macIn(folder.resolve("address")), (int)
                        number(folder.resolve("mtu"), 0)));
    }

    private static boolean isChosen(PortSpec port, String argument, Path file) {
        List<String> choices = Arrays.stream(port.target().split(",", -1))
                .filter(each -> each.startsWith(argument))
                .toList();
        return choices.isEmpty() || choices.stream().anyMatch((argument + read(file))::equalsIgnoreCase);
    }

    public String name() {
        return nameOf(folder);
    }

    /** How the kernel uses it, or an interface on top of it such as a VLAN. This may read whole routing tables. */
    public Optional<String> use() {
        return address()
                .or(() -> find(this::hasRoute, " has a route"))
                .or(() -> find(each -> Files.exists(each.resolve("brport")), " is in a bridge"))
                .or(() -> find(each -> linkedName(each.resolve("master")).equals("ovs-system"), " is in Open vSwitch"));
    }

    /** The part of {@link #use} that is quick to find. */
    Optional<String> address() {
        return find(this::hasAddress, " has an address");
    }

    /** The bond, or Hyper-V's synthetic interface, that it receives for. Frames may then come by another way too. */
    Optional<String> aggregate() {
        Path master = folder.resolve("master");
        return Files.exists(folder.resolve("bonding_slave"))
                        || linkedName(master.resolve("device/driver")).equals("hv_netvsc")
                ? Optional.of(linkedName(master))
                : Optional.empty();
    }

    private Optional<String> find(Predicate<Path> test, String finding) {
        return withUppers(folder).filter(test).findFirst().map(each -> nameOf(each) + finding);
    }

    private Stream<Path> withUppers(Path lower) {
        return Stream.concat(
                Stream.of(lower),
                list(lower).stream()
                        .filter(entry -> String.valueOf(entry.getFileName()).startsWith("upper_"))
                        .flatMap(this::withUppers));
    }

    /** A link-local IPv6 address does not count, because every interface that is up has one. */
    private boolean hasAddress(Path each) {
        String name = nameOf(each);
        if (hasLine("if_inet6", line -> line.endsWith(" " + name) && !line.startsWith("fe80"))) {
            return true;
        }
        try {
            NetworkInterface found = root.equals(THIS_MACHINE) ? NetworkInterface.getByName(name) : null;
            return found != null && found.inetAddresses().anyMatch(Inet4Address.class::isInstance);
        } catch (SocketException gone) {
            return false;
        }
    }

    private boolean hasRoute(Path each) {
        String name = nameOf(each);
        return hasLine("route", line -> line.startsWith(name + "\t"))
                || hasLine(
                        "ipv6_route",
                        line -> line.endsWith(" " + name) && !line.startsWith("fe80") && !line.startsWith("ff"));
    }

    private boolean hasLine(String table, Predicate<String> test) {
        try (Stream<String> lines = Files.lines(root.resolve("proc/self/net").resolve(table), ISO_8859_1)) {
            return lines.anyMatch(test);
        } catch (IOException | UncheckedIOException absent) {
            return false;
        }
    }

    private static String nameOf(Path folder) {
        return Files.isSymbolicLink(folder) ? linkedName(folder) : String.valueOf(folder.getFileName());
    }

    /** 0 where it is not an Ethernet address, as on InfiniBand. */
    private static long macIn(Path file) {
        String digits = read(file).replace(":", "");
        return digits.matches("\\p{XDigit}{12}") ? Long.parseLong(digits, 16) : 0;
    }
}
