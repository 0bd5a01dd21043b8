//! The traits of the public types. If this compiles, it has passed; the other files check what
//! the traits do.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;
use voxnest::{
    Approach, Bed, Bounds, Budget, Build, Curve, Error, Exported, Fault, Faults, Genetics, Handoff,
    Inputs, Inspector, Installed, Job, Kernel, Mesh, MeshError, Mode, Options, Outline,
    OutlineError, PackError, Packing, Part, PartOrder, Placement, Plate, Plates, Polyhedron,
    Printer, Project, Rates, ReadOptions, Reason, Removal, Report, Rotations, SavedWork,
    Separation, Settings, Side, Slicer, Stage, Strategy, Transform, Units, Unplaced, Verified,
    Volume, Watch,
};

macro_rules! implement {
    ([$($bound:tt)*]: $($type:ty),* $(,)?) => {
        const _: () = {
            const fn holds<T: $($bound)*>() {}
            $(holds::<$type>();)*
        };
    };
}

implement!([Clone + Debug + Send + Sync + 'static]:
    Approach, Bed, Bounds, Budget, Build, Curve, Error, Exported, Fault, Faults, Genetics, Handoff,
    Inputs, Installed, Job, Kernel, Mesh, MeshError, Mode, Options, Outline, OutlineError,
    PackError, Packing, Part, PartOrder, Placement, Plate, Plates, Polyhedron, Printer, Project,
    Rates, ReadOptions, Reason, Removal, Report<'static>, Rotations, SavedWork, Separation,
    Settings, Side, Slicer, Stage, Strategy, Transform, Units, Unplaced, Verified, Volume,
);
implement!([Send + Sync + 'static]: Inspector);
implement!([Copy]:
    Bed, Bounds, Budget, Kernel, Mode, PartOrder, Plates, Side, Slicer, Stage, Strategy, Transform,
    Units,
);
implement!([Default]:
    Build, Genetics, Inputs, Inspector, Kernel, Mode, Options, PartOrder, Rates, ReadOptions,
    SavedWork, Settings, Strategy,
);
implement!([PartialEq]:
    Approach, Bed, Bounds, Budget, Build, Curve, Mesh, MeshError, Outline, OutlineError, Placement,
    Printer, Rates, Reason, Removal, Rotations, Separation, Transform, Unplaced, Volume,
);
implement!([Eq]:
    Error, Installed, Kernel, Mode, PartOrder, Plates, ReadOptions, Side, Slicer, Stage, Strategy,
    Units,
);
implement!([Hash]: ReadOptions, Slicer, Units);
implement!([FromStr<Err = String>]: Rates, Rotations, Side, Units, Volume);
implement!([Display]: Reason, Rotations, Side, Slicer, Units, Volume);
implement!([std::error::Error]: Error, Fault, Faults, MeshError, OutlineError, PackError);
implement!([TryFrom<BTreeMap<String, f64>, Error = String> + Into<BTreeMap<String, f64>>]: Rates);
implement!([Watch]: ());
implement!([Send + Sync]: &dyn Watch);
