use super::{Mesh, MeshError, edges};

impl Mesh {
    /// A polygon raised from Z = 0 to `thickness`. The first ring is the outline and the others
    /// are its holes; each may run either way round.
    pub fn prism(rings: &[Vec<[f64; 2]>], thickness: f64) -> Result<Self, MeshError> {
        let mut points: Vec<[f64; 2]> = Vec::new();
        let mut starts = Vec::new();
        let mut walls = Vec::new();
        for (index, ring) in rings.iter().enumerate().filter(|(_, ring)| ring.len() >= 3) {
            let start = points.len();
            starts.push(start);
            // Rounded first, so that the triangulation holds for the stored coordinates.
            points.extend(ring.iter().map(|point| point.map(|value| f64::from(value as f32))));
            let twice_area: f64 = edges(ring).map(|[a, b]| (a[0] - b[0]) * (a[1] + b[1])).sum();
            if (twice_area > 0.) != (index == 0) {
                points[start..].reverse();
            }
            walls.extend((0..ring.len()).map(|i| (start + i, start + (i + 1) % ring.len())));
        }
        if !points.as_flattened().iter().all(|value| value.is_finite()) {
            return Err(MeshError::NotFinite { triangle: 0 });
        }
        let holes = starts.get(1..).ok_or(MeshError::Empty)?;
        let lid = earcutr::earcut(points.as_flattened(), holes, 2).map_err(|_| MeshError::Empty)?;
        let low = |i: usize| [points[i][0] as f32, points[i][1] as f32, 0.];
        let high = |i: usize| [points[i][0] as f32, points[i][1] as f32, thickness as f32];
        let mut soup = Vec::new();
        for &[a, b, c] in lid.as_chunks().0 {
            soup.extend([[a, b, c].map(high), [a, c, b].map(low)]);
        }
        for (a, b) in walls {
            soup.extend([[low(a), low(b), high(b)], [low(a), high(b), high(a)]]);
        }
        Self::from_triangles(soup)
    }
}
