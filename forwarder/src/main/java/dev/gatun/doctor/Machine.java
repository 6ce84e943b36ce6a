package dev.gatun.doctor;

import dev.gatun.libc.Affinity;
import dev.gatun.libc.Capability;
import dev.gatun.libc.CoreList;
import dev.gatun.libc.KernelFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;

/** A machine as this process sees it in /sys, /proc and /dev. What is absent or unreadable is empty. */
record Machine(Path root, List<Integer> allowedCores, Predicate<Capability> holds) {
    static Machine here() {
        return new Machine(Path.of("/"), Affinity.allowedCores(), Capability::isHeld);
    }

    String read(String file) {
        return KernelFiles.read(at(file));
    }

    long number(String file, long otherwise) {
        return KernelFiles.number(at(file), otherwise);
    }

    List<Integer> cores(String file) {
        return CoreList.parse(read(file));
    }

    List<String> list(String folder) {
        return KernelFiles.list(at(folder)).stream()
                .map(entry -> String.valueOf(entry.getFileName()))
                .toList();
    }

    String link(String file) {
        return KernelFiles.linkedName(at(file));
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
