package dev.gatun.p4model;

import java.math.BigInteger;

/** Masks for numbers of any width. Not for workers. */
public final class Masks {
    private Masks() {}

    public static BigInteger ones(int width) {
        return BigInteger.ONE.shiftLeft(width).subtract(BigInteger.ONE);
    }

    /** Of that width, with ones in the highest {@code length} bits. */
    public static BigInteger prefix(int length, int width) {
        return ones(length).shiftLeft(width - length);
    }
}
