//! NumPy's arrays as meshes, textures and pictures. They arrive in C order, with their shapes checked.

use std::path::PathBuf;
use std::sync::Arc;

use lambent::{EnvironmentMap, MeshArrays};
use numpy::{
    Element, PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::errors::raised;
use crate::pool::run;

fn rows<T: Element + Copy, const N: usize>(
    array: Option<PyReadonlyArray2<'_, T>>,
) -> PyResult<Vec<[T; N]>> {
    array.map_or(Ok(Vec::new()), |it| {
        Ok(it.as_slice()?.as_chunks().0.to_vec())
    })
}

/// The width and the height. A side that is too long for them is past every limit.
fn size_of(shape: &[usize]) -> [u32; 2] {
    [shape[1], shape[0]].map(|side| u32::try_from(side).unwrap_or(u32::MAX))
}

/// Hands `values` over without a copy, in the shape (height, width, channels).
pub(crate) fn handed_over<T: Element>(
    py: Python<'_>,
    values: Vec<T>,
    [width, height]: [u32; 2],
) -> PyResult<Bound<'_, PyArray3<T>>> {
    let [width, height] = [width as usize, height as usize];
    let channels = values.len() / (width * height);
    PyArray1::from_vec(py, values).reshape([height, width, channels])
}

#[pyclass(frozen)]
pub(crate) struct Mesh(pub(crate) Arc<MeshArrays>);

#[pymethods]
impl Mesh {
    #[new]
    #[pyo3(signature = (*, vertices, faces, lines, points, normals, uvs, colors, has_display_colors))]
    #[allow(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        vertices: PyReadonlyArray2<'_, f64>,
        faces: Option<PyReadonlyArray2<'_, u32>>,
        lines: Option<PyReadonlyArray2<'_, u32>>,
        points: Option<PyReadonlyArray2<'_, u32>>,
        normals: Option<PyReadonlyArray2<'_, f32>>,
        uvs: Option<PyReadonlyArray2<'_, f32>>,
        colors: Option<PyReadonlyArray2<'_, f32>>,
        has_display_colors: bool,
    ) -> PyResult<Self> {
        let mut arrays = MeshArrays::new(rows(Some(vertices))?, rows(faces)?);
        arrays.lines = rows(lines)?;
        arrays.points = rows::<_, 1>(points)?.into_flattened();
        arrays.normals = rows(normals)?;
        arrays.uvs = rows(uvs)?;
        let colors = rows(colors)?.into_iter();
        (arrays.colors, arrays.alphas) = colors.map(|[r, g, b, a]| ([r, g, b], a)).unzip();
        arrays.has_display_colors = has_display_colors;
        Ok(Self(Arc::new(arrays)))
    }
}

#[pyclass(frozen)]
pub(crate) struct Texture(pub(crate) lambent::Texture);

#[pymethods]
impl Texture {
    #[new]
    fn new(rgba: PyReadonlyArray3<'_, u8>) -> PyResult<Self> {
        let [width, height] = size_of(rgba.shape());
        let texture = lambent::Texture::from_rgba(width, height, rgba.as_slice()?);
        texture.map(Self).map_err(raised)
    }
}

#[pyclass(frozen)]
pub(crate) struct Environment(pub(crate) EnvironmentMap);

#[pymethods]
impl Environment {
    #[new]
    fn new(py: Python<'_>, rgb: PyReadonlyArray3<'_, f32>) -> PyResult<Self> {
        let [width, height] = size_of(rgb.shape());
        let rgb = rgb.as_slice()?.to_vec();
        run(py, move || EnvironmentMap::from_rgb(width, height, &rgb)).map(Self)
    }
}

#[pyclass(frozen)]
pub(crate) struct Image(pub(crate) Arc<lambent::Image>);

#[pymethods]
impl Image {
    #[new]
    #[pyo3(signature = (rgba, *, has_alpha = true))]
    fn new(rgba: PyReadonlyArray3<'_, u8>, has_alpha: bool) -> PyResult<Self> {
        let [width, height] = size_of(rgba.shape());
        let mut image =
            lambent::Image::from_rgba(width, height, rgba.as_slice()?).map_err(raised)?;
        if !has_alpha {
            image.drop_alpha();
        }
        Ok(Self(image.into()))
    }

    #[staticmethod]
    fn open_to_judge(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        run(py, || lambent::Image::open_to_judge(path)).map(|image| Self(image.into()))
    }

    fn size(&self) -> (u32, u32) {
        (self.0.width(), self.0.height())
    }

    fn to_png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let image = self.0.clone();
        run(py, move || image.to_png())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let image = self.0.clone();
        run(py, move || image.save(path))
    }
}

#[pyfunction]
pub(crate) fn save_depth_png(
    py: Python<'_>,
    path: PathBuf,
    depths: PyReadonlyArray2<'_, f32>,
    scale: f64,
) -> PyResult<()> {
    let size = size_of(depths.shape());
    let depths = depths.as_slice()?.to_vec();
    run(py, move || {
        lambent::save_depth_png(path, size, &depths, scale)
    })
}
