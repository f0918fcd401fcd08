"""Connected components of items that are linked through what they share."""

from collections.abc import Hashable, Iterable


def components(links: Iterable[Iterable[Hashable]]) -> list[list[int]]:
    """Groups the numbers of items, where `links` lists each item's keys in turn.

    Items with a key in common fall in one group. Groups and their members are in order.
    """
    parent: list[int] = []
    owner: dict[Hashable, int] = {}

    def root(item: int) -> int:
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item

    for item, keys in enumerate(links):
        parent.append(item)
        for key in keys:
            other = owner.setdefault(key, item)
            if other != item:
                parent[root(item)] = root(other)
    groups: dict[int, list[int]] = {}
    for item in range(len(parent)):
        groups.setdefault(root(item), []).append(item)
    return list(groups.values())
