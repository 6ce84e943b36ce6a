# Measures plain IPv6 forwarding, first alone and then with each of these chains.
behaviours: IPv6
flows: 1000
programs:
  marking:
    file: ../chains/marking.chain
    commands: map add marking.classes 2001:2:0:1::/64 value 8
  firewall:
    file: ../chains/firewall.chain
    function: outbound
    at: egress
  portscan:
    file: ../chains/portscan.chain
  guard:
    file: programs/guard.chain
  counting:
    file: programs/counting.eclat
