// PSA: a switch that bridges by MAC address, routes the IPv4 that is sent to its own MAC address, and filters both with one ACL.
// The CPU port gets what needs a host: ARP, IP options, and packets whose TTL runs out.
#include <core.p4>
#include <psa.p4>
#include "include/ipv4.p4"
#include "include/no_egress.p4"

struct headers_t {
    cpu_t cpu;
    ethernet_t ethernet;
    ipv4_packet_t v4;
}

parser Parse(packet_in packet, out headers_t hdr, inout none_t meta, in psa_ingress_parser_input_metadata_t istd,
             in none_t resubmit, in none_t recirculate) {
    InternetChecksum() sum;

    state start {
        transition select(istd.ingress_port) {
            PSA_PORT_CPU: from_cpu;
            default: ethernet;
        }
    }
    state from_cpu {
        packet.extract(hdr.cpu);
        transition accept;
    }
    state ethernet {
        packet.extract(hdr.ethernet);
        transition select(hdr.ethernet.type) {
            ETHERTYPE_IPV4: ipv4;
            default: accept;
        }
    }
    state ipv4 {
        Ipv4Parser.apply(packet, hdr.v4);
        sum.clear();
        sum.add(hdr.v4.ip);
        verify(hdr.v4.options.isValid() || sum.get() == 0, error.BadIpv4Header);
        transition accept;
    }
}

control Forward(inout headers_t hdr, inout none_t meta, in psa_ingress_input_metadata_t istd,
                inout psa_ingress_output_metadata_t ostd) {
    DirectCounter<bit<64>>(PSA_CounterType_t.PACKETS_AND_BYTES) acl_hits;
    bit<16> dst_port = 0;

    action permit() {
        acl_hits.count();
    }

    action deny() {
        acl_hits.count();
        exit;
    }

    action to_cpu() {
        hdr.cpu = { (bit<32>) istd.ingress_port };
        send_to_port(ostd, PSA_PORT_CPU);
    }

    action to_port(PortId_t port) {
        send_to_port(ostd, port);
    }

    action to_group(MulticastGroup_t group) {
        multicast(ostd, group);
    }

    action to_next_hop(PortId_t port, mac_t src, mac_t dst) {
        hdr.ethernet.src = src;
        hdr.ethernet.dst = dst;
        set_ttl(hdr.v4.ip, hdr.v4.ip.ttl - 1);
        send_to_port(ostd, port);
    }

    action to_router() {}

    table acl {
        key = {
            hdr.v4.ip.src : ternary @name("src");
            hdr.v4.ip.dst : ternary @name("dst");
            hdr.v4.ip.protocol : optional @name("protocol");
            dst_port : range @name("dst_port");
        }
        actions = { permit; deny; }
        default_action = permit;
        psa_direct_counter = acl_hits;
        size = 4096;
    }

    // An entry for a group address names the ingress port, so that its multicast group can leave that port out.
    table stations {
        key = {
            hdr.ethernet.dst : exact @name("mac");
            istd.ingress_port : optional @name("from");
        }
        actions = { to_port; to_group; to_router; NoAction; }
        default_action = NoAction;
        size = 16384;
    }

    table routes {
        key = { hdr.v4.ip.dst : lpm @name("dst"); }
        actions = { to_next_hop; to_cpu; NoAction; }
        default_action = NoAction;
        size = 65536;
    }

    // A packet that is sent nowhere is dropped.
    apply {
        if (istd.parser_error != error.NoError) {
            return;
        }
        if (hdr.cpu.isValid()) {
            send_to_port(ostd, (PortId_t) hdr.cpu.port);
            hdr.cpu.setInvalid();
            return;
        }
        if (hdr.ethernet.type == ETHERTYPE_ARP) {
            to_cpu();
            return;
        }
        if (hdr.v4.ip.isValid()) {
            if (hdr.v4.ports.isValid()) {
                dst_port = hdr.v4.ports.dst;
            }
            acl.apply();
        }
        switch (stations.apply().action_run) {
            to_router: {
                if (!hdr.v4.ip.isValid() || hdr.v4.options.isValid() || hdr.v4.ip.ttl <= 1) {
                    to_cpu();
                } else {
                    routes.apply();
                }
            }
            to_port: {
                if (ostd.egress_port == istd.ingress_port) {
                    ingress_drop(ostd);
                }
            }
        }
    }
}

control Deparse(packet_out packet, out none_t clone, out none_t resubmit, out none_t normal, inout headers_t hdr,
                in none_t meta, in psa_ingress_output_metadata_t istd) {
    apply {
        packet.emit(hdr);
    }
}

PSA_Switch(IngressPipeline(Parse(), Forward(), Deparse()), PacketReplicationEngine(), no_egress, BufferingQueueingEngine()) main;
