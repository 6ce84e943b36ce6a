package dev.gatun.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.gatun.commit.Tables;
import dev.gatun.config.Commands;
import dev.gatun.config.Script;
import dev.gatun.ctl.Sockets;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.event.Event;
import dev.gatun.handover.Conversation;
import dev.gatun.handover.Heir;
import dev.gatun.handover.Note;
import dev.gatun.libc.Descriptor;
import dev.gatun.libc.NativeException;
import dev.gatun.libc.Tap;
import dev.gatun.libc.UnixDatagram;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.LongText;
import dev.gatun.text.Refusal;
import dev.gatun.twin.Twins;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * The new process's side of a take-over, step by step. Until {@link #finish} has returned, the old one goes on if this one
 * ends for any reason. From {@link #start} on, this one goes on if the old one is killed.
 */
final class Successor implements AutoCloseable {
    /** The old one may be in a long commit, or have millions of entries to go through. */
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    /** The kernel's groups of packet sockets are told apart by this much of a process's id. */
    private static final long FANOUT_MASK = 0xffff;

    private final Conversation old;
    private final Note offer;
    private final Map<String, Tap> taps = new HashMap<>();

    Successor(Path socket) throws IOException {
        SocketChannel channel = Sockets.connect(socket);
        channel.write(ByteBuffer.wrap(Conversation.GREETING.getBytes(UTF_8)));
        old = new Conversation(channel);
        old.setPatience(PATIENCE);
        offer = old.expect("offer");
        old.checkSameUser();
        if (offer.number("version") > Conversation.VERSION) {
            throw new Refusal("the running release is later than this one, which cannot read its hand-over of version "
                    + offer.number("version"));
        }
    }

    /** Those of the old one's workers. */
    List<Integer> cores() {
        return offer.numbers("cores").stream().map(Long::intValue).toList();
    }

    /** The running configuration. */
    State receive() {
        LongText text = new LongText();
        String address = "@gatun-" + UUID.randomUUID();
        // Anyone may send to the address, but only the old one knows this.
        String token = UUID.randomUUID().toString();
        try (Descriptor descriptors = UnixDatagram.listen(address)) {
            old.say("accept", "pid", ProcessHandle.current().pid(), "descriptors", address, "token", token);
            old.readList(note -> {
                if (note.type().equals("twin")) {
                    taps.put(note.text("port"), new Tap(descriptor(descriptors, token), (int) note.number("index")));
                    old.say("received");
                } else if (note.type().equals("configuration")) {
                    text.append(note.text("text"));
                }
            });
        }
        State state = Commands.load(
                Script.trusted("the running configuration", text),
                Commands.Ports.DECLARED,
                new Progress("taking over"));
        state.portList().forEach(this::check);
        return state;
    }

    private static Descriptor descriptor(Descriptor socket, String token) {
        while (true) {
            UnixDatagram.Message message = UnixDatagram.receive(socket)
                    .orElseThrow(() -> new NativeException("a twin's descriptor has not come"));
            if (message.enclosed() != null && message.text().equals(token)) {
                return message.enclosed();
            }
        }
    }

    private void check(PortSpec port) {
        boolean relative = switch (port.kind()) {
            case MEMIF, MEMIF_CLIENT -> !port.target().matches("[/@].*");
            case PCI -> port.target().matches(".*_file=[^/].*");
            case VDEV -> port.target().matches(".*(_pcap|socket|path)=[^/].*");
            default -> false;
        };
        if (relative && !Path.of("").toAbsolutePath().toString().equals(offer.text("folder"))) {
            throw new Refusal("port " + port.name() + " names a file in " + offer.text("folder")
                    + "; take over from that folder");
        }
        if (port.kind() == PortSpec.Kind.AF_PACKET
                && ((offer.number("pid") ^ ProcessHandle.current().pid()) & FANOUT_MASK) == 0) {
            throw new NativeException(
                    "port " + port.name()
                            + ": the driver would share its frames out between two processes with ids so alike; try again, in the old one's namespace of ids");
        }
    }

    Inheritance inheritance() {
        Note macs = offer.part("macs");
        Note muted = offer.part("muted");
        Map<String, Integer> maxMtus = new HashMap<>();
        if (offer.has("max_mtus")) {
            Note told = offer.part("max_mtus");
            told.fields().keySet().forEach(name -> maxMtus.put(name, (int) told.number(name)));
        }
        return new Inheritance(
                macs.fields().keySet().stream().collect(Collectors.toMap(name -> name, macs::number)),
                maxMtus,
                new Twins(taps, muted.fields().keySet().stream().collect(Collectors.toMap(file -> file, muted::text))),
                Boolean.TRUE.equals(offer.fields().get("physical"))
                        ? Dpdk.Addressing.PHYSICAL
                        : Dpdk.Addressing.VIRTUAL);
    }

    /** Takes what the old one has learned, while that still forwards. */
    Heir learn(Dataplane dataplane) {
        Heir heir = new Heir(dataplane.node, dataplane.pool());
        old.say("built");
        old.readList(heir);
        dataplane.node.catchUpWithKernel(System.nanoTime());
        return heir;
    }

    /** Has the old one's workers stop, and starts these. */
    Watchdog start(Dataplane dataplane, Heir heir) {
        List<LivePort> ports = dataplane.ports.all();
        // Twice, so that little is left to throw away while nobody forwards.
        ports.forEach(LivePort::discardWaiting);
        dataplane.node.clearCounters(dataplane::missed, dataplane::errors);
        ports.forEach(port -> port.setAttached(true));
        old.say("switch");
        old.readList(heir);
        ports.forEach(LivePort::discardWaiting);
        return dataplane.forward();
    }

    /** Takes the other ports, the counters and the addresses. The check throws to call the take-over off. */
    void finish(Dataplane dataplane, Heir heir, Services services, Runnable lastCheck) {
        Tables tables = dataplane.node.tables;
        try {
            old.say("started");
            old.expect("ports-closed");
            dataplane.openUnshareable();
            tables.pace.begin();
            old.readList(heir.andThen(_ -> tables.pace.step()));
            old.say("forwarding");
            old.expect("addresses-closed");
            services.open();
            lastCheck.run();
            old.say("done");
            old.expect("goodbye");
        } catch (Conversation.Gone killed) {
            if (dataplane.ports.nics() > 0) {
                Retries.awaitEnd(offer.number("pid"));
            }
            Retries.patiently(() -> {
                dataplane.openUnshareable();
                services.open();
            });
        }
        dataplane.own(inheritance().twins());
        tables.events.add(Event.Kind.PROCESS, "took over from process " + offer.number("pid"));
    }

    @Override
    public void close() throws IOException {
        old.close();
    }
}
