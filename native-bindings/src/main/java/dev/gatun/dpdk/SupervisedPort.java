package dev.gatun.dpdk;

import static java.util.Objects.requireNonNull;

import dev.gatun.libc.NativeException;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a started port in service through resets, recoveries and removals. Its queue pairs stay the same objects, and
 * carry nothing while the device is out of service. Calls that can take seconds run on a thread of the port's own. The
 * public methods are for the control thread.
 */
public final class SupervisedPort implements AutoCloseable {
    private static final long RETRY_MS = 1000;
    private static final long CALL_PATIENCE_MS = 1000;

    /** Why the device is out of service. */
    private enum Outage {
        RECOVERING("its driver is recovering from an error"),
        RESET("the device needs a reset"),
        FAILED("its driver could not recover"),
        REMOVED("the device has been removed");

        final String text;

        Outage(String text) {
            this.text = text;
        }
    }

    private final Dpdk dpdk;
    private final List<QueuePair> queues;
    private final Setup setup;
    private final Runnable timers;
    private final Queue<String> news = new ConcurrentLinkedQueue<>();
    private final ScheduledThreadPoolExecutor background = new ScheduledThreadPoolExecutor(
            1, Thread.ofPlatform().daemon().name("port-supervisor").factory());

    /** Held for each call to the driver. It guards the fields down to {@link #obstacle}. */
    private final ReentrantLock calling = new ReentrantLock();

    private @Nullable Port port;
    private AddressFilter filter;
    private PortErrors lastReading;
    private List<String> lacks = List.of();
    private @Nullable String obstacle;

    // Written under this object's monitor, which is never held during a call to the driver.
    private volatile @Nullable Outage outage;
    private volatile int reports;
    private volatile boolean closed;

    private volatile long ownAddress;
    private volatile Set<Long> addresses = Set.of();

    // For the control thread.
    private PortErrors errors = PortErrors.NONE;
    private boolean hadLink;

    /**
     * How to bring the port back.
     *
     * @param open finds the device again after it has been closed
     * @param start configures and starts it as at first
     * @param awaitWorkers returns once each thread that uses the queues has finished the burst that it was in
     */
    public record Setup(Supplier<Port> open, Function<Port, List<QueuePair>> start, Runnable awaitWorkers) {}

    public SupervisedPort(Dpdk dpdk, Port port, List<QueuePair> queues, Setup setup) {
        this.dpdk = dpdk;
        this.port = port;
        this.queues = queues;
        this.setup = setup;
        timers = port.driver().equals("net_ena") ? DriverEvents.timers(dpdk) : () -> {};
        filter = new AddressFilter(dpdk, port);
        lastReading = port.errors().orElse(PortErrors.NONE);
        DriverEvents.listen(dpdk, port, this::hear);
    }

    /** Calls the driver, unless the device is out of service or another thread is calling it. */
    public <T> Optional<T> ask(Function<Port, T> question) {
        if (!calling.tryLock()) {
            return Optional.empty();
        }
        try {
            return outage == null && port != null ? Optional.of(question.apply(port)) : Optional.empty();
        } finally {
            calling.unlock();
        }
    }

    /** False while it is out of service. Call it regularly, because it also runs the driver's timers. */
    public boolean hasLink() {
        hadLink = ask(device -> {
                            timers.run();
                            return device.hasLink();
                        })
                        .orElse(hadLink)
                && outage == null;
        return hadLink;
    }

    /** Since it was first started. */
    public PortErrors errors() {
        ask(device -> device.errors().map(reading -> {
                    PortErrors growth = reading.since(lastReading);
                    lastReading = reading;
                    return growth;
                }))
                .flatMap(growth -> growth)
                .ifPresent(growth -> errors = errors.plus(growth));
        return errors;
    }

    /** Why it is out of service, if it is. Any thread. */
    public Optional<String> outage() {
        return Optional.ofNullable(outage).map(cause -> cause.text);
    }

    /** What has happened since the last call, in words for the operator. */
    public List<String> takeNews() {
        return news.isEmpty()
                ? List.of()
                : Stream.generate(news::poll).limit(news.size()).toList();
    }

    /** Sets the address that the device sends from. */
    public void setOwnAddress(long address) {
        if (address != ownAddress) {
            ownAddress = address;
            later(0, this::updateFilter);
        }
    }

    /** Sets the unicast and multicast addresses that the device must receive. */
    public void setAddresses(Set<Long> wanted) {
        if (!wanted.equals(addresses)) {
            addresses = Set.copyOf(wanted);
            later(0, this::updateFilter);
        }
    }

    private void updateFilter() {
        if (outage == null) {
            applyFilter();
        }
    }

    private void applyFilter() {
        if (ownAddress == 0 && addresses.isEmpty()) {
            return;
        }
        List<String> before = lacks;
        lacks = filter.apply(ownAddress, addresses);
        lacks.stream()
                .filter(lack -> !before.contains(lack))
                .forEach(lack -> news.add("the device refuses " + lack + "; if it is a virtual function, trust it"));
        if (lacks.isEmpty() && !before.isEmpty()) {
            news.add("the device now takes all its addresses");
        }
    }

    /** On a thread of the driver's, or inside a call to it. */
    private void hear(DriverEvents.Kind event) {
        Outage cause = switch (event) {
            case INTR_RESET -> Outage.RESET;
            case INTR_RMV -> Outage.REMOVED;
            case RECOVERY_FAILED -> Outage.FAILED;
            case ERR_RECOVERING, RECOVERY_SUCCESS -> Outage.RECOVERING;
        };
        synchronized (this) {
            Outage before = outage;
            // The graver cause stands.
            if (before == null || cause.compareTo(before) > 0) {
                outage = cause;
                news.add("out of service: " + cause.text);
            }
            queues.forEach(QueuePair::suspend);
            int report = ++reports;
            if (event != DriverEvents.Kind.ERR_RECOVERING || outage != Outage.RECOVERING) {
                later(0, () -> restore(report));
            }
        }
        if (event == DriverEvents.Kind.ERR_RECOVERING) {
            // The driver frees its queues as soon as this returns.
            setup.awaitWorkers.run();
            awaitCall();
        }
    }

    /** Not for ever, because the call under way may itself be waiting for the driver's thread. */
    private void awaitCall() {
        try {
            if (calling.tryLock(CALL_PATIENCE_MS, TimeUnit.MILLISECONDS)) {
                calling.unlock();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Gives way to any later report, which has an attempt of its own. */
    private void restore(int report) {
        Outage cause = outage;
        if (report != reports || cause == null) {
            return;
        }
        setup.awaitWorkers.run();
        try {
            List<QueuePair> fresh = restart(cause);
            if (fresh.size() != queues.size()) {
                throw new NativeException("the device now has " + fresh.size() + " queue pairs, not " + queues.size());
            }
            Port device = requireNonNull(port);
            lastReading = device.errors().orElse(PortErrors.NONE);
            filter = new AddressFilter(dpdk, device);
            applyFilter();
            resume(report, fresh);
        } catch (NativeException failure) {
            if (!requireNonNull(failure.getMessage()).equals(obstacle)) {
                obstacle = failure.getMessage();
                news.add("still out of service, and trying each second: " + obstacle);
            }
            later(RETRY_MS, () -> restore(report));
        }
    }

    private List<QueuePair> restart(Outage cause) {
        if (cause == Outage.RECOVERING) {
            // The driver has restored its settings, but its queues and burst functions may be new.
            return requireNonNull(port).queuePairs(queues.size());
        }
        if (cause == Outage.RESET) {
            requireNonNull(port).reset();
        } else {
            release();
            port = setup.open.get();
            DriverEvents.listen(dpdk, port, this::hear);
        }
        Port device = requireNonNull(port);
        List<QueuePair> fresh = setup.start.apply(device);
        device.receiveEverything();
        return fresh;
    }

    private synchronized void resume(int report, List<QueuePair> fresh) {
        if (report == reports) {
            for (int i = 0; i < queues.size(); i++) {
                queues.get(i).resumeAs(fresh.get(i));
            }
            obstacle = null;
            outage = null;
            news.add("back in service");
        }
    }

    private void release() {
        if (port != null) {
            DriverEvents.forget(dpdk, port.id());
            port.close();
            port = null;
        }
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void later(long delayMs, Runnable task) {
        Runnable guarded = () -> {
            calling.lock();
            try {
                if (!closed) {
                    task.run();
                }
            } catch (RuntimeException fault) {
                news.add("a call to the driver failed: " + fault);
            } finally {
                calling.unlock();
            }
        };
        try {
            background.schedule(guarded, delayMs, TimeUnit.MILLISECONDS);
        } catch (RejectedExecutionException afterClosing) {
            // A driver may report while its port closes.
        }
    }

    /** Once no worker uses the queues. It waits for a reset that is under way. */
    @Override
    public void close() {
        closed = true;
        background.shutdown();
        calling.lock();
        try {
            if (port != null && outage == null) {
                port.receiveOwnFramesOnly();
            }
            release();
        } finally {
            calling.unlock();
        }
    }
}
