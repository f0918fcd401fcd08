"""The capacity bound from Shannon's inequalities with no symmetry, in PSITIP.

Usage: shannon.py N K
"""

import sys
from itertools import combinations

import psitip
from psitip import H

servers, count = map(int, sys.argv[1:])
psitip.PsiOpts.setting(solver="ortools.GLOP")
records = psitip.rv_seq("X", count)
answers = [psitip.rv_seq(f"C{want}", servers) for want in range(count)]

facts = [psitip.indep(*records)]
for want, own in enumerate(answers):
    facts += [H(own | records) == 0, H(records[want] | own) == 0]
    if want:
        facts.append(H(records[want]) == H(records[0]))
        for some in (c for size in range(count) for c in combinations(records, size)):
            given = sum(some, psitip.rv())
            facts += [H(a | given) == H(b | given) for a, b in zip(own, answers[0], strict=True)]

download = sum(map(H, answers[0]))
bound = download * servers ** (count - 1) * (servers - 1) >= H(records[0]) * (servers**count - 1)
if not psitip.alland(facts).implies(bound):
    sys.exit("not proved")
