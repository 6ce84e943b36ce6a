package dev.gatun.acceptance;

import static dev.gatun.acceptance.harness.Patience.await;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Gatun;
import dev.gatun.acceptance.harness.Offline;
import dev.gatun.acceptance.harness.Site;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** On a busy machine, the warm-up may end before the JIT compiler has been asked for all that a worker runs. */
class LateCompilationTest {
    private static final String SLOW_TO_HEAT = "-XX:Tier4InvocationThreshold=1000000"
            + " -XX:Tier4MinInvocationThreshold=1000000 -XX:Tier4CompileThreshold=1000000"
            + " -XX:Tier4BackEdgeThreshold=30000000 -XX:Tier23InlineeNotifyFreqLog=10";

    @AutoClose
    private final Site site = new Site();

    @Test
    void aWorkerThatHeatsTheJdksMethodsAllocatesNothing() throws Exception {
        Offline.writeInput(site, Offline.FRAME);
        // Each adds a call of its driver to every pass.
        String idlePorts = IntStream.rangeClosed(1, 24)
                .mapToObj("port add idle%1$d vdev net_null%1$d,no-rx=1\n"::formatted)
                .collect(joining());
        site.write("late.conf", """
                port add in vdev net_pcap0,rx_pcap=in.pcap,infinite_rx=1
                port add out vdev net_null0,no-rx=1
                """ + idlePorts + Offline.ROUTING);
        String run = "GATUN_JAVA_OPTS='" + SLOW_TO_HEAT + "' exec \"$0\" run late.conf --socket late.sock";
        Gatun gatun = new Gatun(site, "late", site.local.shell(run).awaitText("ready: "));

        await("enough calls", () -> gatun.count("ports/out/tx") > 8_000_000);

        assertThat(gatun.count("workers/0/allocated_bytes")).isZero();
    }
}
