"""Construction 3's privacy at one server, in Storm's exact arithmetic.

Usage: storm.py N K whole|factored

`whole` keeps the query in the state and compares the final distributions. `factored` is told that
the digits are independent: it draws two queries side by side, keeps only whether they agree, and
uses that P = Q exactly when the squared distance P·P - 2 P·Q + Q·Q is 0.
"""

import sys
import tempfile
from pathlib import Path

import stormpy

servers, records, factored = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3] == "factored"


def digit(want, position, drawn):
    return (drawn + (position == want)) % servers


def program(largest, step):
    """A chain that sets x to one of step(position), uniformly, at each position."""
    lines = ["dtmc", "module query", f"at: [0..{records}];", f"x: [0..{largest}];"]
    for position in range(records):
        values = step(position)
        branches = (f"1/{len(values)}: (x'={value}) & (at'={position + 1})" for value in values)
        lines.append(f"[] at={position} -> {' + '.join(branches)};")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "query.pm")
        path.write_text("\n".join([*lines, f"[] at={records} -> true;", "endmodule"]))
        return stormpy.parse_prism_program(str(path))


def distribution(want):
    def step(position):
        return [f"x + {digit(want, position, a) * servers**position}" for a in range(servers)]

    source, options = program(servers**records, step), stormpy.BuilderOptions()
    options.set_build_state_valuations()
    chain = stormpy.build_model[stormpy.Rational](source, options=options)
    final = stormpy.analysis.compute_steady_state_distribution(chain)
    x = source.modules[0].get_integer_variable("x").expression_variable
    states = enumerate(chain.state_valuations.get_values_states(x))
    return {query: p for state, query in states if (p := str(final.get_value(state))) != "0"}


def agreement(one, other):
    def step(position):
        pairs = ((a, b) for a in range(servers) for b in range(servers))
        return [
            "x" if digit(one, position, a) == digit(other, position, b) else "1" for a, b in pairs
        ]

    source = program(1, step)
    goal = stormpy.parse_properties(f"P=? [F at={records} & x=0]", source)
    chain = stormpy.build_model[stormpy.Rational](source, goal)
    return stormpy.model_checking(chain, goal[0]).get_value(chain.initial_states[0])


reference = agreement(0, 0) if factored else distribution(0)
for want in range(1, records):
    if factored:
        same = reference + agreement(want, want) == 2 * agreement(0, want)
    else:
        same = reference == distribution(want)
    if not same:
        sys.exit("leaks")
