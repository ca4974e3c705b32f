//! Drawing and judging.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lambent::{Backend, Comparison, Output};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{Image, handed_over};
use crate::errors::{InputError, internal, json, raised};
use crate::pool::run;
use crate::scene::Scene;

/// For one thread at a time.
#[pyclass(frozen)]
pub(crate) struct Renderer {
    /// `None` while it works, and for good if that work was interrupted.
    idle: Mutex<Option<lambent::Renderer>>,
    process: u32,
}

/// A comparison's JSON, its line of text, the expected picture and the difference.
type Verdict<'py> = (String, String, Bound<'py, PyAny>, Bound<'py, PyAny>);

#[pymethods]
impl Renderer {
    #[new]
    fn new(py: Python<'_>, backend: &str, adapter: Option<String>) -> PyResult<Self> {
        let backend: Backend = parsed("backend", backend)?;
        let renderer = run(py, move || match adapter {
            Some(name) => lambent::Renderer::with_adapter(&name),
            None => lambent::Renderer::new(backend),
        })?;
        Ok(Self {
            idle: Mutex::new(Some(renderer)),
            process: std::process::id(),
        })
    }

    fn is_idle(&self) -> bool {
        self.idle().is_some()
    }

    fn has_adapter(&self) -> bool {
        self.idle()
            .as_ref()
            .is_some_and(|it| it.adapter().is_some())
    }

    fn describe(&self, py: Python<'_>) -> PyResult<String> {
        self.lend(py, |renderer| Ok(renderer.to_string()))
    }

    /// Returns the arrays by name, the matrices as JSON, and why nothing is seen if that is so.
    fn render<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        outputs: Vec<String>,
    ) -> PyResult<(Bound<'py, PyDict>, String, Option<String>)> {
        let wanted = outputs.iter().map(|name| parsed("outputs", name));
        let wanted = wanted.collect::<PyResult<Vec<Output>>>()?;
        let scene = scene.0.clone();
        let (why_blank, outputs) = self.lend(py, move |renderer| {
            let outputs = renderer.render_outputs(&scene, &wanted)?;
            Ok((scene.why_blank(&outputs), outputs))
        })?;
        let size = outputs.matrices.size;
        let arrays = PyDict::new(py);
        if let Some(color) = outputs.color {
            arrays.set_item(
                Output::Color.name(),
                handed_over(py, color.into_rgba(), size)?,
            )?;
        }
        let normals = outputs.normals.map(Vec::into_flattened);
        for (output, values) in [(Output::Depth, outputs.depth), (Output::Normals, normals)] {
            if let Some(values) = values {
                arrays.set_item(output.name(), handed_over(py, values, size)?)?;
            }
        }
        for (output, ids) in [
            (Output::ObjectIds, outputs.object_ids),
            (Output::TriangleIds, outputs.triangle_ids),
        ] {
            if let Some(ids) = ids {
                arrays.set_item(output.name(), handed_over(py, ids, size)?)?;
            }
        }
        Ok((arrays, json(&outputs.matrices)?, why_blank))
    }

    /// Returns its JSON and its text.
    fn probe(&self, py: Python<'_>, scene: &Scene, pixel: [u32; 2]) -> PyResult<(String, String)> {
        let scene = scene.0.clone();
        let probe = self.lend(py, move |renderer| renderer.probe(&scene, pixel))?;
        Ok((json(&probe)?, probe.to_string()))
    }

    /// Judges `image`, or else the adapter's own picture.
    fn compare<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        image: Option<&Image>,
    ) -> PyResult<Verdict<'py>> {
        let scene = scene.0.clone();
        let image = image.map(|image| image.0.clone());
        self.judge(py, move |renderer| match image {
            Some(image) => Comparison::new(&scene, &image),
            None => renderer.compare(&scene),
        })
    }

    fn check_golden<'py>(
        &self,
        py: Python<'py>,
        scene: &Scene,
        golden: PathBuf,
    ) -> PyResult<Verdict<'py>> {
        let scene = scene.0.clone();
        self.judge(py, move |renderer| renderer.check_golden(&scene, golden))
    }
}

impl Renderer {
    /// It is locked only under the GIL.
    fn idle(&self) -> MutexGuard<'_, Option<lambent::Renderer>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn lend<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lambent::Renderer) -> lambent::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let renderer = self.idle().take();
        let mut renderer = renderer.ok_or_else(|| internal("the renderer is in use"))?;
        let (outcome, renderer) = run(py, move || Ok((work(&mut renderer), renderer)))?;
        *self.idle() = Some(renderer);
        outcome.map_err(raised)
    }

    fn judge<'py>(
        &self,
        py: Python<'py>,
        compare: impl FnOnce(&mut lambent::Renderer) -> lambent::Result<Comparison> + Send + 'static,
    ) -> PyResult<Verdict<'py>> {
        // The text names the likely mistake, which takes many pictures to find.
        let (figures, text, pictures) = self.lend(py, |renderer| {
            let verdict = compare(renderer)?;
            let pictures = [verdict.expected().clone(), verdict.difference()];
            Ok((json(&verdict), verdict.to_string(), pictures))
        })?;
        let [expected, difference] = pictures.map(|picture| {
            let size = [picture.width(), picture.height()];
            handed_over(py, picture.into_rgba(), size).map(Bound::into_any)
        });
        Ok((figures?, text, expected?, difference?))
    }
}

/// In a forked child, closing the parent's device would wait for a driver's threads.
impl Drop for Renderer {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(self.idle().take());
        }
    }
}

fn parsed<T: std::str::FromStr<Err = String>>(key: &str, word: &str) -> PyResult<T> {
    word.parse()
        .map_err(|why| InputError::new_err(format!("{key}: {why}")))
}
