package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Child;
import dev.gatun.acceptance.harness.Site;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OverlayTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void keepsTenantsApartSteersAFlowAndFollowsAMove() throws Exception {
        Site.assumeRoot();
        Child lab = site.local.start(Site.ROOT + "/examples/overlay/run");
        // Each step gets the whole patience.
        for (String step : List.of(
                "== Attaching", "== Ping", "== Each way", "== One container", "== A container moves", "== West")) {
            lab.awaitText(step);
        }
        assertThat(lab.output())
                .contains("blue to 10.2.0.2", "dropped as forged-source", "tcp dport 5202 counter", "The lab passed");
        assertThat(site.local.run("ip netns")).doesNotContain("gatun-lab-" + lab.pid() + "-");
    }
}
