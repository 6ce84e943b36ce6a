# Varies the frame size, the number of SIDs and the number of flows, over memif. It takes about twenty minutes.
behaviours: [End, End.DT6, H.Encaps]
frames: [78, 1518, imix]
sids: [2, 8]
flows: 1000
trial: 1s
repeats: 3
