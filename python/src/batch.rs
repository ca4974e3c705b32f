//! The steps of a batch.

use std::ffi::OsString;
use std::path::PathBuf;

use lambent::Override;
use pyo3::prelude::*;

use crate::pool::run;
use crate::renderer::Renderer;

/// Each input with its picture's name, and the warnings.
type Plan = (Vec<(OsString, OsString)>, Vec<String>);

#[pyclass(frozen)]
pub(crate) struct Batch(lambent::Batch);

#[pymethods]
impl Batch {
    #[new]
    fn new(py: Python<'_>, keys: Vec<(String, String)>) -> PyResult<Self> {
        let overrides = keys
            .into_iter()
            .map(|(key, value)| Override::new(key, value));
        run(py, || lambent::Batch::new(overrides.collect())).map(Self)
    }

    #[staticmethod]
    fn plan(py: Python<'_>, inputs: Vec<PathBuf>) -> PyResult<Plan> {
        run(py, move || {
            let mut warnings = Vec::new();
            let names = lambent::Batch::plan(&inputs, |it| warnings.push(it.to_string()))?;
            let names = names
                .into_iter()
                .map(|(input, name)| (input.into(), name.into()));
            Ok((names.collect(), warnings))
        })
    }

    fn is_finished(&self, py: Python<'_>, input: PathBuf, picture: PathBuf) -> PyResult<bool> {
        let batch = self.0.clone();
        run(py, move || Ok(batch.is_finished(&input, &picture)))
    }

    fn draw(
        &self,
        py: Python<'_>,
        input: PathBuf,
        picture: PathBuf,
        renderer: &Renderer,
    ) -> PyResult<Vec<String>> {
        let batch = self.0.clone();
        renderer.lend(py, move |renderer| batch.draw(&input, &picture, renderer))
    }
}
