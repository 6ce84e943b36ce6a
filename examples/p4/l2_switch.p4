// PSA: an Ethernet switch that learns by itself. It keeps its stations in a register, and reports each new or moved one
// in a digest. It floods to multicast group 1, which must hold all its ports.
#include <core.p4>
#include <psa.p4>
#include "include/headers.p4"

const MulticastGroup_t ALL_PORTS = (MulticastGroup_t) 1;
const bit<64> AGEING_TIME = 300 * SECOND;

struct none_t {}

struct headers_t {
    ethernet_t ethernet;
}

struct station_t {
    mac_t mac;
    PortId_t port;
    bit<64> expires;
}

struct learned_t {
    mac_t mac;
    PortId_t port;
}

struct metadata_t {
    bool learned;
    PortId_t ingress_port;
}

bool is_group(in mac_t mac) {
    return mac[40:40] == 1;
}

parser Parse(packet_in packet, out headers_t hdr, inout metadata_t meta, in psa_ingress_parser_input_metadata_t istd,
             in none_t resubmit, in none_t recirculate) {
    state start {
        meta = { learned = false, ingress_port = istd.ingress_port };
        packet.extract(hdr.ethernet);
        transition accept;
    }
}

control Bridge(inout headers_t hdr, inout metadata_t meta, in psa_ingress_input_metadata_t istd,
               inout psa_ingress_output_metadata_t ostd) {
    // Of two stations with one hash, the last to speak has the slot, and frames for the other are flooded.
    Register<station_t, bit<16>>(65536) stations;
    Hash<bit<16>>(PSA_HashAlgorithm_t.CRC16) slot_of;

    apply {
        if (!hdr.ethernet.isValid() || is_group(hdr.ethernet.src)) {
            return;
        }
        bit<64> now = (bit<64>) istd.ingress_timestamp;

        bit<16> slot = slot_of.get_hash(hdr.ethernet.src);
        station_t sender = stations.read(slot);
        meta.learned = sender.mac != hdr.ethernet.src || sender.port != istd.ingress_port || sender.expires <= now;
        // Once a second is enough, and spares the other workers a write for each frame.
        if (meta.learned || sender.expires + SECOND < now + AGEING_TIME) {
            stations.write(slot, { hdr.ethernet.src, istd.ingress_port, now + AGEING_TIME });
        }

        // No bridge forwards 01:80:c2:00:00:0x, where spanning tree, LACP and LLDP speak.
        if (hdr.ethernet.dst[47:4] == 0x0180c200000) {
            return;
        }
        station_t receiver = stations.read(slot_of.get_hash(hdr.ethernet.dst));
        if (receiver.mac == hdr.ethernet.dst && receiver.expires > now) {
            send_to_port(ostd, receiver.port);
        } else {
            multicast(ostd, ALL_PORTS);
        }
    }
}

control Deparse(packet_out packet, out none_t clone, out none_t resubmit, out metadata_t normal, inout headers_t hdr,
                in metadata_t meta, in psa_ingress_output_metadata_t istd) {
    Digest<learned_t>() learned;

    apply {
        if (meta.learned) {
            learned.pack({ hdr.ethernet.src, meta.ingress_port });
        }
        normal = meta;
        packet.emit(hdr);
    }
}

parser EgressParse(packet_in packet, out none_t hdr, inout metadata_t meta, in psa_egress_parser_input_metadata_t istd,
                   in metadata_t normal, in none_t clone_i2e, in none_t clone_e2e) {
    state start {
        meta = normal;
        transition accept;
    }
}

// No frame goes back where it came from.
control Prune(inout none_t hdr, inout metadata_t meta, in psa_egress_input_metadata_t istd,
              inout psa_egress_output_metadata_t ostd) {
    apply {
        if (istd.egress_port == meta.ingress_port) {
            egress_drop(ostd);
        }
    }
}

control EgressDeparse(packet_out packet, out none_t clone, out none_t recirculate, inout none_t hdr, in metadata_t meta,
                      in psa_egress_output_metadata_t istd, in psa_egress_deparser_input_metadata_t edstd) {
    apply {}
}

PSA_Switch(IngressPipeline(Parse(), Bridge(), Deparse()), PacketReplicationEngine(),
           EgressPipeline(EgressParse(), Prune(), EgressDeparse()), BufferingQueueingEngine()) main;
