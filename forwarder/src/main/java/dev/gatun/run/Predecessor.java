package dev.gatun.run;

import static java.util.Objects.requireNonNull;

import dev.gatun.commit.Control;
import dev.gatun.config.ConfigWriter;
import dev.gatun.dpdk.Dpdk;
import dev.gatun.event.Event;
import dev.gatun.handover.Conversation;
import dev.gatun.handover.CounterNotes;
import dev.gatun.handover.LearnedState;
import dev.gatun.handover.Note;
import dev.gatun.libc.KernelInterface;
import dev.gatun.libc.NativeException;
import dev.gatun.libc.UnixDatagram;
import dev.gatun.node.Node;
import dev.gatun.show.View;
import dev.gatun.state.PortSpec;
import dev.gatun.state.State;
import dev.gatun.text.Refusal;
import dev.gatun.twin.Twins;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The running process's side of a take-over. It forwards until the successor is ready, and goes on if that fails at any
 * point before its last word.
 */
final class Predecessor {
    private static final Duration TO_BUILD = Duration.ofMinutes(10);
    private static final Duration TO_ANSWER = Duration.ofSeconds(10);
    private static final Duration TO_OPEN_A_NIC = Duration.ofSeconds(10);

    /** Nobody forwards meanwhile. */
    private static final Duration TO_START = Duration.ofSeconds(2);

    private static final Duration TO_DRAIN = Duration.ofMillis(10);

    private static final int CONFIGURATION_PART = 32 << 10;

    private final Dataplane dataplane;
    private final Node node;
    private final Control control;
    private final Services services;
    private final Runnable serveAgain;
    private final ServiceManager manager;

    /** Gives the id of the process that has taken over. */
    final CompletableFuture<Long> succeeded = new CompletableFuture<>();

    /** Why the node cannot go on after a take-over that failed. Control thread only. */
    private @Nullable NativeException ruin;

    Predecessor(Dataplane dataplane, Control control, Services services, Runnable serveAgain, ServiceManager manager) {
        this.dataplane = dataplane;
        this.control = control;
        this.services = services;
        this.serveAgain = serveAgain;
        this.manager = manager;
        node = dataplane.node;
    }

    /** Control thread. Throws if a port or an address could not be had back. */
    void checkWhole() {
        if (ruin != null) {
            throw ruin;
        }
    }

    /** On the thread of a client that has asked to take over. */
    void handOver(SocketChannel channel) throws IOException {
        try (Conversation successor = new Conversation(channel)) {
            try {
                successor.checkSameUser();
                dataplane.console.changes.freeze();
            } catch (Refusal refusal) {
                successor.abort(requireNonNull(refusal.getMessage()));
                return;
            }
            try {
                converse(successor);
            } catch (RuntimeException failure) {
                successor.abort(causeOf(failure));
                dataplane.console.changes.thaw();
                node.tables.events.add(
                        Event.Kind.PROCESS, "a take-over has failed, and this process goes on: " + causeOf(failure));
            }
        }
    }

    private static String causeOf(RuntimeException failure) {
        return String.valueOf(
                (failure instanceof UncheckedIOException io ? requireNonNull(io.getCause()) : failure).getMessage());
    }

    private void converse(Conversation successor) {
        View view = dataplane.console.view();
        checkPorts(view.state);
        Twins twins = control.call(dataplane::twins);
        Map<String, Long> macs = new LinkedHashMap<>();
        control.run(() -> view.state
                .portList()
                .forEach(port -> macs.put(port.name(), dataplane.ports.naturalMac(port.number()))));
        Map<String, Integer> maxMtus = control.call(() -> view.state.portList().stream()
                .collect(Collectors.toMap(PortSpec::name, port -> dataplane.ports.maxMtu(port, view.state))));
        successor.say(
                "offer",
                "version",
                Conversation.VERSION,
                "pid",
                ProcessHandle.current().pid(),
                "folder",
                Path.of("").toAbsolutePath().toString(),
                "cores",
                dataplane.crew.cores,
                "macs",
                macs,
                "max_mtus",
                maxMtus,
                "muted",
                twins.muted(),
                "physical",
                dataplane.addressing() == Dpdk.Addressing.PHYSICAL);
        Note accepted = successor.expect("accept");
        node.tables.events.add(Event.Kind.PROCESS, "process " + accepted.number("pid") + " is taking over");
        twins.taps().forEach((name, tap) -> {
            UnixDatagram.pass(accepted.text("descriptors"), accepted.text("token"), tap.descriptor);
            successor.say("twin", "port", name, "index", tap.index);
            successor.expect("received");
        });
        writeConfiguration(view.state, successor);

        successor.setPatience(TO_BUILD);
        successor.expect("built");
        successor.setPatience(TO_ANSWER);
        LearnedState learned = new LearnedState(view, successor::add, node.clock::nowNs);
        learned.writeBulk();
        successor.end();
        successor.expect("switch");
        control.call(() -> switchOver(successor, learned, accepted.number("pid")))
                .ifPresent(failure -> {
                    throw failure;
                });
    }

    private static void checkPorts(State state) {
        for (PortSpec port : state.portList()) {
            // Its driver loses its buffers when it closes, and frees memory twice when it finds the queue still taken.
            if (port.kind() == PortSpec.Kind.AF_XDP) {
                throw new Refusal("port " + port.name()
                        + " is of the kind af_xdp, which cannot be handed over; stop the forwarder and start it again");
            }
            if (port.kind() == PortSpec.Kind.TAP
                    && KernelInterface.find(port.target()).isEmpty()) {
                throw new Refusal("port " + port.name() + ": interface " + port.target()
                        + " has been moved or renamed, so another process cannot open it");
            }
        }
    }

    private static void writeConfiguration(State state, Conversation successor) {
        StringBuilder part = new StringBuilder();
        ConfigWriter.write(state, command -> {
            if (part.append(command).append('\n').length() >= CONFIGURATION_PART) {
                successor.add(Note.of("configuration", "text", part.toString()));
                part.setLength(0);
            }
        });
        successor.add(Note.of("configuration", "text", part.toString()));
        successor.end();
    }

    /** Control thread, which has no duties while its workers stand. Returns what went wrong, once they forward again. */
    private Optional<RuntimeException> switchOver(Conversation successor, LearnedState learned, long pid) {
        boolean portsClosed = false;
        boolean servicesClosed = false;
        try {
            stopForwarding();
            learned.writeLast();
            successor.setPatience(TO_START);
            successor.end();
            successor.expect("started");
            successor.setPatience(TO_ANSWER.plus(TO_OPEN_A_NIC.multipliedBy(dataplane.ports.nics())));
            portsClosed = true;
            dataplane.ports.closeUnshareable(node.patchboard);
            successor.say("ports-closed");
            new CounterNotes(node.tables, successor::add).write(node.snapshot(dataplane));
            learned.writeLate();
            successor.end();
            successor.expect("forwarding");
            servicesClosed = true;
            services.close();
            successor.say("addresses-closed");
            successor.expect("done");
            successor.say("goodbye");
        } catch (IOException | RuntimeException thrown) {
            RuntimeException failure = thrown instanceof RuntimeException unchecked
                    ? unchecked
                    : new UncheckedIOException((IOException) thrown);
            successor.abort(causeOf(failure));
            if (failure instanceof Conversation.Silent) {
                // One that hangs would keep the ports, and might forward beside this one when it wakes.
                ProcessHandle.of(pid).filter(Predecessor::isTakingOver).ifPresent(ProcessHandle::destroyForcibly);
            }
            if (portsClosed && dataplane.ports.nics() > 0) {
                Retries.awaitEnd(pid);
            }
            goOn(servicesClosed);
            return Optional.of(failure);
        }
        manager.succeededBy(pid);
        dataplane.disown();
        node.tables.events.add(Event.Kind.PROCESS, "process " + pid + " has taken over");
        succeeded.complete(pid);
        return Optional.empty();
    }

    /** In another namespace of process ids, the successor's may be anybody's here. */
    private static boolean isTakingOver(ProcessHandle process) {
        return process.info().commandLine().orElse("").contains("--take-over");
    }

    private void stopForwarding() {
        dataplane.setReadingKernel(false);
        // The successor throws away what has come by then, so it must have been forwarded here.
        long deadlineNs = System.nanoTime() + TO_DRAIN.toNanos();
        while (dataplane.crew.awaitPasses(2, deadlineNs)
                && !dataplane.crew.isIdle()
                && System.nanoTime() < deadlineNs) {
            Thread.onSpinWait();
        }
        dataplane.ports.all().forEach(port -> port.setAttached(false));
        if (!dataplane.crew.stop()) {
            throw new NativeException("a worker has stalled");
        }
        node.finishHandedOn();
    }

    private void goOn(boolean servicesClosed) {
        for (LivePort port : dataplane.ports.all()) {
            port.setAttached(true);
            port.discardWaiting();
        }
        dataplane.crew.resume();
        dataplane.setReadingKernel(true);
        node.tables.measurements.missed(node.clock.nowNs());
        try {
            Retries.patiently(dataplane::openUnshareable);
            if (servicesClosed) {
                Retries.patiently(services::open);
                serveAgain.run();
            }
        } catch (NativeException failure) {
            ruin = new NativeException("after a take-over that failed: " + failure.getMessage());
        }
    }
}
