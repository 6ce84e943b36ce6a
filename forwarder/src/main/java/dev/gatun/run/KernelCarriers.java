package dev.gatun.run;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.gatun.libc.KernelInterface;
import dev.gatun.state.PortSpec;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Learns of a kernel interface's lost carrier before its flags show it. Linux answers that question only under its
 * routing lock, so a thread of its own asks, and the control thread reads the latest answers without waiting.
 */
final class KernelCarriers {
    private volatile List<String> interfaces = List.of();
    private volatile Set<String> lost = Set.of();
    private volatile @Nullable Thread asker;

    /** Control thread. The other thread runs only while there are interfaces to ask about. */
    void watch(List<String> names) {
        interfaces = names;
        if (names.isEmpty()) {
            asker = null;
        } else if (asker == null) {
            Thread thread = Thread.ofPlatform().daemon().name("carriers").unstarted(this::keepAsking);
            lost = Set.of();
            asker = thread;
            thread.start();
        }
    }

    boolean isLost(PortSpec port) {
        return asker != null && port.kind().isKernelInterface() && lost.contains(port.target());
    }

    private void keepAsking() {
        LookPace pace = new LookPace();
        while (Thread.currentThread().equals(asker)) {
            long startNs = System.nanoTime();
            lost = interfaces.stream().filter(KernelInterface::lacksCarrier).collect(toUnmodifiableSet());
            LockSupport.parkNanos(pace.pauseAfter(System.nanoTime() - startNs));
        }
    }
}
