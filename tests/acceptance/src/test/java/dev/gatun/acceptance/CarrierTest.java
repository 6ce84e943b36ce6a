package dev.gatun.acceptance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatun.acceptance.harness.Host;
import dev.gatun.acceptance.harness.Site;
import dev.gatun.libc.KernelInterface;
import dev.gatun.libc.Tap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What Gatun reads of a kernel interface's link, in a namespace of its own. */
class CarrierTest {
    @AutoClose
    private final Site site = new Site().withQuickStarts();

    @Test
    void aLostCarrierIsKnownAtOnceAndADormantInterfaceIsDown() throws Exception {
        Host host = site.router();
        host.run("""
                ip link add name waiting type veth peer name switch
                ip link set dev waiting mode dormant
                ip link set dev waiting up
                ip link set dev switch up
                """);

        host.start(
                        System.getProperty("java.home") + "/bin/java",
                        "--enable-native-access=ALL-UNNAMED",
                        "-cp",
                        System.getProperty("java.class.path"),
                        InNamespace.class.getName())
                .exits(0);
    }

    static final class InNamespace {
        public static void main(String[] arguments) {
            // Linux updates a TAP interface's flags at most once a second, so they could not follow this.
            try (Tap tap = new Tap("flapping")) {
                assertThat(tap.bringUp()).isTrue();
                for (int change = 0; change < 20; change++) {
                    boolean present = change % 2 == 1;
                    assertThat(tap.setCarrier(present)).isTrue();
                    assertThat(KernelInterface.lacksCarrier("flapping")).isEqualTo(!present);
                }
            }

            assertThat(KernelInterface.lacksCarrier("waiting")).isFalse();
            assertThat(KernelInterface.find("waiting").orElseThrow().running()).isFalse();
            assertThat(KernelInterface.lacksCarrier("absent")).isFalse();
        }
    }
}
