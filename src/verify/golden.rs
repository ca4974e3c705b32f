//! Golden pictures: a scene is drawn and checked against a PNG that was approved earlier.

use std::path::Path;

use super::{Author, Comparison};
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;

/// What is left beside a golden that fails, in place of its `png`.
const EVIDENCE: [&str; 3] = ["expected.png", "actual.png", "difference.png"];

/// Compares `actual` with the picture at `golden`, and leaves the evidence beside it if that fails.
pub(crate) fn check(scene: &Scene, actual: &Image, golden: &Path) -> Result<Comparison> {
    let evidence = EVIDENCE.map(|ending| golden.with_extension(ending));
    // It may not be there, and if it cannot be removed, writing it will say why.
    evidence
        .iter()
        .for_each(|path| drop(std::fs::remove_file(path)));
    let expected = match Image::open(golden) {
        // A golden with no alpha is opaque.
        Ok(expected) if expected.size() == actual.size() => {
            Ok(Image::from_pixels(expected.size(), expected.pixels))
        }
        Ok(other) => Err(Error::input(
            golden,
            format!(
                "it is {}x{}, but the scene is {}x{}",
                other.width(),
                other.height(),
                actual.width(),
                actual.height()
            ),
        )),
        Err(_) if !golden.exists() => Err(Error::input(
            golden,
            "there is no golden picture; look at the actual one, then bless it",
        )),
        Err(error) => Err(error),
    };
    let expected = expected.or_else(|error| actual.save(&evidence[1]).and(Err(error)))?;
    let comparison = Comparison::between(scene, Some(&expected), actual, Author::Anyone)?;
    if !comparison.passed() {
        [&expected, actual, &comparison.difference()]
            .iter()
            .zip(evidence)
            .try_for_each(|(image, path)| image.save(path))?;
    }
    Ok(comparison)
}

/// Makes `actual` the golden, unless the old one passes: so a change of driver changes no file.
/// Returns whether it was written.
pub(crate) fn bless(scene: &Scene, actual: &Image, golden: &Path) -> Result<bool> {
    if check(scene, actual, golden).is_ok_and(|comparison| comparison.passed()) {
        return Ok(false);
    }
    EVIDENCE
        .iter()
        .for_each(|ending| drop(std::fs::remove_file(golden.with_extension(ending))));
    write_atomically(golden, &actual.encode(png::Compression::High)?).map(|()| true)
}

impl Renderer {
    /// For tests: draws `scene` and checks it against the PNG at `golden`, which any back end or
    /// driver may have made. With `LAMBENT_BLESS=1` in the environment, it writes that file
    /// instead.
    ///
    /// ```
    /// use lambent::{Backend, Renderer, Scene};
    ///
    /// let mut scene = Scene::open("sphere")?;
    /// scene.render.size = [128, 96];
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let golden = folder.path().join("sphere.png");
    /// # Renderer::new(Backend::Cpu)?.render(&scene)?.save(&golden)?;
    /// Renderer::new(Backend::Auto)?.assert_golden(&scene, golden);
    /// # Ok::<(), lambent::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the golden is missing or a pixel is wrong. `NAME.expected.png`, `NAME.actual.png` and
    /// `NAME.difference.png` are then left beside it.
    #[track_caller]
    pub fn assert_golden(&mut self, scene: &Scene, golden: impl AsRef<Path>) {
        let golden = golden.as_ref();
        match self.check_golden(scene, golden) {
            Ok(comparison) if comparison.passed() => {}
            Ok(comparison) => panic!("{}: {comparison}; drawn by {self}", golden.display()),
            Err(error) => panic!("{error}"),
        }
    }

    /// As [`Renderer::assert_golden`], but it returns the verdict. A golden that is missing, or of
    /// another size, is an error.
    pub fn check_golden(&mut self, scene: &Scene, golden: impl AsRef<Path>) -> Result<Comparison> {
        let actual = self.render(scene)?;
        if std::env::var_os("LAMBENT_BLESS").is_some_and(|value| value == "1") {
            bless(scene, &actual, golden.as_ref())?;
        }
        check(scene, &actual, golden.as_ref())
    }
}
