package dev.gatun.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import dev.gatun.libc.Library;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Passes on what drivers report about their devices. A listener runs on the driver's thread, which waits for it. */
final class DriverEvents {
    /** Named as in {@code rte_eth_event_type}. */
    enum Kind {
        INTR_RESET,
        INTR_RMV,
        ERR_RECOVERING,
        RECOVERY_SUCCESS,
        RECOVERY_FAILED;

        long number(Abi abi) {
            return abi.value("RTE_ETH_EVENT_" + name());
        }
    }

    private static final Map<Integer, Listener> LISTENERS = new ConcurrentHashMap<>();
    private static final MemorySegment CALLBACK =
            callback("deliver", FunctionDescriptor.of(JAVA_INT, JAVA_SHORT, JAVA_INT));
    private static final MemorySegment BUS_CALLBACK =
            callback("deliverFromBus", FunctionDescriptor.ofVoid(JAVA_LONG, JAVA_INT));
    private static final AtomicBoolean HEARS_BUS = new AtomicBoolean();

    private record Listener(Abi abi, String device, Consumer<Kind> consumer) {}

    private DriverEvents() {}

    static void listen(Dpdk dpdk, Port port, Consumer<Kind> listener) {
        LISTENERS.put(port.id(), new Listener(dpdk.abi, port.deviceName(), listener));
        for (Kind kind : Kind.values()) {
            dpdk.ethdev.call("rte_eth_dev_callback_register", port.id(), kind.number(dpdk.abi), CALLBACK, 0);
        }
        if (!HEARS_BUS.getAndSet(true)) {
            // With no name, it hears of every device.
            dpdk.eal.call("rte_dev_event_callback_register", 0, BUS_CALLBACK, 0);
        }
    }

    static void forget(Dpdk dpdk, int port) {
        LISTENERS.remove(port);
        for (Kind kind : Kind.values()) {
            dpdk.ethdev.call("rte_eth_dev_callback_unregister", port, kind.number(dpdk.abi), CALLBACK, 0);
        }
    }

    /** The ena driver finds a fault only in a timer that the application must run, on a thread that DPDK knows. */
    static Runnable timers(Dpdk dpdk) {
        Library timer = dpdk.abi.library("timer");
        return () -> {
            long lcore = dpdk.eal.addressOf("per_lcore__lcore_id");
            if (Library.memory(lcore, Integer.BYTES).get(JAVA_INT, 0) >= 0) {
                timer.call("rte_timer_manage");
            }
        };
    }

    private static MemorySegment callback(String method, FunctionDescriptor shape) {
        try {
            return Linker.nativeLinker()
                    .upcallStub(
                            MethodHandles.lookup().findStatic(DriverEvents.class, method, shape.toMethodType()),
                            shape,
                            Arena.global());
        } catch (ReflectiveOperationException impossible) {
            throw new LinkageError(method, impossible);
        }
    }

    @SuppressWarnings("UnusedMethod")
    private static int deliver(short port, int event) {
        Listener listener = LISTENERS.get((int) port);
        for (Kind kind : Kind.values()) {
            if (listener != null && kind.number(listener.abi) == event) {
                listener.consumer.accept(kind);
            }
        }
        return 0;
    }

    /** The kernel asks for a device on vfio-pci that is being unplugged or unbound, and waits until it is closed. */
    @SuppressWarnings("UnusedMethod")
    private static void deliverFromBus(long name, int event) {
        String device = Library.string(name);
        for (Listener listener : LISTENERS.values()) {
            if (listener.device.equals(device) && event == listener.abi.value("RTE_DEV_EVENT_REMOVE")) {
                listener.consumer.accept(Kind.INTR_RMV);
            }
        }
    }
}
