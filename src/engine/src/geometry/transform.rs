use super::{Mat3, Vec3};

/// A rotation followed by a translation. It never scales or mirrors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub(crate) rotation: Mat3,
    pub(crate) shift: Vec3,
}

impl Transform {
    /// Leaves every point where it is.
    pub const IDENTITY: Self = Self { rotation: Mat3::IDENTITY, shift: Vec3::ZERO };

    /// A pure translation.
    pub fn translation(shift: [f64; 3]) -> Self {
        Self { rotation: Mat3::IDENTITY, shift: shift.into() }
    }

    /// Turns by `[a, b, c]` degrees about the fixed X, Y and Z axes in turn: Rz(c)·Ry(b)·Rx(a).
    /// Quarter turns are exact.
    pub fn rotation(degrees: [f64; 3]) -> Self {
        let [(sa, ca), (sb, cb), (sc, cc)] = degrees.map(sin_cos_degrees);
        let x = Mat3::from_cols_array(&[1., 0., 0., 0., ca, sa, 0., -sa, ca]);
        let y = Mat3::from_cols_array(&[cb, 0., -sb, 0., 1., 0., sb, 0., cb]);
        let z = Mat3::from_cols_array(&[cc, sc, 0., -sc, cc, 0., 0., 0., 1.]);
        Self::turned(z * y * x)
    }

    /// From the first three rows of a 4×4 matrix; `None` if it scales, shears or mirrors.
    pub fn from_rows(rows: [[f64; 4]; 3]) -> Option<Self> {
        let column = |i: usize| Vec3::new(rows[0][i], rows[1][i], rows[2][i]);
        let rotation = Mat3::from_cols(column(0), column(1), column(2));
        let shift = column(3);
        let rigid = (rotation * rotation.transpose()).abs_diff_eq(Mat3::IDENTITY, 1e-5);
        (rigid && rotation.determinant() > 0. && shift.is_finite())
            .then_some(Self { rotation, shift })
    }

    /// The row-major 4×4 matrix.
    pub fn rows(&self) -> [[f64; 4]; 4] {
        // Adding zero turns −0 into 0, which would otherwise show in files.
        let row = |i: usize| {
            let row = self.rotation.row(i);
            [row.x, row.y, row.z, self.shift[i]].map(|value| value + 0.)
        };
        [row(0), row(1), row(2), [0., 0., 0., 1.]]
    }

    /// The angles that [`Transform::rotation`] turns into this rotation.
    pub fn angles(&self) -> [f64; 3] {
        let m = self.rows();
        let level = m[0][0].hypot(m[1][0]);
        let b = (-m[2][0]).atan2(level);
        let (a, c) = if level > 1e-9 {
            (m[2][1].atan2(m[2][2]), m[1][0].atan2(m[0][0]))
        } else {
            (0., (0. - m[0][1]).atan2(m[1][1]))
        };
        [a, b, c].map(|angle| (angle.to_degrees() * 1e6).round() / 1e6 + 0.)
    }

    /// Where a point ends up.
    pub fn apply(&self, point: [f64; 3]) -> [f64; 3] {
        self.point(point.into()).to_array()
    }

    /// This motion, followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        Self { rotation: next.rotation * self.rotation, shift: next.point(self.shift) }
    }

    /// The motion that undoes this one.
    pub fn inverse(&self) -> Self {
        let rotation = self.rotation.inverse();
        Self { rotation, shift: -(rotation * self.shift) }
    }

    pub(crate) fn turned(rotation: Mat3) -> Self {
        Self { rotation, shift: Vec3::ZERO }
    }

    #[inline(always)]
    pub(crate) fn face(&self, [a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
        [self.point(a), self.point(b), self.point(c)]
    }

    #[inline(always)]
    pub(crate) fn point(&self, point: Vec3) -> Vec3 {
        self.rotation * point + self.shift
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.rotation.is_finite() && self.shift.is_finite()
    }

    /// Whether the rotation only permutes and reverses the axes.
    pub(crate) fn is_square(&self) -> bool {
        self.rotation.to_cols_array().iter().all(|v| *v == 0. || v.abs() == 1.)
    }
}

fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let quarters = degrees.rem_euclid(360.) / 90.;
    if quarters.fract() == 0. {
        [(0., 1.), (1., 0.), (0., -1.), (-1., 0.)][quarters as usize % 4]
    } else {
        degrees.to_radians().sin_cos()
    }
}
