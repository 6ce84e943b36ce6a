package dev.gatun.tests.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Keeps the targets of {@code make fuzz} working between its runs. Each target holds its own assertions. */
class FuzzTargetsTest {
    private static final int INPUTS = 60;

    @ParameterizedTest
    @ValueSource(strings = {"packets", "bursts", "commands", "chains", "p4", "captures", "netlink", "measurement"})
    void shouldTakeSeedsWholeAndDamaged(String name) throws IOException {
        Random random = new Random(1);
        try (FuzzTarget target = FuzzTarget.named(name)) {
            List<byte[]> seeds = target.seeds();
            for (int i = 0; i < INPUTS; i++) {
                byte[] input = seeds.get(random.nextInt(seeds.size())).clone();
                if (i % 2 == 1 && input.length > 0) {
                    input[random.nextInt(input.length)] = (byte) random.nextInt();
                }
                target.run(input);
            }
            assertThat(target.packets).isPositive();
        }
    }

    /** One of its damaged siblings has a source behind a policy, and draws an ICMPv4 error. */
    @Test
    void shouldFindABurstAlikeWhoseIcmpErrorsLeaveThroughAPolicy() throws IOException {
        try (FuzzTarget target = FuzzTarget.named("bursts")) {
            target.run(HexFormat.of()
                    .parseHex("0000035a0200000000000200000001000800"
                            + "45000034123400000211da820a000002c0000201"
                            + "9c40c3500020cf89000102030405060708090a0b0c0d0e0f1011121314151617"));

            assertThat(target.packets).isPositive();
        }
    }
}
