"""Small random schemes, sound and broken, on which the plain enumerator is quick."""

import operator
from dataclasses import replace
from fractions import Fraction

from pircheck import Database, Scheme, Unordered
from pircheck.algebra.rings import finite_field
from pircheck.tables.table import Row, Table

OPERATIONS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "^": operator.xor,
    "&": operator.and_,
    "|": operator.or_,
    "<": operator.lt,
    "==": operator.eq,
    "max": max,
}


def expression(dice, values, depth):
    if depth == 0 or dice.random() < 0.3:
        return (
            ("value", dice.randrange(values)) if dice.random() < 0.8 else ("int", dice.randrange(4))
        )
    kind = dice.choice(["+", "+", "+", "-", "%", "%", "//", "if", "scale", *OPERATIONS])
    if kind in ("%", "//", "scale"):
        return kind, expression(dice, values, depth - 1), dice.choice([2, 3, 4, 6])
    return kind, *(expression(dice, values, depth - 1) for _ in range(3 if kind == "if" else 2))


def affine(dice, values, modulus):
    total = ("int", dice.randrange(modulus))
    for value in dice.sample(range(values), dice.randint(1, values)):
        total = ("+", total, ("scale", ("value", value), dice.randrange(modulus)))
    return "%", total, modulus


def evaluate(tree, values):
    kind, first, *rest = tree
    if kind in ("value", "int"):
        return values[first] if kind == "value" else first
    left = evaluate(first, values)
    if kind == "if":
        return evaluate(rest[0] if left else rest[1], values)
    if kind in ("%", "//", "scale"):
        return (
            left % rest[0] if kind == "%" else left // rest[0] if kind == "//" else left * rest[0]
        )
    return OPERATIONS[kind](left, evaluate(rest[0], values))


def draw(rng, kind, size):
    if kind == "uniform":
        return [rng.randrange(size)]
    if kind == "biased":
        return rng.choices(range(size), range(1, size + 1))
    if kind == "listed":
        return [rng.choice([3, 0, 1, 1][:size])]
    return rng.sample(range(1, min(size, 3) + 1), 2)


def disguised(values, plan, want):
    """The values after a change that depends on the wanted record, and keeps their distribution."""
    values, at = list(values), 0
    for kind, size in plan:
        if kind == "uniform" and want:
            values[at] = (values[at] + want) % size if size % 2 else size - 1 - values[at]
        if kind == "sample" and want:
            values[at], values[at + 1] = values[at + 1], values[at]
        at += 2 if kind == "sample" else 1
    return values


def random_storage(dice, X):
    held = [
        [
            X.sum(b * dice.randrange(X.field.size) for r in X for b in r)
            for _ in range(X.k * X.blocks)
        ]
        if dice.random() < 0.25
        else None
        for _ in range(4)
    ]
    return lambda server: held[server]


def arithmetic_scheme(dice):
    """Queries of arbitrary integer expressions, which index and scale blocks in the answers."""
    n, k, modulus = dice.randint(1, 3), dice.randint(1, 3), dice.choice([2, 3, 4, 6])
    X = Database(
        k, 2, dice.randint(1, 2), field=dice.choice([2, 2, 3, 4]), shared=dice.randint(0, 1)
    )
    linear = dice.random() < 0.4
    kinds = ["uniform"] if linear else ["uniform", "uniform", "biased", "listed", "sample"]
    plan = [
        (dice.choice(kinds), modulus if linear else dice.randint(2, 4))
        for _ in range(dice.randint(1, 3))
    ]
    plan = plan[:2] if modulus == 6 else plan
    count = sum(2 if kind == "sample" else 1 for kind, _ in plan)

    def entry():
        return affine(dice, count, modulus) if linear else expression(dice, count, 2)

    usual = [[entry() for _ in range(dice.randint(1, 3))] for _ in range(n)]
    trees = [
        [[entry() if dice.random() < 0.1 else t for t in own] for own in usual] for _ in range(k)
    ]
    forms = [
        [
            [
                (dice.randrange(4), dice.randrange(-len(X.shared), k), dice.randrange(len(own)))
                for _ in range(dice.randint(1, 3))
            ]
            for _ in range(dice.randint(1, 4))
        ]
        for own in usual
    ]
    send_forms = dice.random() < 0.25

    def term(how, record, value):
        blocks = X[record] if record >= 0 else X.shared
        if how == 0:
            return blocks.pi(value % (len(blocks) + 1))
        if how == 1:
            return blocks[value % len(blocks)]
        return blocks[0] * (value % X.field.size) if how == 2 else blocks[len(blocks) - 1]

    def answer(server, query):
        return [sum(term(how, i, query[j]) for how, i, j in form) for form in forms[server]]

    def query(rng, want):
        values = disguised([x for kind, size in plan for x in draw(rng, kind, size)], plan, want)
        queries = [[evaluate(tree, values) for tree in own] for own in trees[want]]
        return [answer(r, q) for r, q in enumerate(queries)] if send_forms else queries

    return Scheme(n, X, query, None if send_forms else answer, storage=random_storage(dice, X))


def shared_scheme(dice):
    """Secret-shared queries over GF(2), GF(3) or GF(4), with a decoder, and often a flaw."""
    q, n, k = dice.choice([2, 3, 4]), dice.randint(2, 3), 2
    X = Database(k, 1, field=q, shared=1)
    noise = dice.randint(1, 2 if q < 4 else 1)
    mask = [[dice.randrange(q) for _ in range(noise + 1)] for _ in range(n)]
    mask[0], mask[1] = [1] * (noise + 1), [1] * (noise + 1)
    lift, weights = [0, 1, dice.randrange(q)], [-1, 1, 0]
    flaw = dice.randrange(8)
    if flaw < 2:
        (weights, mask[1])[flaw][dice.randrange(2)] = dice.randrange(q)

    def query(rng, want):
        z = [[rng.element(X.field) for _ in range(noise)] for _ in range(k)]
        if flaw == 2:
            z[0][0] = z[0][0] * z[1][0]
        if flaw == 3 and z[1][0] == 1:
            z[0][0] += want
        return [
            [
                sum(x * c for x, c in zip(z[i], mask[r], strict=False)) + lift[r] * (i == want)
                for i in range(k)
            ]
            for r in range(n)
        ]

    def answer(server, shares):
        pad = X.shared[0] * (shares[0] if flaw == 4 else mask[server][-1])
        return X.sum(X[i][0] * shares[i] for i in range(k)) + pad

    def decode(want, queries, answers):
        if flaw == 5 and queries[0][0] == 1:
            return [answers[1][0]]
        return [sum(answers[r][0] * weights[r] for r in range(n))]

    return Scheme(n, X, query, answer, decode if dice.random() < 0.6 else None)


def random_table(dice):
    q, n, k = dice.choice([2, 2, 2, 3, 4]), dice.randint(1, 3), 2
    shuffle = dice.choice([[], ["symbols"], ["symbols"], ["mix"]])
    symbols = dice.randint(1, (2 if q == 2 else 1) if shuffle == ["mix"] else 3)
    if shuffle == ["mix"] and q < 4 and dice.random() < 0.25:
        symbols, k = 5 - q, 1
    field = finite_field(q)

    def form():
        places = [(i, j) for i in range(k) for j in range(symbols)]
        chosen = dice.sample(places, dice.randint(1, min(3, len(places))))
        return tuple(sorted((i, j, dice.randrange(1, q)) for i, j in chosen))

    def relabelled(cell):
        names = [dice.sample(range(symbols), symbols) for _ in range(k)]
        scale = dice.randrange(1, q) if shuffle == ["mix"] else 1
        forms = [
            tuple(sorted((i, names[i][j], field.mul(scale, c)) for i, j, c in f)) for f in cell
        ]
        if dice.random() < 0.1:
            forms[-1:] = [form()]
        return tuple(dice.sample(forms, len(forms)) if dice.random() < 0.5 else forms)

    weights = dice.choice([[1], [1], [1, 1], [1, 2]])
    rows = [
        Row(
            Fraction(w, sum(weights)),
            tuple(tuple(form() for _ in range(dice.randint(0, 5))) for _ in range(n)),
        )
        for w in weights
    ]
    others = [replace(row, cells=tuple(map(relabelled, row.cells))) for row in rows]
    return Table(
        ("a", "b")[:k],
        symbols,
        (tuple(rows), tuple(others))[:k],
        q,
        frozenset(shuffle + ["servers"] * (dice.random() < 0.3)),
        dice.random() < 0.3,
        {0: tuple(form() for _ in range(k * symbols))} if dice.random() < 0.3 else {},
    )


def shuffled_scheme(dice):
    """Shuffles and mixes as no table has them: shared, partial, or beside fixed blocks."""
    n, size = dice.randint(1, 2), dice.randint(2, 3)
    X = Database(2, size)
    styles = ["own", "own", "shared", "fixed", "part"] + ["mix"] * (size == 2)
    usual = [dice.choice(styles) for _ in range(2)]
    plans = [usual, [dice.choice(styles) if dice.random() < 0.25 else s for s in usual]]
    stray, peek, tell = (dice.random() < 0.2 for _ in range(3))
    send = dice.choice([list, Unordered])

    def term():
        return dice.randrange(2), dice.randrange(size), stray and dice.random() < 0.3

    cells = [
        [[term() for _ in range(dice.randint(1, 2))] for _ in range(dice.randint(1, 4))]
        for _ in range(n)
    ]
    turn = dice.randrange(size)

    def query(rng, want):
        common, blocks = rng.permutation(size), []
        for record, style in zip(X, plans[want], strict=True):
            if style == "mix":
                blocks.append(rng.mix(record))
            elif style == "part":
                blocks.append([record[0], *rng.sample(record[1:], size - 1)])
            else:
                order = rng.permutation(size) if style == "own" else common
                blocks.append([record[j] for j in (range(size) if style == "fixed" else order)])
        shift = want * turn + (peek and common[0] == 1)
        return [
            (
                common[want] if tell else None,
                send(
                    X.sum(X[i][j] if raw else blocks[i][(j + shift) % size] for i, j, raw in f)
                    for f in cell
                ),
            )
            for cell in cells
        ]

    return Scheme(n, X, query, lambda server, query: query[1], storage=random_storage(dice, X))


GENERATORS = [arithmetic_scheme, shared_scheme, random_table, shuffled_scheme]
