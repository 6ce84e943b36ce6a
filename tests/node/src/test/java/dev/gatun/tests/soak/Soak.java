package dev.gatun.tests.soak;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.packet.Verdict;
import dev.gatun.run.RunningJvm;
import dev.gatun.show.Snapshot;
import dev.gatun.tests.harness.TestNode;
import dev.gatun.warmup.WarmUp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** {@code make soak}: traffic through one hardship after another, with the books balanced after each. */
public final class Soak implements AutoCloseable {
    static final String POOL = "exhausted pool";
    static final String RING = "full ring";
    static final String LOG = "measurements.jsonl";
    static final int MAX_DISK_BYTES = 4 << 20;

    private static final int FRAMES_PER_STEP = 40;
    private static final long STEP_NS = TimeUnit.MILLISECONDS.toNanos(2);
    private static final long PATIENCE_NS = TimeUnit.MINUTES.toNanos(1);

    /** What some of the traffic earns at any time. */
    private static final Set<Verdict> USUAL =
            Set.of(Verdict.BLACKHOLE, Verdict.HOP_LIMIT, Verdict.CHAIN_DROP, Verdict.TRUNCATED, Verdict.RATE_LIMITED);

    final SoakTraffic traffic;
    final Hardships hardships;

    private final SoakNode node;
    private volatile boolean goesOn;

    /** The socket goes into the folder. The disk is small and will be filled; null leaves that out. */
    Soak(Path folder, Path disk) {
        node = new SoakNode(
                folder.resolve("soak.sock"), (disk == null ? folder : disk).resolve(LOG), Hardships.PROGRAMS);
        traffic = new SoakTraffic(node.testbed);
        hardships = new Hardships(node, disk, () -> goesOn);
    }

    /** Takes the seconds, a folder, and a small disk. */
    public static void main(String[] arguments) throws Exception {
        Duration length = Duration.ofSeconds(Long.parseLong(arguments[0]));
        Path disk = Path.of(arguments[2]);
        assertThat(Files.getFileStore(disk).getTotalSpace())
                .as("the disk to fill")
                .isLessThanOrEqualTo(MAX_DISK_BYTES);
        RunningJvm.imitate();
        WarmUp.run(TestNode.PLATFORM, Duration.ofSeconds(1));
        MemoryLog memory = new MemoryLog();
        long atStart = -1;
        try (Soak soak = new Soak(Path.of(arguments[1]), disk)) {
            for (long startNs = System.nanoTime(); System.nanoTime() - startNs < length.toNanos(); ) {
                soak.round(Duration.ofSeconds(4));
                // The threads' own start counts in the first round.
                atStart = atStart < 0 ? soak.node.workersAllocatedBytes() : atStart;
                System.out.printf(
                        "%5d s  in %,d = out %,d + dropped %,d  %s  workers allocated %,d B%n",
                        TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs),
                        soak.traffic.in,
                        soak.traffic.out,
                        dropped(soak.node.snapshot()),
                        memory.sample(),
                        soak.node.workersAllocatedBytes() - atStart);
            }
            Hardships done = soak.hardships;
            System.out.printf(
                    "%,d route changes, %,d chain swaps, %,d P4 swaps, %,d policy switches, %,d link flaps, %,d saves onto a full disk%ndrops: %s%n",
                    done.routeChanges,
                    done.chainSwaps,
                    done.p4Swaps,
                    done.policySwitches,
                    done.linkFlaps,
                    done.refusedSaves,
                    soak.dropsSince(Map.of()));
        }
        System.out.println(memory.checkFlat());
    }

    /** Each hardship for at least that long, and until it has shown. */
    void round(Duration each) throws InterruptedException, ExecutionException {
        for (Hardships.Hardship hardship : hardships.all()) {
            Map<Verdict, Long> before = node.snapshot().drops();
            endure(hardship, each);
            balance(hardship.name());
            Set<Verdict> allowed = EnumSet.copyOf(USUAL);
            allowed.addAll(hardship.drops());
            assertThat(dropsSince(before).keySet()).as(hardship.name()).isSubsetOf(allowed);
        }
    }

    private void endure(Hardships.Hardship hardship, Duration length) throws InterruptedException, ExecutionException {
        long endNs = System.nanoTime() + length.toNanos();
        goesOn = true;
        FutureTask<?> action = new FutureTask<>(hardship.action());
        Thread.ofPlatform().daemon().start(action);
        traffic.blocked = hardship.name().equals(RING);
        traffic.hoard(hardship.name().equals(POOL));
        // From the workers' own counters, because the control thread may be stalled.
        long proofs = hardship.proof() == null ? -1 : count(hardship.proof());
        await(
                hardship.name(),
                () -> action.isDone()
                        || (System.nanoTime() >= endNs && (proofs < 0 || count(hardship.proof()) > proofs)),
                this::step);
        goesOn = false;
        await("the end of the " + hardship.name(), action::isDone, this::step);
        action.get();
        traffic.blocked = false;
        traffic.hoard(false);
    }

    private long count(Verdict reason) {
        return node.node.workers.stream()
                .mapToLong(worker -> worker.counters.drops(reason))
                .sum();
    }

    private void step() {
        node.checkAlive();
        traffic.step(FRAMES_PER_STEP);
        LockSupport.parkNanos(STEP_NS);
    }

    /** Lets all that is under way arrive. Then every frame has left or been counted, and every buffer is back. */
    private void balance(String hardship) {
        try {
            await("the books to balance after " + hardship, this::isBalanced, () -> {
                traffic.step(0);
                LockSupport.parkNanos(STEP_NS);
            });
        } catch (AssertionError unbalanced) {
            Snapshot now = node.snapshot();
            throw new AssertionError(
                    "in %d, received %d, out %d, dropped %d, buffers in use %d"
                            .formatted(traffic.in, received(now), traffic.out, dropped(now), now.buffersInUse()),
                    unbalanced);
        }
    }

    private boolean isBalanced() {
        Snapshot now = node.snapshot();
        return received(now) == traffic.in && traffic.in == traffic.out + dropped(now) && now.buffersInUse() == 0;
    }

    private static long received(Snapshot snapshot) {
        return snapshot.ports().stream().mapToLong(Snapshot.PortCounts::rx).sum();
    }

    private static long dropped(Snapshot snapshot) {
        return snapshot.drops().values().stream().mapToLong(Long::longValue).sum();
    }

    Map<Verdict, Long> dropsSince(Map<Verdict, Long> before) {
        Map<Verdict, Long> drops = new EnumMap<>(node.snapshot().drops());
        drops.replaceAll((reason, count) -> count - before.getOrDefault(reason, 0L));
        drops.values().removeIf(count -> count == 0);
        return drops;
    }

    static void await(String what, BooleanSupplier done, Runnable meanwhile) {
        for (long startNs = System.nanoTime(); !done.getAsBoolean(); meanwhile.run()) {
            assertThat(System.nanoTime() - startNs).as("waiting for %s", what).isLessThan(PATIENCE_NS);
        }
    }

    @Override
    public void close() throws IOException {
        goesOn = false;
        traffic.hoard(false);
        node.close();
    }
}
