package dev.gatun.tests.harness;

import dev.gatun.packet.Ethernet;
import dev.gatun.packet.Ipv4;
import dev.gatun.packet.Protocol;
import dev.gatun.warmup.WarmUpTraffic;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Frames that reach every behaviour, and seeded damage to them. */
public final class Mutations {
    public static final List<WarmUpTraffic.Frame> SEEDS = Stream.of(new WarmUpTraffic())
            .flatMap(traffic -> Stream.concat(traffic.common.stream(), traffic.rare.stream()))
            .toList();

    private Mutations() {}

    public static byte[] mutate(byte[] original, Random random) {
        byte[] frame =
                Arrays.copyOf(original, random.nextInt(8) == 0 ? random.nextInt(original.length + 9) : original.length);
        int[] telling = {0, 1, 2, 4, 5, 8, 41, 43, 44, 58, 60, 143, 254, 255};
        for (int changes = random.nextInt(4); changes > 0 && frame.length > 12; changes--) {
            frame[12 + random.nextInt(Math.min(frame.length - 12, random.nextBoolean() ? 52 : 130))] =
                    (byte) (random.nextBoolean() ? telling[random.nextInt(telling.length)] : random.nextInt());
        }
        // A cut that the outer header owns up to gets further in.
        if (frame.length >= 54 && frame.length != original.length && frame[12] == (byte) 0x86 && random.nextBoolean()) {
            ByteBuffer.wrap(frame).putChar(18, (char) (frame.length - 54));
        }
        return frame;
    }

    /** The identifications of fragments and of the node's own IPv4 packets come from one counter for the process. */
    public static List<String> comparable(List<TestNode.Sent> frames) {
        return frames.stream()
                .map(sent -> sent.summary().endsWith(" proto " + Protocol.FRAGMENT)
                        ? sent.summary()
                        : TestNode.Sent.of(sent.port(), withoutIcmpIdentifications(sent.frame()))
                                .toString())
                .toList();
    }

    /** At any depth, because the node's own message may leave through a tunnel. A wrong checksum is left to show. */
    private static byte[] withoutIcmpIdentifications(byte[] frame) {
        ByteBuffer bytes = ByteBuffer.wrap(frame);
        for (int at = Ethernet.BYTES; at + Ipv4.BYTES <= frame.length; at++) {
            if (frame[at] == 0x45 && frame[at + Ipv4.PROTOCOL] == Protocol.ICMP && hasRightChecksum(bytes, at)) {
                bytes.putChar(at + 4, '\0').putChar(at + Ipv4.CHECKSUM, '\0');
            }
        }
        return frame;
    }

    /** For an IPv4 header without options. */
    public static boolean hasRightChecksum(ByteBuffer frame, int header) {
        int sum = IntStream.range(0, Ipv4.BYTES / 2)
                .map(word -> frame.getChar(header + 2 * word))
                .sum();
        return sum % 0xffff == 0;
    }
}
