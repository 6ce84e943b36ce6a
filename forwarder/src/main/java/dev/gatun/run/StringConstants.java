package dev.gatun.run;

import static java.util.Map.entry;

import com.lmax.disruptor.RingBuffer;
import dev.gatun.dpdk.Pool;
import dev.gatun.packet.Packet;
import dev.gatun.worker.Worker;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.classfile.ClassFile;
import java.lang.classfile.ClassModel;
import java.lang.classfile.constantpool.PoolEntry;
import java.lang.classfile.constantpool.StringEntry;
import java.lang.invoke.MethodType;
import java.lang.reflect.AccessFlag;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * A thread that makes a method hot must create all string constants of its class before HotSpot compiles it. Made
 * beforehand, they are only looked up, and a worker allocates nothing whichever method its traffic heats.
 */
final class StringConstants {
    /** The JVM's own table is weak. */
    private static final List<String> KEPT = Collections.synchronizedList(new ArrayList<>());

    /** The JDK's classes that workers call into, directly or not: a folder of java.base, and a glob for its files. */
    private static final Map<String, String> OF_THE_JDK = Map.ofEntries(
            entry("java/lang", "{Byte,Class,Double,Enum,Integer,Long,Math,Short,System,Thread}.class"),
            entry("java/lang/foreign", "*.class"),
            entry(
                    "java/lang/invoke",
                    "{*VarHandle,VarHandleGuards,VarHandleSegment*,*MethodHandle,MethodHandleImpl,Invokers}.class"),
            entry("java/security", "MessageDigest*.class"),
            entry("java/util", "{Arrays,Objects}.class"),
            entry("java/util/concurrent/atomic", "Atomic{Integer,Long,Reference}{,Array}.class"),
            entry("java/util/concurrent/locks", "LockSupport.class"),
            entry("jdk/internal/foreign", "*.class"),
            entry("jdk/internal/foreign/abi", "{CapturableState,SharedUtils}.class"),
            entry("jdk/internal/foreign/layout", "*.class"),
            entry("jdk/internal/misc", "{ScopedMemoryAccess,Unsafe}.class"),
            entry("jdk/internal/util", "{ArraysSupport,Preconditions}.class"),
            entry("sun/security/provider", "{DigestBase,SHA,SHA2*}.class"));

    private StringConstants() {}

    static void internForWorkers() {
        Stream.of(Packet.class, Worker.class, Pool.class, RingBuffer.class).forEach(StringConstants::internBeside);
        internOfTheJdk();
    }

    /** The warm-up mostly heats these first, but on a busy machine a worker may be the first. */
    static void internOfTheJdk() {
        OF_THE_JDK.forEach((folder, glob) -> {
            try (DirectoryStream<Path> files =
                    Files.newDirectoryStream(Path.of(URI.create("jrt:/java.base/" + folder)), glob)) {
                for (Path file : files) {
                    intern(Files.readAllBytes(file));
                }
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        });
    }

    /** Makes those of every class in the same jar as this one. */
    private static void internBeside(Class<?> member) {
        try (ZipFile jar = new ZipFile(new File(
                member.getProtectionDomain().getCodeSource().getLocation().toURI()))) {
            for (ZipEntry entry : Collections.list(jar.entries())) {
                if (entry.getName().endsWith(".class")) {
                    intern(jar.getInputStream(entry).readAllBytes());
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } catch (URISyntaxException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    private static void intern(byte[] classFile) {
        ClassModel type = ClassFile.of().parse(classFile);
        for (PoolEntry constant : type.constantPool()) {
            if (constant instanceof StringEntry string) {
                KEPT.add(string.stringValue().intern());
            }
        }
        if (type.flags().has(AccessFlag.ABSTRACT)) {
            internAddedByHotSpot(type.thisClass().asInternalName());
        }
    }

    /**
     * For each method that a class or interface leaves abstract, HotSpot may add one that throws. Its message is a constant
     * of the class too, though not of its file (defaultMethods.cpp).
     */
    private static void internAddedByHotSpot(String name) {
        try {
            Class<?> type = Class.forName(name.replace('/', '.'), false, StringConstants.class.getClassLoader());
            for (Method method : type.getMethods()) {
                if (Modifier.isAbstract(method.getModifiers())) {
                    String signature = MethodType.methodType(method.getReturnType(), method.getParameterTypes())
                            .descriptorString();
                    KEPT.add(("Method " + name + "." + method.getName() + signature + " is abstract").intern());
                }
            }
        } catch (ClassNotFoundException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
