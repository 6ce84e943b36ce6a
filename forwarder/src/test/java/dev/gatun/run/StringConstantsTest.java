package dev.gatun.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.lang.classfile.ClassFile;
import java.lang.classfile.constantpool.PoolEntry;
import java.lang.classfile.constantpool.StringEntry;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StringConstantsTest {
    @BeforeAll
    static void intern() {
        StringConstants.internOfTheJdk();
    }

    /** Every call of a driver, and every access to a packet, goes through these. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdk/internal/foreign/abi/SharedUtils",
                "jdk/internal/foreign/AbstractMemorySegmentImpl",
                "jdk/internal/foreign/SegmentBulkOperations",
                "jdk/internal/foreign/layout/ValueLayouts$AbstractValueLayout",
                "java/lang/invoke/VarHandle",
                "jdk/internal/misc/Unsafe"
            })
    void aWorkerFindsTheStringsOfTheJdkMade(String name) throws IOException {
        List<String> copies = new ArrayList<>();
        try (InputStream in = Object.class.getModule().getResourceAsStream(name + ".class")) {
            for (PoolEntry constant : ClassFile.of().parse(in.readAllBytes()).constantPool()) {
                if (constant instanceof StringEntry string) {
                    copies.add(new String(string.stringValue().toCharArray()));
                }
            }
        }

        assertThat(copies).isNotEmpty().allSatisfy(StringConstantsTest::assertMade);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdk/internal/foreign/AbstractMemorySegmentImpl.address()J",
                "jdk/internal/foreign/AbstractMemorySegmentImpl.heapBase()Ljava/util/Optional;",
                "java/lang/foreign/AddressLayout.scale(JJ)J"
            })
    void aWorkerFindsTheStringsThatHotSpotAddsMade(String method) {
        assertMade("Method " + method + " is abstract");
    }

    /** A string that the JVM lacks would itself become the JVM's. */
    private static void assertMade(String copy) {
        assertThat(copy.intern()).isNotSameAs(copy);
    }
}
