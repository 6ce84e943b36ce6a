// PSA: an IPv4 forwarding table with VRFs and ECMP. A route names a group of next hops, and a hash of the packet picks one.
// The source address selects the VRF, so that traffic on one port can exercise every VRF.
#include <core.p4>
#include <psa.p4>
#include "include/ipv4.p4"
#include "include/no_egress.p4"

struct headers_t {
    ethernet_t ethernet;
    ipv4_t ip;
}

parser Parse(packet_in packet, out headers_t hdr, inout none_t meta, in psa_ingress_parser_input_metadata_t istd,
             in none_t resubmit, in none_t recirculate) {
    state start {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            ETHERTYPE_IPV4: ipv4;
            default: accept;
        }
    }
    state ipv4 {
        packet.extract(hdr.ip);
        transition accept;
    }
}

control Router(inout headers_t hdr, inout none_t meta, in psa_ingress_input_metadata_t istd,
               inout psa_ingress_output_metadata_t ostd) {
    ActionSelector(PSA_HashAlgorithm_t.CRC32, 65536, 16) next_hops;

    action to_next_hop(PortId_t port, mac_t src, mac_t dst) {
        hdr.ethernet.src = src;
        hdr.ethernet.dst = dst;
        set_ttl(hdr.ip, hdr.ip.ttl - 1);
        send_to_port(ostd, port);
    }

    table routes {
        key = {
            hdr.ip.src : exact @name("vrf");
            hdr.ip.dst : lpm @name("dst");
            hdr.ip.protocol : selector;
            hdr.ip.src : selector;
            hdr.ip.dst : selector;
        }
        actions = { to_next_hop; NoAction; }
        psa_implementation = next_hops;
        size = 1048576;
    }

    // A packet that is sent nowhere is dropped.
    apply {
        if (hdr.ip.isValid() && hdr.ip.ttl > 1) {
            routes.apply();
        }
    }
}

control Deparse(packet_out packet, out none_t clone, out none_t resubmit, out none_t normal, inout headers_t hdr,
                in none_t meta, in psa_ingress_output_metadata_t istd) {
    apply {
        packet.emit(hdr);
    }
}

PSA_Switch(IngressPipeline(Parse(), Router(), Deparse()), PacketReplicationEngine(), no_egress, BufferingQueueingEngine()) main;
