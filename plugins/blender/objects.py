"""Blender's objects as rigid bodies, in the form that their modifiers give them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy
import numpy

from ..voxnest.link.bodies import Array, Body, Piece, Shape

Object = Any


class Family(NamedTuple):
    """Objects that move as one. They are kept by name, since an undo invalidates references."""

    # A selected object, then the other objects that only its modifiers use. Children follow.
    roots: list[tuple[str, str | None]]
    # Those of them and their children that are printed.
    members: set[str]


def families(context: Any) -> list[Family]:
    selected = set(context.selected_objects)
    everything = list(context.scene.objects)
    users: dict[Object, set[Object]] = {}
    for user in everything:
        for helper in _helpers(user):
            users.setdefault(helper, set()).add(user)

    def is_printed(it: Object) -> bool:
        is_tool = it in users and (it.display_type in ("WIRE", "BOUNDS") or it.hide_render)
        return it.visible_get() and not is_tool

    chosen = set(filter(is_printed, selected))
    roots: dict[Object, Object] = {}
    for member in everything:
        above = [it for it in _lineage(member) if it in chosen]
        if above:
            roots[member] = above[-1]
    # A selected empty that only steers a modifier is no body of its own.
    has_shape = {root for it, root in roots.items() if it.type != "EMPTY" or it.is_instancer}
    roots = {member: root for member, root in roots.items() if root in has_shape}

    found = {root: Family([key_of(root)], set()) for root in roots.values()}
    for member, root in roots.items():
        if is_printed(member):
            found[root].members.add(member.name_full)
    holders = {it for root in found for it in _lineage(root)}
    owners = {it: {roots.get(user) for user in own} for it, own in users.items() if it not in roots}
    riders = {it: own.pop() for it, own in owners.items() if len(own) == 1 and it not in holders}
    for helper, root in riders.items():
        if root and not any(riders.get(above) for above in _lineage(helper.parent)):
            found[root].roots.append(key_of(helper))
    return list(found.values())


def bodies(context: Any, found: list[Family], scale: float) -> list[Body]:
    """A body for each family, in millimetres. One with no faces has no pieces."""
    result = [Body(family.roots[0][0], []) for family in found]
    homes = {
        name: body for family, body in zip(found, result, strict=True) for name in family.members
    }
    to_millimetres = numpy.diag([scale, scale, scale, 1])
    shapes: dict[int, Shape | None] = {}
    # This also yields collection instances, geometry nodes' instances, and curves and text as meshes.
    for instance in context.evaluated_depsgraph_get().object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        body = homes.get(owner.original.name_full)
        if body is None or instance.object.type != "MESH":
            continue
        if not instance.is_instance and not instance.show_self:
            continue
        mesh = instance.object.data
        if mesh.as_pointer() not in shapes:
            shapes[mesh.as_pointer()] = _shape(mesh)
        shape = shapes[mesh.as_pointer()]
        if shape:
            body.pieces.append(Piece(shape, to_millimetres @ numpy.array(instance.matrix_world)))
    return result


def is_moved_copy(before: Body, after: Body, motion: Array, tolerance: float) -> bool:
    """Whether `after` is `before` under the motion."""
    if len(before.pieces) != len(after.pieces):
        return False
    for old, new in zip(before.pieces, after.pieces, strict=True):
        wanted = Piece(old.shape, motion @ old.matrix)
        if old.shape.digest() == new.shape.digest():
            reach = [*[numpy.abs(old.shape.vertices).max()] * 3, 1]
            is_same = (numpy.abs(wanted.matrix - new.matrix) @ reach).max() <= tolerance
        else:
            # A boolean that is worked out again may number its vertices in another way.
            is_same = numpy.abs(_moments(wanted) - _moments(new)).max() <= tolerance
        if not is_same:
            return False
    return True


def _moments(piece: Piece) -> Array:
    """Its box, its surface's centre and the root of its area."""
    corners = piece.corners()
    sides = corners[:, 1:] - corners[:, :1]
    areas = numpy.linalg.norm(numpy.cross(sides[:, 0], sides[:, 1]), axis=1)
    centre = areas @ corners.mean(1) / max(areas.sum(), 1e-30)
    return numpy.array([*corners.min((0, 1)), *corners.max((0, 1)), *centre, areas.sum() ** 0.5])


def _shape(mesh: Any) -> Shape | None:
    triangles = numpy.empty(3 * len(mesh.loop_triangles), numpy.int32)
    if not len(triangles):
        return None
    mesh.loop_triangles.foreach_get("vertices", triangles)
    vertices = numpy.empty(3 * len(mesh.vertices), numpy.float32)
    mesh.attributes["position"].data.foreach_get("vector", vertices)
    return Shape(vertices.reshape(-1, 3), triangles.reshape(-1, 3))


def key_of(it: Object) -> tuple[str, str | None]:
    return it.name, it.library.filepath if it.library else None


def pointers(user: Any) -> list[tuple[str, Any]]:
    """The name and the value of each property of a modifier or a constraint that is a reference."""
    names = (field.identifier for field in user.bl_rna.properties if field.type == "POINTER")
    return [(name, getattr(user, name)) for name in names]


def _lineage(it: Object | None) -> Iterator[Object]:
    while it:
        yield it
        it = it.parent


def _helpers(user: Object) -> Iterator[Object]:
    """What its modifiers point at, such as a boolean's cutter or a mirror's centre."""
    for modifier in user.modifiers:
        for _, value in pointers(modifier):
            if isinstance(value, bpy.types.Object):
                yield value
            elif isinstance(value, bpy.types.Collection):
                yield from value.all_objects
