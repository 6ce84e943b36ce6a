package dev.gatun.libc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Reads /sys and /proc, whose files differ by kernel and driver. What is absent or unreadable is empty. */
public final class KernelFiles {
    private KernelFiles() {}

    public static String read(Path file) {
        try {
            return Files.readString(file, ISO_8859_1).strip();
        } catch (IOException absent) {
            return "";
        }
    }

    public static long number(Path file, long otherwise) {
        String text = read(file);
        return text.matches("-?\\d{1,18}") ? Long.parseLong(text) : otherwise;
    }

    /** In the order of their names. */
    public static List<Path> list(Path folder) {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        } catch (IOException absent) {
            return List.of();
        }
    }

    /** The last name in a symbolic link's target. */
    public static String linkedName(Path link) {
        try {
            return String.valueOf(Files.readSymbolicLink(link).getFileName());
        } catch (IOException absent) {
            return "";
        }
    }
}
