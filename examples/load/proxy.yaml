# Measures End.AD: each direction alone, the round trip through a service, and the round trip while the SID list keeps changing.
behaviours: [End.AD, End.AD.back, End.AD.loop, End.AD.churn]
sids: 3
age: [0, 1]
