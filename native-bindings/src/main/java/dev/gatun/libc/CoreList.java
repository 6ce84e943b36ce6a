package dev.gatun.libc;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A set of cores as Linux prints it, such as {@code 0-3,8}. */
public final class CoreList {
    public static final String ISOLATED = "/sys/devices/system/cpu/isolated";

    private static final Pattern RANGE = Pattern.compile("(\\d+)(?:-(\\d+))?");

    private CoreList() {}

    public static List<Integer> parse(String text) {
        return RANGE.matcher(text)
                .results()
                .flatMapToInt(range -> IntStream.rangeClosed(
                        Integer.parseInt(range.group(1)),
                        Integer.parseInt(range.group(range.group(2) == null ? 1 : 2))))
                .boxed()
                .toList();
    }

    /** The cores of {@code isolcpus}. No process starts with them, but a thread may ask for them. */
    public static List<Integer> isolated() {
        return parse(KernelFiles.read(Path.of(ISOLATED)));
    }
}
