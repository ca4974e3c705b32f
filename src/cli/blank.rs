//! Warns of a picture in which nothing is seen.

use std::sync::{Mutex, PoisonError};

use super::common::note;
use crate::image::Image;
use crate::scene::Scene;
use crate::verify::blank::warning;

pub(super) fn warn_of(scene: &Scene, picture: &Image) {
    warning(scene, picture).inspect(|message| warn(message));
}

/// Once for each cause, however many pictures have it.
pub(super) fn warn(message: &str) {
    static SAID: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let mut said = SAID.lock().unwrap_or_else(PoisonError::into_inner);
    if !said.iter().any(|earlier| earlier == message) {
        note(format_args!("warning: {message}"));
        said.push(message.to_owned());
    }
}
