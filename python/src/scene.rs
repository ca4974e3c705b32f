//! Loading a scene, and what can be asked of one without drawing it.

use std::path::PathBuf;
use std::sync::Arc;

use lambent::Override;
use pyo3::prelude::*;

use crate::arrays::{Environment, Mesh, Texture};
use crate::errors::{json, raised};
use crate::pool::run;

#[pyclass]
pub(crate) struct Loader(lambent::Loader);

#[pymethods]
impl Loader {
    #[new]
    fn new() -> Self {
        Self(lambent::Loader::new())
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn add_input(&mut self, py: Python<'_>, path: PathBuf) -> PyResult<(usize, usize)> {
        let objects = self.lend(py, |loader| loader.add_input(path))?;
        Ok((objects.start, objects.end))
    }

    fn add_mesh(&mut self, mesh: &Mesh) -> usize {
        self.0.add_arrays(mesh.0.clone())
    }

    fn set(&mut self, key: &str, value: &str) -> PyResult<()> {
        self.0.set(&Override::new(key, value)).map_err(raised)
    }

    fn set_texture(&mut self, key: &str, texture: &Texture) -> PyResult<()> {
        self.0.set_texture(key, texture.0.clone()).map_err(raised)
    }

    fn set_environment(&mut self, environment: &Environment) -> PyResult<()> {
        self.0
            .set_environment(environment.0.clone())
            .map_err(raised)
    }

    fn set_default_size(&mut self, size: [u32; 2]) {
        self.0.set_default_size(size);
    }

    fn load(&mut self, py: Python<'_>) -> PyResult<Scene> {
        self.lend(py, |loader| loader.load().map(|scene| Scene(scene.into())))
    }
}

impl Loader {
    /// After an error it is empty, and Python drops it.
    fn lend<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut lambent::Loader) -> lambent::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let mut loader = std::mem::take(&mut self.0);
        let result;
        (result, self.0) = run(py, move || Ok((work(&mut loader)?, loader)))?;
        Ok(result)
    }
}

#[pyclass(frozen)]
pub(crate) struct Scene(pub(crate) Arc<lambent::Scene>);

#[pymethods]
impl Scene {
    fn object_count(&self) -> usize {
        self.0.objects.len()
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let scene = self.0.clone();
        run(py, move || {
            let omissions = scene.omissions();
            let all = scene.warnings().into_iter().chain(&omissions);
            Ok(all.map(ToString::to_string).collect())
        })
    }

    fn info(&self, py: Python<'_>) -> PyResult<String> {
        let scene = self.0.clone();
        json(&run(py, move || Ok(scene.info()))?)
    }

    fn matrices(&self, py: Python<'_>) -> PyResult<String> {
        let scene = self.0.clone();
        json(&run(py, move || scene.matrices())?)
    }
}
