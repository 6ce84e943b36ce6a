# Compares each micro-SID behaviour with the same behaviour on a full SID.
behaviours: [End, uN, uN.end, End.psp, uN.psp, End.usd, uN.usd, End.X, uA, uA.end, uA.psp, uA.usd,
             End.DT6, uDT6, uN.uDT6, uDT4, uDT46, uDX6, uDX4, uDX2]
