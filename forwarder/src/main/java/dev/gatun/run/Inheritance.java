package dev.gatun.run;

import dev.gatun.dpdk.Dpdk;
import dev.gatun.twin.Twins;
import java.util.Map;

/**
 * What a process that takes over needs before it builds its node.
 *
 * @param macs the address that each port has unless one is set, by its name
 * @param maxMtus the largest MTU that each port takes, by its name; empty if the old process does not say
 */
record Inheritance(Map<String, Long> macs, Map<String, Integer> maxMtus, Twins twins, Dpdk.Addressing addressing) {}
