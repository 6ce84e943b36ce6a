package dev.gatun.run;

import dev.gatun.packet.Ethernet;
import dev.gatun.state.ChainPoint;
import dev.gatun.state.Link;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import dev.gatun.text.Text;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides whether a port shares its NIC with the kernel's interface, or has all of it. */
public final class Sharing {
    /** In a MAC address's first byte: locally administered. */
    private static final long LOCAL_BIT = 2L << 40;

    private Sharing() {}

    /** Throws a refusal if the port can neither share nor have the NIC without the kernel's loss. */
    public static boolean isShared(PortSpec port, State state, @Nullable HostInterface host) {
        String prefix = "port " + port.name() + ": ";
        if (port.tenancy() == PortSpec.Tenancy.SHARED) {
            if (host == null) {
                throw new Refusal(prefix + port.pciAddress()
                        + " has no interface of mlx5 or mlx4 in this network namespace to be shared with");
            }
            requireShareable(port, state, host);
            return true;
        }
        Optional<String> use =
                host == null || port.tenancy() == PortSpec.Tenancy.EXCLUSIVE ? Optional.empty() : host.use();
        if (host == null || use.isEmpty()) {
            return false;
        }
        obstacle(port, state, host).ifPresent(obstacle -> {
            throw new Refusal(prefix + "the kernel uses this NIC (" + use.get() + "), and " + obstacle
                    + ". To take all of the kernel's traffic there instead, add the word exclusive to port add");
        });
        return true;
    }

    /** For a port that is shared, at its start and before each change. */
    static void requireShareable(PortSpec port, State state, HostInterface host) {
        obstacle(port, state, host).ifPresent(obstacle -> {
            throw new Refusal("port " + port.name() + " shares its NIC with " + host.name() + ", but " + obstacle);
        });
    }

    private static Optional<String> obstacle(PortSpec port, State state, HostInterface host) {
        String otherNic = "; give Gatun another NIC, or a virtual function";
        if (host.driver().equals("mana")) {
            return Optional.of("DPDK's mana driver has no flow rules to divide the traffic with" + otherNic);
        }
        return host.aggregate()
                .map(master -> "a member of " + master + " cannot be shared" + otherNic)
                .or(() -> needOfAllFrames(port, state).map(need -> need + otherNic))
                .or(() -> program(port, state))
                .or(() -> misfit(state.link(port.name()), state, host));
    }

    private static Optional<String> needOfAllFrames(PortSpec port, State state) {
        return Optional.ofNullable(state.bonds.bondOf(port.name()))
                .map(bond -> "a member of bond " + bond + " needs the whole NIC")
                .or(() -> devices(port.name(), state)
                        .filter(state.claims::takesFramesFrom)
                        .findFirst()
                        .map(device -> "an L2 tunnel or proxy needs every frame of " + device));
    }

    /** Only its author knows whether a program needs the frames for other hosts. */
    private static Optional<String> program(PortSpec port, State state) {
        return devices(port.name(), state)
                .filter(device -> port.tenancy() != PortSpec.Tenancy.SHARED
                        && (state.p4.takenPorts.has(device) || hasIngressChain(device, state)))
                .findFirst()
                .map(device -> "the program on " + device + " would see no unicast frames for other hosts;"
                        + " if it needs none, add the word shared to port add");
    }

    private static boolean hasIngressChain(String device, State state) {
        return state.chains.attachments.all().keySet().stream()
                .anyMatch(point -> point instanceof ChainPoint.OnDevice on
                        && !on.egress()
                        && on.device().equals(device));
    }

    private static Optional<String> misfit(Link link, State state, HostInterface host) {
        if (link.mtu() > host.mtu()) {
            return Optional.of("the port's MTU is above the kernel's " + host.mtu()
                    + "; lower it, or run: ip link set dev " + Text.word(host.name()) + " mtu " + link.mtu());
        }
        long suggestion = (host.mac() & LOCAL_BIT) == 0 ? host.mac() | LOCAL_BIT : host.mac() ^ (LOCAL_BIT << 1);
        return devices(link.name(), state)
                .filter(device ->
                        state.link(device).mac() == host.mac() || (device.equals(link.name()) && link.mac() == 0))
                .findFirst()
                .map(device ->
                        "sharing needs a MAC address other than the kernel's; add to the configuration: ip link set "
                                + Text.word(device) + " address " + Ethernet.format(suggestion));
    }

    /** The device and its VLANs. */
    private static Stream<String> devices(String name, State state) {
        return Stream.concat(
                Stream.of(name),
                state.links.all().values().stream()
                        .filter(link -> link.kind() instanceof Link.Kind.Vlan vlan
                                && vlan.parent().equals(name))
                        .flatMap(link -> devices(link.name(), state)));
    }
}
