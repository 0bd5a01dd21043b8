//! STEP, read by OpenCASCADE, which runs as WebAssembly and so can reach no file and no network.

mod assembly;
mod census;
mod kernel;
mod meshing;

use crate::error::quoted;
use crate::source::Source;
use crate::{Error, text};
use assembly::{Assembly, Body, Rows};
use census::Census;
use std::sync::Arc;
use voxnest_engine::{Mesh, Part, Transform, Warning, WarningKind};

/// One part for each copy of each solid, where the file puts it. Copies share their mesh.
pub(crate) fn read_step(bytes: &[u8], tolerance: f64) -> Result<Source, Error> {
    let decoded = text::decode(bytes);
    let text = exchange_structure(&decoded)?;
    let assembly = Assembly::read(&mut kernel::start()?, text, tolerance)?;
    let has_links = text.contains("DOCUMENT_FILE");
    if assembly.copies.is_empty() {
        return Err(Error::plain(match (assembly.with_loose_faces.len(), has_links) {
            (0, true) => "its parts are in other files; export the assembly as one file",
            (0, false) => "it holds no solid; export the model's bodies as solids",
            _ => {
                "it holds only open surfaces; knit or thicken them into solids and export it again"
            }
        }));
    }
    let mut parts = Vec::new();
    for (body, rows) in &assembly.copies {
        parts.push(placed(&assembly.bodies[*body], rows)?);
    }
    Ok(Source { parts, warnings: warnings(&assembly, text), ..Default::default() })
}

/// The text from its first keyword to its last. OpenCASCADE would read half of a cut file.
fn exchange_structure(text: &str) -> Result<&str, Error> {
    const END: &str = "END-ISO-10303-21";
    let start = text.find("ISO-10303-21").filter(|start| *start < 4096);
    let Some(text) = start.map(|start| &text[start..]) else {
        return Err(Error::plain(
            "it is not a STEP file, since it does not start with `ISO-10303-21`; \
             unpack it if it is compressed, or export it as STL or as STEP AP203, AP214 or AP242",
        ));
    };
    let Some(end) = text.rfind(END) else {
        let message = format!("it is cut short: `{END}` is missing; export or download it again");
        return Err(Error::plain(message));
    };
    let text = &text[..end + text[end..].find(';').map_or(END.len(), |stop| stop + 1)];
    if text.contains('\0') {
        return Err(Error::plain("it has a stretch of zeros; export or download it again"));
    }
    Ok(text)
}

fn placed(body: &Body, rows: &Rows) -> Result<Part, Error> {
    let Some(frame) = Transform::from_rows(*rows) else {
        return Ok(Part::new(&body.name, mirrored_or_scaled(&body.mesh, rows)?));
    };
    let mut part = Part::new(&body.name, Arc::clone(&body.mesh));
    part.frame = frame;
    Ok(part)
}

fn mirrored_or_scaled(mesh: &Mesh, rows: &Rows) -> Result<Mesh, Error> {
    let place = |vertex: &[f32; 3]| {
        let [x, y, z] = vertex.map(f64::from);
        rows.map(|row| (row[0] * x + row[1] * y + row[2] * z + row[3]) as f32)
    };
    let vertices: Vec<_> = mesh.vertices().iter().map(place).collect();
    let placed = Mesh::new(&vertices, mesh.triangles()).map_err(super::invalid)?;
    Ok(placed.with_deviation(mesh.deviation()))
}

fn warnings(assembly: &Assembly, text: &str) -> Vec<Warning> {
    let those = |is_meant: &dyn Fn(&Body) -> bool| -> Vec<String> {
        let numbered = assembly.bodies.iter().zip(1..).filter(|(body, _)| is_meant(body));
        let name = |(body, number): (&Body, usize)| match body.name.as_str() {
            "" => format!("solid {number}"),
            name => quoted(name),
        };
        numbered.map(name).collect()
    };
    let cure = "check the build, or export it from your CAD program as STL or 3MF";
    let mut faults = Vec::new();
    let open = those(&|body| !body.mesh.is_closed());
    if !open.is_empty() {
        let open = open.join(", ");
        faults.push(format!("{open} did not mesh closed, so faces may be missing"));
    }
    let odd = those(&|body| body.mesh.is_closed() && !body.has_true_volume);
    if !odd.is_empty() {
        faults.push(format!("the mesh of {} has not the solid's volume", odd.join(", ")));
    }
    let left_out = [
        (&assembly.unmeshed, "no mesh could be made"),
        (&assembly.with_loose_faces, "they enclose no solid"),
    ];
    for (names, cause) in left_out.into_iter().filter(|(names, _)| !names.is_empty()) {
        let name = |name: &String| if name.is_empty() { "a part".into() } else { quoted(name) };
        let names = names.iter().map(name).collect::<Vec<String>>().join(", ");
        faults.push(format!("faces of {names} are left out, since {cause}"));
    }
    let Census { solids: stated, missing } = Census::of(text);
    if let Some(number) = missing {
        faults.push(format!("it is damaged: it uses #{number}, which it does not hold"));
    }
    let found = assembly.bodies.len() + assembly.unmeshed.len();
    if found < stated {
        faults.push(format!("only {found} of its {stated} solids could be read"));
    }
    let faults = faults.into_iter().map(|what| WarningKind::Input.warning(what).with_cure(cure));
    let others = WarningKind::Input.warning("it refers to other files, which are not read");
    faults.chain(text.contains("DOCUMENT_FILE").then_some(others)).collect()
}
