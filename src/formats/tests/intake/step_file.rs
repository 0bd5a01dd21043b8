//! Small STEP files, written without the code under test.

use std::fmt::Write;

pub const MILLIMETRE: &str = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))";
pub const METRE: &str = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.))";

/// Each method that adds an entity returns its name, such as `#7`.
#[derive(Default)]
pub struct StepFile {
    data: String,
    count: usize,
    context: String,
    application: String,
}

pub struct Product {
    definition: String,
    shape: String,
    origin: String,
}

impl StepFile {
    pub fn new(length_unit: &str) -> Self {
        let mut file = Self::default();
        let length = file.add(length_unit);
        let angle = file.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
        file.context = file.add(&format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle})) \
             REPRESENTATION_CONTEXT('',''))"
        ));
        file.application = file.add("APPLICATION_CONTEXT('design')");
        file
    }

    pub fn text(&self) -> String {
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
             FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;\n\
             DATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.data
        )
    }

    /// A can, or without its lid a cup.
    pub fn cylinder(&mut self, radius: f64, height: f64, has_lid: bool) -> String {
        let [bottom, top] = [0., height].map(|z| self.axes([0., 0., z]));
        let rims = [(&bottom, 0.), (&top, height)].map(|(axes, z)| {
            let circle = self.add(&format!("CIRCLE('',{axes},{radius:?})"));
            let point = self.point([radius, 0., z]);
            let vertex = self.add(&format!("VERTEX_POINT('',{point})"));
            self.add(&format!("EDGE_CURVE('',{vertex},{vertex},{circle},.T.)"))
        });
        let wall = format!("CYLINDRICAL_SURFACE('',{bottom},{radius:?})");
        let mut faces = vec![
            self.face(&wall, &[(&rims[0], 'T'), (&rims[1], 'F')], 'T'),
            self.face(&format!("PLANE('',{bottom})"), &[(&rims[0], 'F')], 'F'),
        ];
        if has_lid {
            faces.push(self.face(&format!("PLANE('',{top})"), &[(&rims[1], 'T')], 'T'));
        }
        let shell = self.add(&format!("CLOSED_SHELL('',({}))", faces.join(",")));
        self.add(&format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    /// An assembly, if it has no solid.
    pub fn product(&mut self, name: &str, solid: Option<String>) -> Product {
        let application = self.application.clone();
        let field = self.add(&format!("PRODUCT_CONTEXT('',{application},'mechanical')"));
        let product = self.add(&format!("PRODUCT('{name}','{name}','',({field}))"));
        let version = self.add(&format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let stage = self
            .add(&format!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"));
        let definition = self.add(&format!("PRODUCT_DEFINITION('design','',{version},{stage})"));
        let property = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        let origin = self.axes([0.; 3]);
        let context = &self.context;
        let shape = self.add(&match solid {
            Some(solid) => {
                format!("ADVANCED_BREP_SHAPE_REPRESENTATION('',({origin},{solid}),{context})")
            }
            None => format!("SHAPE_REPRESENTATION('',({origin}),{context})"),
        });
        self.add(&format!("SHAPE_DEFINITION_REPRESENTATION({property},{shape})"));
        Product { definition, shape, origin }
    }

    pub fn place(&mut self, part: &Product, whole: &Product, at: [f64; 3]) {
        let target = self.axes(at);
        let motion =
            self.add(&format!("ITEM_DEFINED_TRANSFORMATION('','',{},{target})", part.origin));
        let relation = self.add(&format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{}) \
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion}) \
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            part.shape, whole.shape
        ));
        let usage = self.add(&format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)",
            whole.definition, part.definition
        ));
        let property = self.add(&format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"));
        self.add(&format!("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{property})"));
    }

    fn add(&mut self, entity: &str) -> String {
        self.count += 1;
        writeln!(self.data, "#{}={entity};", self.count).unwrap();
        format!("#{}", self.count)
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> String {
        self.add(&format!("CARTESIAN_POINT('',({x:?},{y:?},{z:?}))"))
    }

    fn axes(&mut self, origin: [f64; 3]) -> String {
        let origin = self.point(origin);
        let up = self.add("DIRECTION('',(0.,0.,1.))");
        let right = self.add("DIRECTION('',(1.,0.,0.))");
        self.add(&format!("AXIS2_PLACEMENT_3D('',{origin},{up},{right})"))
    }

    fn face(&mut self, surface: &str, rims: &[(&String, char)], sense: char) -> String {
        let surface = self.add(surface);
        let mut bounds = Vec::new();
        for (edge, sense) in rims {
            let edge = self.add(&format!("ORIENTED_EDGE('',*,*,{edge},.{sense}.)"));
            let ring = self.add(&format!("EDGE_LOOP('',({edge}))"));
            bounds.push(self.add(&format!("FACE_BOUND('',{ring},.T.)")));
        }
        self.add(&format!("ADVANCED_FACE('',({}),{surface},.{sense}.)", bounds.join(",")))
    }
}
