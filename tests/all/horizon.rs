//! Triangles seen edge on. The horizon of their plane then passes between a pixel's centre and its
//! samples, or between the pixels that derivatives are taken from.

use lambent::{Lighting, Scene};

use crate::support::{BOTH, pixels, render, scene};

const SLAB: &str = "shape = 'box', scale = [2000, 100, 2000], translate = [0, -100, 0]";

/// A floor that ends a twentieth of a pixel below the horizon, which has this `slope`. It is lit
/// from straight above, so all of it is 0.8, and so is the background.
fn floor(render_keys: &str, slope: f64, object_keys: &str) -> Scene {
    scene(&format!(
        "render = {{ size = [64, 48], lighting = 'lambert', transfer = 'linear', ambient = 0, background = 0.8, {render_keys} }}
         camera = {{ eye = [0, 1, 0], target = [0, 1, -1], up = [{slope}, 1, 0], near = 0.5 }}
         light = [{{ direction = [0, -1, 0] }}]
         object = [{{ material.diffuse = 0.8, {object_keys} }}]"
    ))
}

#[track_caller]
fn assert_evenly_lit(mut scene: Scene) {
    for backend in BOTH {
        let image = render(&scene, backend);
        let specks = pixels(&image).iter().filter(|pixel| pixel[0] != 204);
        assert_eq!(specks.count(), 0, "{backend}");
    }
    // The floor is there: with its light turned off, it is dark.
    scene.render.lighting = Lighting::Ambient;
    for backend in BOTH {
        assert!(render(&scene, backend).pixel(32, 30).unwrap()[0] < 128);
    }
}

#[test]
fn a_floor_is_lit_up_to_its_horizon() {
    for shading in ["flat", "gouraud", "phong"] {
        assert_evenly_lit(floor(&format!("shading = '{shading}'"), 0.3, SLAB));
    }
    let glass = format!("{SLAB}, material.transparency = 0.5");
    assert_evenly_lit(floor("cull = 'back'", 0.3, &glass));
}

#[test]
fn a_floor_does_not_shadow_itself_at_its_horizon() {
    for samples in [1, 4] {
        let keys = format!("shadows = true, samples = {samples}");
        assert_evenly_lit(floor(&keys, 0.3, SLAB));
        // This horizon runs through pixels' centres. The box gives the shadow map a caster.
        let plane = "shape = 'plane', scale = 2000 }, { shape = 'box', translate = [0, -50, 0]";
        assert_evenly_lit(floor(&keys, 1.0, plane));
    }
}
