"""The linked copies that a fill adds."""

from __future__ import annotations

import bpy

from .objects import Family, Object, key_of, pointers


class Copier:
    """Remembers what it made, so that a failed packing can take it back."""

    def __init__(self) -> None:
        self._made: list[Object] = []

    def multiply(self, family: Family, count: int) -> list[Family]:
        """Each copy lies where the family does, with children and helpers of its own."""
        roots = [bpy.data.objects[key] for key in family.roots]
        everyone = list({it: None for root in roots for it in [root, *root.children_recursive]})
        copies = []
        for _ in range(count):
            twins = self._copy(everyone)
            members = {twins[it].name_full for it in twins if it.name_full in family.members}
            copies.append(Family([key_of(twins[root]) for root in roots], members))
        return copies

    def take_back(self) -> None:
        bpy.data.batch_remove(self._made)
        self._made = []

    def _copy(self, originals: list[Object]) -> dict[Object, Object]:
        twins = {it: it.copy() for it in originals}
        self._made += twins.values()
        for original, twin in twins.items():
            own = [
                it for it in original.users_collection if not (it.library or it.override_library)
            ]
            for collection in own or [bpy.context.scene.collection]:
                collection.objects.link(twin)
            if original.parent in twins:
                # Setting a parent forgets this matrix.
                inverse = original.matrix_parent_inverse.copy()
                twin.parent = twins[original.parent]
                twin.matrix_parent_inverse = inverse
            for user in [*twin.modifiers, *twin.constraints]:
                for name, target in pointers(user):
                    if isinstance(target, bpy.types.Object) and target in twins:
                        setattr(user, name, twins[target])
            if original.hide_get():
                twin.hide_set(True)
        return twins
