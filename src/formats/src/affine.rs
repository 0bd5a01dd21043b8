//! The maps that 3MF and STEP files place their objects with.

use voxnest_engine::Transform;

/// The first three rows of a 4×4 matrix. Unlike the engine's transforms, it may scale and mirror.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine(pub [[f64; 4]; 3]);

impl Affine {
    pub const IDENTITY: Self = Self([[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.]]);

    /// Reads 3MF's twelve numbers, which run column by column, with the shift in `unit` mm.
    pub fn parse(text: &str, unit: f64) -> Option<Self> {
        let number = |word| crate::text::number(word).filter(|value: &f64| value.is_finite());
        let numbers: Vec<f64> = text.split_whitespace().map(number).collect::<Option<_>>()?;
        Some(Self::from_numbers(numbers.try_into().ok()?, unit))
    }

    pub fn from_numbers(m: [f64; 12], unit: f64) -> Self {
        Self([0, 1, 2].map(|row| [m[row], m[3 + row], m[6 + row], m[9 + row] * unit]))
    }

    /// In 3MF's order.
    pub fn numbers(self) -> impl Iterator<Item = f64> {
        (0..12).map(move |i| self.0[i % 3][i / 3])
    }

    /// With its shift in `unit` mm.
    pub fn in_units_of(self, unit: f64) -> Self {
        Self(self.0.map(|[a, b, c, shift]| [a, b, c, shift / unit]))
    }

    pub fn translation([x, y, z]: [f64; 3]) -> Self {
        Self([[1., 0., 0., x], [0., 1., 0., y], [0., 0., 1., z]])
    }

    /// To a millionth, so that a trip there and back compares as equal.
    pub fn rounded(&self) -> [[i64; 4]; 3] {
        self.0.map(|row| row.map(|value| (value * 1e6).round() as i64))
    }

    pub fn apply(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        self.0.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3])
    }

    /// This map, followed by `next`.
    pub fn then(&self, next: &Self) -> Self {
        Self(next.0.map(|row| {
            let mut product = [0, 1, 2, 3].map(|j| (0..3).map(|k| row[k] * self.0[k][j]).sum());
            product[3] += row[3];
            product
        }))
    }

    pub fn mirrors(&self) -> bool {
        let [a, b, c] = self.0;
        let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
        a[0] * minor(1, 2) - a[1] * minor(0, 2) + a[2] * minor(0, 1) < 0.
    }

    pub fn shift(&self) -> [f64; 3] {
        self.0.map(|row| row[3])
    }

    pub fn without_shift(&self) -> Self {
        Self(self.0.map(|[a, b, c, _]| [a, b, c, 0.]))
    }

    pub fn bits(&self) -> [[u64; 4]; 3] {
        self.0.map(|row| row.map(|value| (value + 0.).to_bits()))
    }
}

impl From<Transform> for Affine {
    fn from(transform: Transform) -> Self {
        let [x, y, z, _] = transform.rows();
        Self([x, y, z])
    }
}
