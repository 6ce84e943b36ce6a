# Two VPNs through one firewall. As root, `gatun network lab two-paths.yaml` builds all of it in namespaces.
#
#                        firewall        north
#   office, shop             |         /       \        dc, depot
#               --- west --- hub -----           east ---
#                                      \       /
#                                        south
name: two-paths
sids: usid

nodes:
  west: {api: "127.0.0.1:50051", locator: "fcbb:bb00:1::/48"}
  hub: {api: "127.0.0.1:50052", locator: "fcbb:bb00:2::/48"}
  north: {api: "127.0.0.1:50053", locator: "fcbb:bb00:3::/48"}
  south: {api: "127.0.0.1:50054", locator: "fcbb:bb00:4::/48"}
  east: {api: "127.0.0.1:50055", locator: "fcbb:bb00:5::/48"}

links:
  - {ends: [west/to-hub, hub/to-west]}
  - {ends: [hub/to-north, north/to-hub]}
  - {ends: [hub/to-south, south/to-hub]}
  - {ends: [north/to-east, east/to-north]}
  - {ends: [south/to-east, east/to-south]}

services:
  firewall:
    node: hub
    out: to-fw
    in: from-fw
    # Only the lab reads these rules.
    nftables: |
      table inet firewall {
        chain forward {
          type filter hook forward priority filter; policy accept;
          tcp dport 23 counter drop
        }
      }

vpns:
  red:
    sites:
      office: {node: west, dev: red, addresses: [10.1.0.1/24, "2001:db8:1::1/64"]}
      dc: {node: east, dev: red, addresses: [10.2.0.1/24, "2001:db8:2::1/64"]}
  blue:
    sites:
      shop: {node: west, dev: blue, addresses: [10.3.0.1/24, "2001:db8:3::1/64"]}
      depot: {node: east, dev: blue, addresses: [10.4.0.1/24, "2001:db8:4::1/64"]}

# One path goes by north and the other by south, and each has the other node as its backup.
# The probes are slow, because the lab's nodes share their cores.
paths:
  web:
    vpn: red
    from: office
    to: dc
    via: [firewall, north]
    backup: [firewall, south]
    measure: {loss: 1s, delay: 100ms}
    probe: 200ms
    misses: 10
  stock:
    vpn: blue
    from: shop
    to: depot
    via: [firewall, south]
    backup: [firewall, north]
    measure: {loss: 1s, delay: 100ms}
    probe: 200ms
    misses: 10
