package dev.gatun.p4runtime;

import static dev.gatun.p4runtime.Statuses.outOfRange;

import com.google.protobuf.ByteString;
import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import java.math.BigInteger;

/** Numbers as P4Runtime sends them: big-endian, taken at any length, and given at the shortest. */
final class Bytestrings {
    private Bytestrings() {}

    static BigInteger unsigned(ByteString bytes, Field field) {
        BigInteger value = new BigInteger(1, bytes.toByteArray());
        checkFits(bytes, value.bitLength(), field);
        return value;
    }

    /** Gives the field's bits, which are the two's complement. */
    static BigInteger signed(ByteString bytes, Field field) {
        BigInteger value = bytes.isEmpty() ? BigInteger.ZERO : new BigInteger(bytes.toByteArray());
        checkFits(bytes, value.bitLength() + 1, field);
        return value.and(Masks.ones(field.width()));
    }

    private static void checkFits(ByteString bytes, int bits, Field field) {
        if (bytes.isEmpty()) {
            throw outOfRange("the value of " + field.name() + " is empty; zero takes one byte");
        }
        if (bits > field.width()) {
            throw outOfRange(
                    "the value of %s takes %d bits, and it has %d".formatted(field.name(), bits, field.width()));
        }
    }

    static ByteString of(BigInteger unsigned) {
        byte[] bytes = unsigned.toByteArray();
        int signBytes = bytes.length > 1 && bytes[0] == 0 ? 1 : 0;
        return ByteString.copyFrom(bytes, signBytes, bytes.length - signBytes);
    }

    static ByteString ofSigned(BigInteger bits, int width) {
        BigInteger value = bits.testBit(width - 1) ? bits.subtract(BigInteger.ONE.shiftLeft(width)) : bits;
        return ByteString.copyFrom(value.toByteArray());
    }
}
