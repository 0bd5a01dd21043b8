// Lights a part from the camera, and cuts the build. `Coat::tag` describes the tag.

#import bevy_pbr::{forward_io::VertexOutput, mesh_functions::get_tag, mesh_view_bindings::view}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> cut: vec4<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var<uniform> switches: vec4<f32>;

const STRIPES = 1u;
const LINE = 2u;
const FLOOR = 3u;
const OVERHANG = vec3(1.0, 0.102, 0.578);
// The sine of 45°, and a little more, so that a chamfer is no overhang.
const STEEPEST = 0.715;
const ON_THE_BED = 0.05;

@fragment
fn fragment(in: VertexOutput, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    var shade = 1.0;
#ifdef VERTEX_UVS_A
    // The edges of voxels, which fade before they would fill the picture.
    let cell = fwidth(in.uv);
    let edge = abs(fract(in.uv + 0.5) - 0.5) / max(cell, vec2(1e-6));
    shade -= 0.6 * saturate(1.2 - min(edge.x, edge.y)) * saturate(1.6 - 3.0 * max(cell.x, cell.y));
#endif
    let tag = get_tag(in.instance_index);
    let coat = tag >> 24u;
    var colour = pow((unpack4x8unorm(tag).rgb + 0.055) / 1.055, vec3(2.4));
    if select(dot(in.world_position.xyz, cut.xyz) > cut.w, !is_front, coat == FLOOR) {
        discard;
    }
    if coat >= LINE {
        return vec4(colour, 1.0);
    }
    if coat == STRIPES && fract((in.position.x + in.position.y) / 14.0) < 0.35 {
        shade *= 0.35;
    }
    // The inside of a part is seen only through its cut. Drawn flat, it is the cut face.
    if !is_front && switches.x > 0.0 {
        return vec4(mix(colour, vec3(1.0), 0.12) * max(shade, 0.6), 1.0);
    }
    if switches.y > 0.0 && normalize(in.world_normal).y < -STEEPEST && in.world_position.y > ON_THE_BED {
        colour = OVERHANG;
    }
    let outward = normalize((view.view_from_world * vec4(in.world_normal, 0.0)).xyz);
    let normal = select(-outward, outward, is_front);
    let key = saturate(dot(normal, normalize(vec3(-0.45, 0.8, 0.75))));
    let fill = saturate(dot(normal, normalize(vec3(0.8, -0.1, 0.6))));
    let light = (0.2 + 0.72 * key + 0.2 * fill) * (1.0 - 0.45 * switches.x);
    return vec4(colour * light * shade, 1.0);
}
