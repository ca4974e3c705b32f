//! The scan-line method (Wylie, Romney, Evans and Erdahl, 1967): visibility a line at a time.
//!
//! Along a scan line, the set of polygons that cover a point changes only where an edge crosses
//! the line. So the method keeps the crossing edges in order of x, walks them from the left, and
//! flips a polygon's flag at each. Where one flag is on, that polygon is seen with no depth test;
//! where several are, the nearest is. From one line to the next each crossing moves by a constant
//! step, so the list stays nearly sorted.
//!
//! With four samples, each of a pixel's samples lies on a scan line of its own.

use super::grid::SampleGrid;
use super::id::VisibilityId;
use crate::cpu::pipeline::{Pipeline, Shaded};
use crate::cpu::raster::{DepthPlane, Edge, Rect, Route, SUBPIXELS, Triangle, sample_offset};
use crate::frame::Samples;

/// An entry of the polygon table.
struct Polygon {
    plane: DepthPlane,
    id: VisibilityId,
    /// They tell which samples of a pixel it covers, and so where it is shaded.
    sides: [Edge; 3],
    is_cut_out: bool,
    /// The surface flag: the scan is between this polygon's two edges.
    is_inside: bool,
}

/// An entry of the edge table.
#[derive(Clone, Copy)]
struct ScanEdge {
    polygon: usize,
    /// The first scan line that it no longer crosses.
    end: i32,
    /// Its x on the current line is exactly `x / height` sub-pixels, and `x` grows by `step` a
    /// line.
    x: i64,
    step: i64,
    height: i64,
    /// The first pixel whose sample is at or right of the crossing.
    pixel: i32,
}

/// Scans a band of rows from the top down.
pub(crate) struct Scanner<'a> {
    pipeline: &'a Pipeline<'a>,
    samples: Samples,
    band: Rect,
    polygons: Vec<Polygon>,
    /// The edge table: for each scan line of the band, the edges that begin there.
    table: Vec<Vec<ScanEdge>>,
    /// The active edge list, in order of x.
    active: Vec<ScanEdge>,
    /// The polygons whose flag is on, in draw order.
    flagged: Vec<usize>,
    shaded: Shaded,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new<'t>(
        triangles: impl Iterator<Item = &'t Triangle>,
        band: Rect,
        pipeline: &'a Pipeline<'a>,
    ) -> Self {
        let samples = pipeline.frame.samples;
        let lines_per_row = samples.count() as i32;
        let spacing = SUBPIXELS / lines_per_row;
        let first_y = sample_offset(samples, 0)[1];
        let line_at_or_below = |y: i32| (y - first_y + spacing - 1).div_euclid(spacing);
        let lines = band.min[1] * lines_per_row..band.max[1] * lines_per_row;

        let mut polygons = Vec::new();
        let mut table = vec![Vec::new(); lines.len()];
        for triangle in triangles {
            for (a, b) in [(0, 1), (1, 2), (2, 0)] {
                let (top, bottom) = if triangle.y[a] < triangle.y[b] {
                    (a, b)
                } else {
                    (b, a)
                };
                // An edge owns its top end and not its bottom end, so a horizontal one crosses
                // nothing.
                let start = line_at_or_below(triangle.y[top]).max(lines.start);
                let end = line_at_or_below(triangle.y[bottom]);
                if start < end.min(lines.end) {
                    let width = i64::from(triangle.x[bottom] - triangle.x[top]);
                    let height = i64::from(triangle.y[bottom] - triangle.y[top]);
                    let x = i64::from(triangle.x[top]) * height
                        + i64::from(start * spacing + first_y - triangle.y[top]) * width;
                    let edge = ScanEdge {
                        polygon: polygons.len(),
                        end,
                        x,
                        step: width * i64::from(spacing),
                        height,
                        pixel: 0,
                    };
                    table[(start - lines.start) as usize].push(edge);
                }
            }
            let plane = triangle.depth_plane();
            let is_cut_out = triangle.route == Route::CutOut;
            polygons.push(Polygon {
                plane,
                id: triangle.id,
                sides: triangle.edges(),
                is_cut_out,
                is_inside: false,
            });
        }
        Self {
            pipeline,
            samples,
            band,
            polygons,
            table,
            active: Vec::new(),
            flagged: Vec::new(),
            shaded: Shaded::default(),
        }
    }

    /// Finds what the samples of row `y` see. Rows must be taken in order.
    pub(crate) fn scan_row(&mut self, y: i32, grid: &mut SampleGrid) {
        for sample in 0..self.samples.count() {
            self.advance(y, sample);
            let mut x = 0;
            for index in 0..self.active.len() {
                let edge = self.active[index];
                for x in x..edge.pixel {
                    grid.set(grid.pixel(x, y), sample, 0.0, self.visible(x, y, sample));
                }
                x = edge.pixel;
                self.toggle(edge.polygon);
            }
        }
    }

    /// Brings the active edge list to the scan line of `sample` in row `y`.
    fn advance(&mut self, y: i32, sample: usize) {
        let lines_per_row = self.samples.count() as i32;
        let line = y * lines_per_row + sample as i32;
        self.active.retain(|edge| edge.end > line);
        self.active.iter_mut().for_each(|edge| edge.x += edge.step);
        self.active
            .append(&mut self.table[(line - self.band.min[1] * lines_per_row) as usize]);
        let offset = i64::from(sample_offset(self.samples, sample)[0]);
        for edge in &mut self.active {
            let pixel =
                -(offset * edge.height - edge.x).div_euclid(edge.height * i64::from(SUBPIXELS));
            edge.pixel = pixel.clamp(0, i64::from(self.band.max[0])) as i32;
        }
        // The list is nearly in order from the line before, which this sort makes use of.
        self.active.sort_by_key(|edge| edge.pixel);
    }

    fn toggle(&mut self, polygon: usize) {
        let place = self.flagged.partition_point(|&other| other < polygon);
        let flag = &mut self.polygons[polygon].is_inside;
        *flag = !*flag;
        if *flag {
            self.flagged.insert(place, polygon);
        } else {
            self.flagged.remove(place);
        }
    }

    /// Depth is worked out only where several flags are on, and there at every sample, since
    /// surfaces may cut through each other between two edges.
    fn visible(&mut self, x: i32, y: i32, sample: usize) -> VisibilityId {
        let [dx, dy] = sample_offset(self.samples, sample);
        let mut nearest = 0.0;
        let mut seen = None;
        for index in 0..self.flagged.len() {
            let polygon = self.flagged[index];
            let plane = &self.polygons[polygon].plane;
            let depth = if self.flagged.len() == 1 {
                1.0
            } else {
                plane.at(x * SUBPIXELS + dx, y * SUBPIXELS + dy)
            };
            if depth > nearest && !self.is_cut(polygon, x, y) {
                nearest = depth;
                seen = Some(polygon);
            }
        }
        seen.map_or(VisibilityId::NONE, |polygon| self.id(polygon, x, y))
    }

    fn is_cut(&mut self, polygon: usize, x: i32, y: i32) -> bool {
        self.polygons[polygon].is_cut_out && {
            self.pipeline.opacity(
                &[self
                    .id(polygon, x, y)
                    .shading_point(x as u32, y as u32, self.samples)],
                &mut self.shaded,
            );
            self.shaded.is_cut(0)
        }
    }

    fn id(&self, polygon: usize, x: i32, y: i32) -> VisibilityId {
        let Polygon { id, sides, .. } = self.polygons[polygon];
        let covers = |sample: usize| {
            let [dx, dy] = sample_offset(self.samples, sample);
            u8::from(
                sides
                    .iter()
                    .all(|side| side.at(x * SUBPIXELS + dx, y * SUBPIXELS + dy) >= 0),
            ) << sample
        };
        if self.samples == Samples::One {
            id
        } else {
            id.covering((0..4).map(covers).sum())
        }
    }
}
