# Measures each behaviour without and with a loss monitor, for several lengths of SID list.
behaviours: [H.Encaps, monitor.ingress, End, monitor.waypoint, End.DT6, monitor.egress]
sids: [1, 2, 4, 8, 16]
