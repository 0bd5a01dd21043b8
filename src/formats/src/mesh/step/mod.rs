//! STEP, read by OpenCASCADE, which runs as WebAssembly and so can reach no file and no network.

mod assembly;
mod census;
mod kernel;
mod meshing;

use crate::error::quoted;
use crate::source::Source;
use crate::{Error, affine::Affine, text};
use assembly::{Assembly, Body};
use census::Census;
use itertools::Itertools;
use std::sync::Arc;
use voxnest_engine::{Part, Transform, Warning, WarningKind};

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
    let copies = assembly.copies.iter();
    let parts = copies.map(|(body, at)| placed(&assembly.bodies[*body], at)).try_collect()?;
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

fn placed(body: &Body, at: &Affine) -> Result<Part, Error> {
    if let Some(frame) = Transform::from_rows(at.0) {
        return Ok(Part { frame, ..Part::new(&body.name, Arc::clone(&body.mesh)) });
    }
    // It is mirrored or scaled.
    let mesh = super::mapped(&body.mesh, |vertex| at.apply(vertex))?;
    Ok(Part::new(&body.name, mesh.with_deviation(body.mesh.deviation())))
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
        faults.push(format!("{} did not mesh closed, so faces may be missing", open.join(", ")));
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
        let names = names.iter().map(name).join(", ");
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
