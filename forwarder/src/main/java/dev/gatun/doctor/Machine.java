package dev.gatun.doctor;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.gatun.libc.Affinity;
import dev.gatun.libc.Capability;
import dev.gatun.libc.CoreList;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A machine as this process sees it in /sys, /proc and /dev. What is absent or unreadable is empty. */
record Machine(Path root, List<Integer> allowedCores, Predicate<Capability> holds) {
    static Machine here() {
        return new Machine(Path.of("/"), Affinity.allowedCores(), Capability::isHeld);
    }

    String read(String file) {
        try {
            return Files.readString(at(file), ISO_8859_1).strip();
        } catch (IOException absent) {
            return "";
        }
    }

    long number(String file, long otherwise) {
        String text = read(file);
        return text.matches("-?\\d{1,18}") ? Long.parseLong(text) : otherwise;
    }

    List<Integer> cores(String file) {
        return CoreList.parse(read(file));
    }

    List<String> list(String folder) {
        try (Stream<Path> entries = Files.list(at(folder))) {
            return entries.map(entry -> String.valueOf(entry.getFileName()))
                    .sorted()
                    .toList();
        } catch (IOException absent) {
            return List.of();
        }
    }

    /** The last name in a symbolic link's target. */
    String link(String file) {
        try {
            return String.valueOf(Files.readSymbolicLink(at(file)).getFileName());
        } catch (IOException absent) {
            return "";
        }
    }

    String owner(String file) {
        try {
            return Files.getOwner(at(file)).getName();
        } catch (IOException absent) {
            return "";
        }
    }

    boolean has(String file) {
        return Files.exists(at(file));
    }

    boolean mayWrite(String file) {
        return Files.isWritable(at(file));
    }

    boolean hasIommu() {
        return !list("/sys/class/iommu").isEmpty();
    }

    private Path at(String file) {
        return root.resolve(file.substring(1));
    }
}
