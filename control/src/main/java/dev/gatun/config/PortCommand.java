package dev.gatun.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.gatun.state.Encap;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Keywords;
import dev.gatun.text.Refusal;
import dev.gatun.text.Values;
import java.util.Locale;

/** {@code port add}, {@code set} and {@code del}. */
record PortCommand(State state, Devices devices) {
    private static final Keywords VERBS = new Keywords("add set delete*", "");
    private static final Keywords KINDS = new Keywords("pci af_xdp af_packet tap memif vdev veth", "");
    private static final Keywords OPTIONS = new Keywords("queues client shared exclusive", "");
    private static final Keywords SETTINGS = new Keywords("encap sr-domain spread", "");
    private static final Keywords SWITCH = new Keywords("on off", "");
    private static final Keywords SIDES = new Keywords("inside outside", "");
    private static final int MAX_QUEUES = 16;
    /** A Unix socket's path, with its final zero, has 108 bytes. */
    private static final int MAX_SOCKET_BYTES = 107;

    void apply(Words words) {
        String verb = words.keyword("port command", VERBS);
        if (verb.equals("add")) {
            add(words);
            return;
        }
        if (verb.equals("delete")) {
            delete(devices.take(words).name());
            return;
        }
        String name = devices.takeWired(words).name();
        do {
            String setting = words.keyword("port setting", SETTINGS);
            if (setting.equals("spread")) {
                setSpread(name, words.keyword("spread setting", SWITCH).equals("on"));
            } else if (setting.equals("encap")) {
                state.interfaces.setEncap(name, words.accept("none") ? null : policy(words));
            } else {
                state.links.put(
                        name,
                        state.link(name)
                                .withOutside(words.keyword("side", SIDES).equals("outside")));
            }
        } while (words.hasNext());
    }

    private void setSpread(String name, boolean on) {
        if (!state.ports.has(name)) {
            throw new Refusal(name + " is not a port; a VLAN's flows are spread with those of its port");
        }
        if (on && state.bonds.specs.has(name)) {
            throw new Refusal(name + " is a bond, whose frames come in by its members; spread those");
        }
        state.links.put(name, state.link(name).withSpreads(on));
    }

    private void delete(String name) {
        if (!state.ports.has(name) || state.bonds.specs.has(name)) {
            throw new Refusal(name + " is not a port; remove it with link del");
        }
        state.interfaces.remove(name);
    }

    private Encap.Seg6 policy(Words words) {
        if (new EncapSyntax(state, devices).parse(words, SETTINGS) instanceof Encap.Seg6 policy
                && policy.mode().wrapsFrames()) {
            return policy;
        }
        throw new Refusal(
                "a whole port takes seg6 mode l2encap or l2encap.red; for its IP traffic, use a rule with iif and a default route");
    }

    void add(Words words) {
        String name = Values.deviceName(words.next("the port's name"));
        PortSpec.Kind kind =
                PortSpec.Kind.valueOf(words.keyword("port kind", KINDS).toUpperCase(Locale.ROOT));
        String target = target(kind, words);
        int queues = 0;
        PortSpec.Tenancy tenancy = PortSpec.Tenancy.AUTOMATIC;
        while (words.hasNext()) {
            String option = words.keyword("port option", OPTIONS);
            if (option.equals("queues")) {
                queues = (int) words.number("queues", 1, MAX_QUEUES);
            } else if (!option.equals("client")) {
                if (kind != PortSpec.Kind.PCI || tenancy != PortSpec.Tenancy.AUTOMATIC) {
                    throw new Refusal("only a pci port can be shared or exclusive, and only one of the two");
                }
                tenancy = PortSpec.Tenancy.valueOf(option.toUpperCase(Locale.ROOT));
            } else if (kind == PortSpec.Kind.MEMIF) {
                kind = PortSpec.Kind.MEMIF_CLIENT;
            } else {
                throw new Refusal("only a memif port can be a client");
            }
        }
        if (kind == PortSpec.Kind.VETH && queues > 1) {
            throw new Refusal("a veth port has one queue; for more, use af_packet");
        }
        devices.addPort(name, kind, target, queues, true);
        if (tenancy != PortSpec.Tenancy.AUTOMATIC) {
            state.ports.put(name, requireNonNull(state.ports.get(name)).withTenancy(tenancy));
        }
    }

    private static String target(PortSpec.Kind kind, Words words) {
        if (kind.isKernelInterface()) {
            return Values.deviceName(words.next("the interface's name"));
        }
        if (kind == PortSpec.Kind.PCI) {
            return pciDevice(words.next("a PCI address"));
        }
        if (kind == PortSpec.Kind.VDEV) {
            String device = words.next("a device specification");
            require(device.matches("\\w{1,48}(,\\P{Cc}*)?"), device, "a DPDK device such as net_pcap0,rx_pcap=in.pcap");
            return device;
        }
        String socket = words.next("the socket's path");
        require(
                socket.matches("[^,=\\[\\]\\p{Cc}]+") && socket.getBytes(UTF_8).length <= MAX_SOCKET_BYTES,
                socket,
                "a path of at most " + MAX_SOCKET_BYTES + " bytes without , = [ or ]");
        return socket;
    }

    /** An address, and the driver's arguments after a comma. Only the driver knows what those mean. */
    private static String pciDevice(String device) {
        String written = device.split(",", 2)[0];
        String arguments = device.substring(written.length());
        String address = written.toLowerCase(Locale.ROOT);
        require(
                address.matches("(\\p{XDigit}{4}:)?\\p{XDigit}{2}:\\p{XDigit}{2}\\.[0-7]"),
                address,
                "a PCI address such as 0000:03:00.0");
        require(
                arguments.matches("(,\\w\\P{Cc}*)?"),
                device,
                "a PCI address with arguments, such as 0000:03:00.0,mprq_en=0");
        if (arguments.matches(".*,auto_reset(?!=0+(,|$))([=,].*)?")) {
            throw new Refusal("with auto_reset, iavf would free its queues while the workers use them;"
                    + " leave it out, because Gatun resets the device itself");
        }
        return (address.length() == "03:00.0".length() ? "0000:" : "") + address + arguments;
    }

    private static void require(boolean holds, String word, String expected) {
        if (!holds) {
            throw new Refusal(Refusal.quote(word) + " is not " + expected);
        }
    }
}
