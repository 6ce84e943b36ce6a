# Compares decapsulation into a table with decapsulation into a VRF.
behaviours: [End.DT6, End.DT6.vrf, End.DT4, End.DT4.vrf, End.DT46, End.DT46.vrf]
frames: 78
sids: 1
