package dev.gatun.p4runtime;

import com.google.protobuf.ByteString;
import dev.gatun.api.p4.config.ControllerPacketMetadata;
import dev.gatun.api.p4.v1.PacketIn;
import dev.gatun.api.p4.v1.PacketMetadata;
import dev.gatun.api.p4.v1.PacketOut;
import dev.gatun.p4model.Field;
import dev.gatun.p4model.Masks;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;

/** The header that stands before a frame on the controller's port. P4Runtime gives its fields as metadata. */
final class ControllerHeader {
    private final Columns columns;
    private final List<Field> onWire;

    /** For each field on the wire, its column, or -1 if the P4Info leaves it out, as it does with padding. */
    private final int[] columnOf;

    private final int bytes;

    ControllerHeader(String name, ControllerPacketMetadata theirs, ControllerPacketMetadata own, List<Field> onWire) {
        this.onWire = onWire;
        List<String> names = own.getMetadataList().stream()
                .map(ControllerPacketMetadata.Metadata::getName)
                .toList();
        columnOf =
                onWire.stream().mapToInt(field -> names.indexOf(field.name())).toArray();
        List<Field> described =
                onWire.stream().filter(field -> names.contains(field.name())).toList();
        columns = new Columns(name, "field", describe(theirs), describe(own), described);
        bytes = Math.ceilDiv(onWire.stream().mapToInt(Field::width).sum(), Byte.SIZE);
    }

    private static List<Columns.Described> describe(ControllerPacketMetadata header) {
        return header.getMetadataList().stream()
                .map(field -> new Columns.Described(field.getId(), field.getName(), field.getBitwidth(), ""))
                .toList();
    }

    byte[] frame(PacketOut packet) {
        List<BigInteger> values =
                columns.values(packet.getMetadataList(), PacketMetadata::getMetadataId, PacketMetadata::getValue);
        BigInteger header = BigInteger.ZERO;
        int bitsLeft = bytes * Byte.SIZE;
        for (int i = 0; i < columnOf.length; i++) {
            bitsLeft -= onWire.get(i).width();
            if (columnOf[i] >= 0) {
                header = header.or(values.get(columnOf[i]).shiftLeft(bitsLeft));
            }
        }
        byte[] frame = new byte[bytes + packet.getPayload().size()];
        if (header.signum() != 0) {
            ByteString significant = Bytestrings.of(header);
            significant.copyTo(frame, bytes - significant.size());
        }
        packet.getPayload().copyTo(frame, bytes);
        return frame;
    }

    /** Empty if the frame is shorter than the header. */
    Optional<PacketIn> packet(ByteString frame) {
        if (frame.size() < bytes) {
            return Optional.empty();
        }
        PacketIn.Builder packet = PacketIn.newBuilder().setPayload(frame.substring(bytes));
        BigInteger header = new BigInteger(1, frame.substring(0, bytes).toByteArray());
        int bitsLeft = bytes * Byte.SIZE;
        for (int i = 0; i < columnOf.length; i++) {
            int width = onWire.get(i).width();
            bitsLeft -= width;
            if (columnOf[i] >= 0) {
                packet.addMetadata(PacketMetadata.newBuilder()
                        .setMetadataId(columns.id(columnOf[i]))
                        .setValue(Bytestrings.of(header.shiftRight(bitsLeft).and(Masks.ones(width)))));
            }
        }
        return Optional.of(packet.build());
    }
}
