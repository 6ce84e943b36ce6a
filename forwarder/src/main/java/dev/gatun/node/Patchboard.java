package dev.gatun.node;

import static java.util.Objects.requireNonNull;

import dev.gatun.dpdk.Cables;
import dev.gatun.dpdk.QueuePair;
import dev.gatun.libc.FrameSocket;
import dev.gatun.tables.Device;
import dev.gatun.worker.Wiring;
import dev.gatun.worker.Worker;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** Deals the ports' queues out to the workers, and takes them back, while the workers run. Control thread only. */
public final class Patchboard {
    /** The pass that a worker is in may have begun before a change. The one after it has not. */
    private static final int PASSES_TO_NOTICE = 2;

    private final List<Worker> workers;
    private final Cables cables;
    private final List<Wiring> wirings;
    private final Map<Integer, Plug> plugs = new HashMap<>();
    private final Deque<Cables.Cable> spareCables = new ArrayDeque<>();
    private int dealt;

    /** The first of its queues goes to the first worker, who also sends for those that get none. */
    private record Plug(Attachment attachment, int firstWorker, List<Cables.Cable> cables) {}

    Patchboard(List<Worker> workers, Cables cables) {
        this.workers = workers;
        this.cables = cables;
        wirings = Stream.generate(Wiring::new).limit(workers.size()).toList();
    }

    /** Before any route leads to the port. */
    public void openForSending(int port, Attachment attachment) {
        List<QueuePair> queues = attachment.queues();
        boolean isSocket = attachment.socket() != null;
        if (!isSocket && queues.isEmpty()) {
            // A bond has no way out of its own.
            plugs.put(port, new Plug(attachment, 0, List.of()));
            workers.forEach(worker -> worker.setOutput(port, Wiring.Output.CLOSED));
            return;
        }
        // What can fail comes first.
        while (!isSocket && spareCables.size() < workers.size() - queues.size()) {
            spareCables.add(cables.add());
        }
        if (isSocket) {
            workers.forEach(Worker::sockets);
        }
        Plug plug = new Plug(attachment, dealt, new ArrayList<>());
        plugs.put(port, plug);
        dealt = (dealt + Math.max(queues.size(), 1)) % workers.size();
        for (int turn = 0; turn < workers.size(); turn++) {
            Wiring.Output output;
            if (isSocket) {
                output = new Wiring.Output(null, false, attachment.socket());
            } else if (turn < queues.size()) {
                output = new Wiring.Output(queues.get(turn), false, null);
            } else {
                Cables.Cable cable = spareCables.remove();
                plug.cables.add(cable);
                output = new Wiring.Output(cable.near(), true, null);
                wirings.get(plug.firstWorker).relays().add(new Wiring.Relay(cable.far(), port));
            }
            workers.get(owner(plug, turn)).setOutput(port, output);
        }
        publish();
    }

    /** Once the port has its device. */
    public void openForReceiving(Device device) {
        Plug plug = requireNonNull(plugs.get(device.port));
        FrameSocket socket = plug.attachment.socket();
        if (socket != null && plug.attachment.queues().isEmpty()) {
            workers.get(plug.firstWorker).sockets().listen(socket, device);
        }
        FrameSocket copies = plug.attachment.groupCopies();
        if (copies != null) {
            workers.get(plug.firstWorker).sockets().listenNowAndThen(copies, device);
        }
        List<QueuePair> queues = plug.attachment.queues();
        for (int turn = 0; turn < queues.size(); turn++) {
            wirings.get(owner(plug, turn)).inputs().add(new Wiring.Input(queues.get(turn), device));
        }
        publish();
    }

    private int owner(Plug plug, int turn) {
        return (plug.firstWorker + turn) % workers.size();
    }

    /**
     * Returns once no worker will touch the ports again. What is still on its way to one is a counted drop.
     *
     * @param awaitPasses waits until each worker has been round its queues that often
     */
    public void close(Set<Integer> ports, IntConsumer awaitPasses) {
        unplug(ports, awaitPasses);
        ports.forEach(port -> workers.forEach(worker -> worker.counters.retire(port)));
    }

    /** As {@link #close}, for ports that keep their counters because they are to be opened later. */
    public void unplug(Set<Integer> ports, IntConsumer awaitPasses) {
        List<Cables.Cable> freed = new ArrayList<>();
        for (int port : ports) {
            Plug plug = plugs.remove(port);
            if (plug != null) {
                freed.addAll(plug.cables);
                if (plug.attachment.socket() != null || plug.attachment.groupCopies() != null) {
                    workers.get(plug.firstWorker).sockets().forget(port);
                }
            }
            workers.forEach(worker -> worker.setOutput(port, Wiring.Output.CLOSED));
        }
        wirings.forEach(wiring -> wiring.inputs().removeIf(input -> ports.contains(input.device().port)));
        publish();
        awaitPasses.accept(PASSES_TO_NOTICE);
        if (!freed.isEmpty()) {
            awaitPasses.accept(Math.ceilDiv(Cables.CAPACITY, Worker.BURST) + 1);
            wirings.forEach(wiring -> wiring.relays().removeIf(relay -> ports.contains(relay.port())));
            publish();
            awaitPasses.accept(PASSES_TO_NOTICE);
            spareCables.addAll(freed);
        }
    }

    private void publish() {
        for (int i = 0; i < workers.size(); i++) {
            workers.get(i).rewire(wirings.get(i));
        }
    }
}
