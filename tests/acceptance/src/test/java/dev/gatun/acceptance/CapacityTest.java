package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Json;
import dev.gatun.acceptance.harness.LoadRun;
import dev.gatun.acceptance.harness.Site;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/** {@code gatun load} against a device whose capacity is known. */
@Isolated("a generator that stalls sends bursts, which the device's rate limit drops")
class CapacityTest {
    @AutoClose
    private final Site site = new Site();

    private final LoadRun run = new LoadRun(site);

    @Test
    void findsTheCapacityOfARateLimitedKernel() throws Exception {
        Host tester = site.router();
        Host kernel = site.host();
        tester.cable("t0", kernel, "in");
        tester.cable("t1", kernel, "out");
        site.write("limit.nft", """
                table ip6 lab { chain forward { type filter hook forward priority 0; limit rate over 10000/second burst 300 packets drop; }; }
                """);
        kernel.run(
                "sysctl -w net.ipv6.conf.all.forwarding=1; ip link set dev in address 02:00:00:00:00:01; nft -f limit.nft");
        Child holder = kernel.shell("echo here; exec sleep 600").awaitText("here");
        run.start(tester, """
                behaviours: IPv6
                trial: 1s
                latency_trial: 100ms
                warm_up: 200ms
                repeats: 1
                precision: 2%%
                generator: {ports: [af_packet t0, af_packet t1]}
                device:
                  external: Linux <b>&</script>
                  configure: [nsenter, -t, %d, -n, sh, -e, -c, '. "$GATUN_COMMANDS"']
                """.formatted(holder.pid())).exits(0);
        // The stated error: the precision, and what the device's queue can hide, which is 300 of 10,000 packets.
        Json result = run.report().at("results/0");
        for (String rate : List.of("mrr", "pdr", "ndr")) {
            assertThat(result.text(rate + "/limit")).as(result.toString()).isEqualTo("device");
            assertThat(result.number(rate + "/pps")).as(result.toString()).isBetween(9_800L, 10_360L);
        }
        assertThat(run.render("out/report.html")).contains("Linux &lt;b&gt;&amp;&lt;/script&gt;");
    }
}
